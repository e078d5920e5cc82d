package engine

import (
	"fmt"
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// trial is room to integrate the caller's own controls without touching the solution.
type trial struct{ point, multiplier, gradient, next []float64 }

func newTrial(p *nlp.Problem) trial {
	return trial{p.NewPoint(), p.NewPoint(), p.NewPoint(), p.NewStates()}
}

// setFreeInitialValues gives a point the initial values that are unknown. They are the start's last inputs.
func (s *Solver) setFreeInitialValues(point, state []float64) {
	model := s.Model()
	for i, index := range model.FreeStates {
		point[model.Start.Inputs-len(model.FreeStates)+i] = state[index]
	}
}

// setControl gives step k of a point the values of scalar control j at its ends.
func (s *Solver) setControl(point []float64, k, j int, start, end float64) {
	ramp, record := s.job.Ramp(j), point[s.job.StateAt(k):]
	record[ramp.End] = end
	record[ramp.Start] = start
	if k == 0 && ramp.Start < s.Model().Path.States {
		point[ramp.First] = start
	}
}

// Simulate integrates flat lists of controls and params into one of states, and returns the objective.
func (s *Solver) Simulate(states, controls, params []float64) (float64, error) {
	if err := s.prepare(); err != nil {
		return 0, err
	}
	p, point := s.job.Problem, s.trial.point
	width, inputs := kernel.Scalars(p.Model.States), kernel.Scalars(p.Model.Controls)
	if len(states) != (p.Steps+1)*width {
		return 0, &runtime.OptionError{Option: "states", Reason: fmt.Sprintf("needs room for %d nodes", p.Steps+1)}
	}
	// Controls that are linear may be given at the nodes.
	atNodes := len(p.Model.Ramps) > 0 && len(controls) == (p.Steps+1)*inputs
	if len(controls) != p.Steps*inputs && !atNodes {
		return 0, &runtime.OptionError{Option: "controls", Reason: fmt.Sprintf("needs %d steps", p.Steps)}
	}
	s.job.Guess(point)
	copy(point[:len(s.Params())], params)
	s.setFreeInitialValues(point, states)
	for i, u := range controls[:p.Steps*inputs] {
		end := u
		if j := i % inputs; i+inputs < len(controls) && (atNodes || p.Ramp(j).Start < p.Model.Path.States) {
			end = controls[i+inputs]
		}
		s.setControl(point, i/inputs, i%inputs, u, end)
	}
	cost := s.rollTrial()
	for k := range p.Steps + 1 {
		copy(states[k*width:][:width], p.State(point, k))
	}
	return s.sign() * cost, nil
}

func (s *Solver) rollTrial() float64 {
	cost := s.job.Rollout(s.trial.point)
	softCost, _ := s.job.Assess(s.trial.point)
	return cost + softCost
}

// Unknowns counts the params, free initial values and controls.
func (s *Solver) Unknowns() int { return len(s.job.InputAt) }

// Cost returns the minimised cost of the unknowns, or NaN if they or the data are unusable.
func (s *Solver) Cost(unknowns []float64) float64 {
	if s.prepare() != nil || len(unknowns) != s.Unknowns() {
		return math.NaN()
	}
	for i, at := range s.job.InputAt {
		s.trial.point[at] = unknowns[i]
	}
	return s.rollTrial()
}

// Gradient writes the gradient of Cost.
func (s *Solver) Gradient(gradient, unknowns []float64) {
	if math.IsNaN(s.Cost(unknowns)) || len(gradient) != len(unknowns) {
		nlp.Fill(gradient, math.NaN())
		return
	}
	t := &s.trial
	clear(t.multiplier)
	for i := range s.job.Limits {
		if l := &s.job.Limits[i]; !l.Hard() && l.Excess(t.point) > 0 {
			t.multiplier[l.At] += math.Copysign(l.Weight, t.point[l.At]-l.Value)
		}
	}
	s.job.Adjoint(t.point, 1, t.multiplier, s.trial.next, t.gradient)
	for i, at := range s.job.InputAt {
		gradient[i] = t.gradient[at]
	}
}
