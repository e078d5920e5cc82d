package nlp

import "github.com/ocpc/ocpc/runtime/kernel"

// Law is linear feedback around the first node of a plan: Controls + Gain·(x - State), within the bounds.
type Law struct {
	// Params are the start stage's inputs, and State is where the plan expects the first node to be.
	Params, State          []float64
	Controls, Lower, Upper []float64
	// Gain has a row for each control.
	Gain []float64
}

// NewLaw returns room for a model's.
func NewLaw(model *kernel.Model) *Law {
	vector := func(length int) []float64 { return make([]float64, length) }
	states, controls := model.Path.States, kernel.Scalars(model.Controls)
	return &Law{vector(model.Start.Width()), vector(states), vector(controls), vector(controls), vector(controls), vector(controls * states)}
}

// Apply writes the controls for a state, which it overwrites. It reports whether they are finite.
func (l *Law) Apply(controls, state []float64) bool {
	state, total := state[:len(l.State)], 0.0
	for j, expected := range l.State {
		state[j] -= expected
	}
	for i, u := range l.Controls {
		for j, slope := range l.Gain[i*len(state):][:len(state)] {
			u += slope * state[j]
		}
		controls[i], total = Within(u, l.Lower[i], l.Upper[i]), total+u
	}
	return IsFinite(total)
}
