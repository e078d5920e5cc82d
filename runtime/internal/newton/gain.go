package newton

import (
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Gain writes the slopes of the first controls in the initial states, by rows, and reports whether they exist.
func (s *Solver) Gain(solution *nlp.Solution, gain []float64) bool {
	defer func() { s.eval.Passes = 0 }()
	if !s.startWarm(solution) {
		return false
	}
	s.linearise()
	if !s.factor(0) && !s.factor(1e-3*flat) {
		return false
	}
	y, d, states := &s.system, &s.step, kernel.Scalars(s.Model.States)
	clear(y.rhs)
	clear(y.defect)
	for j := range states {
		y.defect[j] = 1
		s.recursion.Solve(y.rhs, y.defect, d.point, d.costate)
		y.defect[j] = 0
		for i, slope := range s.Controls(d.point, 0) {
			gain[i*states+j] = slope
		}
	}
	return nlp.AllFinite(gain)
}
