package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// farGrowth is a growth, and a lack of stiffness, that no drift of the barrier explains.
const farGrowth = 1e6

// hasFaded reports whether the cost has drawn an input far out to where
// nothing holds it, so that the point is stationary only to rounding.
func (y *system) hasFaded() bool {
	for i := nlp.Start; i <= nlp.Path; i++ {
		stage := &y.Stages[i]
		for j := stage.States; j < stage.Variables(); j++ {
			if q := &y.units.stages[i][j]; q.size > farGrowth*max(1, q.first) && y.isLoose(stage, j, q.size) {
				return true
			}
		}
	}
	return false
}

// isLoose pushes a slot of a stage where it has its largest size, and sees how far it gives.
func (y *system) isLoose(stage *nlp.Stage, slot int, size float64) bool {
	at := stage.PointAt + slot
	for k := 1; k < stage.Nodes && math.Abs(y.now.point[at]) < size; k++ {
		at += stage.Width()
	}
	y.linearise()
	if !y.factor(barely) {
		return false
	}
	clear(y.rhs)
	clear(y.defect)
	y.rhs[at] = -y.units.cost / size
	y.recursion.Solve(y.rhs, y.defect, y.spare.point, y.spare.costate)
	return y.spare.point[at] > farGrowth*size
}
