package engine

import (
	"github.com/ocpc/ocpc/runtime/kernel"
)

func clamp(k, last int) int { return max(0, min(k, last)) }

// Time returns the time of node k.
func (s *Solver) Time(k int) float64 {
	return s.job.Time(s.job.Solution.Point, float64(clamp(k, s.Steps())))
}

// State returns the solution's states at node k. Like those below, the slice is the solver's own.
func (s *Solver) State(k int) []float64 {
	return s.job.State(s.job.Solution.Point, clamp(k, s.Steps()))[:kernel.Scalars(s.Model().States)]
}

// Costate returns the multipliers of the states at node k.
func (s *Solver) Costate(k int) []float64 {
	return s.job.Solution.Costate[clamp(k, s.Steps())*s.Model().Path.States:][:kernel.Scalars(s.Model().States)]
}

// Control returns the solution's controls as step k starts. The next call of this or the two below may overwrite them.
func (s *Solver) Control(k int) []float64 { return s.controls(k, false) }

// ControlEnd returns the controls as step k ends.
func (s *Solver) ControlEnd(k int) []float64 { return s.controls(k, true) }

func (s *Solver) controls(k int, atEnd bool) []float64 {
	k, still := s.movingStep(k)
	record, controls := s.job.Solution.Point[s.job.StateAt(k):], s.control[:kernel.Scalars(s.Model().Controls)]
	if s.Model().Ramps == nil {
		return record[s.Model().Path.States:][:len(controls)]
	}
	for j, ramp := range s.Model().Ramps[:len(controls)] {
		if controls[j] = record[ramp.Start]; atEnd || still {
			controls[j] = record[ramp.End]
		}
	}
	return controls
}

// movingStep returns step k or, if that has no length and so no controls of its own, the last one before it that does.
func (s *Solver) movingStep(k int) (step int, still bool) {
	k = clamp(k, s.Steps()-1)
	for step = k; step > 0 && s.job.IsStill(step); {
		step--
	}
	return step, step < k
}

// Algebraic returns the solution's algebraic variables at node k.
func (s *Solver) Algebraic(k int) []float64 {
	model := s.Model()
	k, slot := clamp(k, s.Steps()), model.AlgebraicInput
	if k == s.Steps() || s.job.IsStill(k) {
		slot = model.AlgebraicState
	}
	return s.job.Solution.Point[s.job.StateAt(k)+slot:][:kernel.Scalars(model.Algebraics)]
}

// Params returns the solution's params.
func (s *Solver) Params() []float64 { return s.job.Solution.Point[:kernel.Scalars(s.Model().Params)] }
