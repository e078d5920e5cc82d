package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// farGrowth is a growth, and a lack of stiffness, that no drift of the barrier explains.
const farGrowth = 1e6

// hasFaded reports whether the cost has drawn an input far out to where
// nothing holds it, so that the point is stationary only to rounding.
func (s *Solver) hasFaded() bool {
	for i := nlp.Start; i <= nlp.Path; i++ {
		stage := &s.Stages[i]
		for j := stage.States; j < stage.Variables(); j++ {
			if q := &s.units.stages[i][j]; q.size > farGrowth*max(1, q.first) && s.isLoose(stage, j, q.size) {
				return true
			}
		}
	}
	return false
}

// isLoose pushes a slot of a stage where it has its largest size, and sees how far it gives.
func (s *Solver) isLoose(stage *nlp.Stage, slot int, size float64) bool {
	at := stage.PointAt + slot
	for k := 1; k < stage.Nodes && math.Abs(s.now.point[at]) < size; k++ {
		at += stage.Width()
	}
	s.linearise()
	if !s.factor(1e-3 * flat) {
		return false
	}
	y := &s.system
	clear(y.rhs)
	clear(y.defect)
	y.rhs[at] = -s.units.cost / size
	s.recursion.Solve(y.rhs, y.defect, s.kept.point, s.kept.costate)
	return s.kept.point[at] > farGrowth*size
}
