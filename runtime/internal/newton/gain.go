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
	return s.system.findGain(gain, kernel.Scalars(s.Model.States))
}

// findGain writes a row of slopes in some leading states for each control. The equations are
// symmetric, so a force on a control moves the first costate as the first state moves that control.
func (y *system) findGain(gain []float64, states int) bool {
	clear(y.rhs)
	clear(y.defect)
	for i := range kernel.Scalars(y.Model.Controls) {
		at := y.StateAt(0) + y.Ramp(i).Start
		y.rhs[at] = 1
		y.recursion.Solve(y.rhs, y.defect, y.spare.point, y.spare.costate)
		y.rhs[at] = 0
		copy(gain[i*states:], y.spare.costate[:states])
	}
	return nlp.AllFinite(gain)
}
