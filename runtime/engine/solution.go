package engine

import (
	"github.com/ocpc/ocpc/runtime/kernel"
)

func clamp(k, last int) int { return max(0, min(k, last)) }

// Time returns the time of node k.
func (s *Solver) Time(k int) float64 {
	return s.eval.Time(s.solution.Point, float64(clamp(k, s.Steps())))
}

// State returns the solution's states at node k. Like those below, the slice is the solver's own.
func (s *Solver) State(k int) []float64 {
	return s.problem.State(s.solution.Point, clamp(k, s.Steps()))[:kernel.Scalars(s.Model().States)]
}

// Costate returns the multipliers of the states at node k.
func (s *Solver) Costate(k int) []float64 {
	return s.solution.Costate[clamp(k, s.Steps())*s.Model().Path.States:][:kernel.Scalars(s.Model().States)]
}

// Control returns the solution's controls over step k.
func (s *Solver) Control(k int) []float64 {
	return s.problem.Controls(s.solution.Point, clamp(k, s.Steps()-1))
}

// Params returns the solution's params.
func (s *Solver) Params() []float64 { return s.solution.Point[:kernel.Scalars(s.Model().Params)] }
