package newton

import (
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Gain writes the slopes of the first controls in the initial states, by rows, and reports whether they exist.
func (s *Solver) Gain(solution *nlp.Solution, gain []float64) bool {
	defer func() { s.eval.Passes = 0 }()
	if !s.starter.startWarm(solution) {
		return false
	}
	s.system.linearise()
	if !s.system.factor(0) && !s.system.factor(barely) {
		return false
	}
	y, d, states := s.system, &s.system.step, kernel.Scalars(s.Model.States)
	clear(y.rhs)
	clear(y.defect)
	for j := range states {
		y.defect[j] = 1
		s.system.recursion.Solve(y.rhs, y.defect, d.point, d.costate)
		y.defect[j] = 0
		for i, slope := range s.Controls(d.point, 0) {
			gain[i*states+j] = slope
		}
	}
	return nlp.AllFinite(gain)
}
