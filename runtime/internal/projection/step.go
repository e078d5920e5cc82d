package projection

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/vec"
)

const (
	// firstReach and mostReach are the first step and the longest, relative to the size of the inputs.
	firstReach, mostReach = 0.1, 10
	// sufficient is the share of its promised fall that a step must deliver.
	sufficient = 1e-4
	// cut shortens a step that fails, up to maxCuts times.
	cut, maxCuts = 0.25, 40
	// stretch lengthens a step that met no curvature.
	stretch = 4
	// aligned is the squared cosine between a move and its change of gradient above which the long step is safe.
	aligned = 0.5
)

// stepper chooses the a of Theorem 1. Over the last move it measures the
// convexity c and the Lipschitz constant L. The theorem's best step is then
// c/L², and where c is close to L, 1/c does as well and reaches farther.
type stepper struct {
	step float64
	// recent has the last merits. A step need only beat the worst, since
	// insisting on a fall every time would spoil the estimate.
	recent        [10]float64
	taken         int
	moved, change []float64
}

func (s *stepper) reset() { s.step, s.taken = 0, 0 }

// remember notes a merit, and returns the one to beat.
func (s *stepper) remember(merit float64) float64 {
	if s.taken == 0 {
		nlp.Fill(s.recent[:], merit)
	}
	s.recent[s.taken%len(s.recent)] = merit
	s.taken++
	for _, earlier := range s.recent {
		merit = max(merit, earlier)
	}
	return merit
}

// step is v ← P(Cᵢ) Pᵢ (I − a f′) v, with the merit for f. It reports whether v moved.
func (m *Method) step() bool {
	s, x := &m.stepper, m.Current
	vec.Plain.Scale(m.direction, -1, x.Gradient)
	m.space.project(m.direction)
	reach := m.freeReach()
	if reach == 0 {
		return false
	}
	if s.step == 0 {
		s.step = firstReach / reach
	}
	s.step = min(s.step, mostReach/reach)
	toBeat := s.remember(x.Merit) + m.Noise()
	for range maxCuts {
		if m.place(s.step) {
			vec.Plain.AddScaled(s.moved, m.trial.Inputs, -1, x.Inputs)
			promised := m.Dot(x.Gradient, s.moved)
			if m.Dot(s.moved, s.moved) == 0 {
				return false
			}
			if m.trial.Merit <= toBeat+sufficient*promised && m.Sweep(1, m.trial.Gradient) {
				m.accept()
				return true
			}
		}
		s.step *= cut
	}
	return false
}

// freeReach is the reach of direction without the inputs that a bound holds.
func (m *Method) freeReach() float64 {
	free := m.stepper.moved
	for i, move := range m.direction {
		free[i] = move
		if m.Blocked(m.Current.Inputs, i, move) {
			free[i] = 0
		}
	}
	if reach := m.Reach(free); reach > 0 || !m.budget.inForce {
		return reach
	}
	return m.Reach(m.direction)
}

// place evaluates trial at the projection of a step along direction.
func (m *Method) place(step float64) bool {
	if m.budget.inForce {
		return m.budget.project(m.trial, step, m.direction)
	}
	m.Move(m.trial.Inputs, m.Current.Inputs, step, m.direction)
	return m.Evaluate(m.trial)
}

// accept moves to trial, and estimates the next step.
func (m *Method) accept() {
	s := &m.stepper
	vec.Plain.AddScaled(s.change, m.trial.Gradient, -1, m.Current.Gradient)
	m.space.project(s.change)
	for i, move := range s.moved {
		if move == 0 {
			s.change[i] = 0
		}
	}
	m.Current.CopyFrom(m.trial)
	if m.budget.inForce {
		m.budget.accept(s.step)
	}
	curvature := m.Dot(s.moved, s.change)
	short, long := curvature/m.Dot(s.change, s.change), m.Dot(s.moved, s.moved)/curvature
	switch {
	case !(curvature > 0) || math.IsInf(long, 1):
		s.step *= stretch
	case short > aligned*long:
		s.step = long
	default:
		s.step = short
	}
}
