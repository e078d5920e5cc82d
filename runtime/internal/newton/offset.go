package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// discountOffsets lowers the cost's unit if that comes from a state that rides on a large constant, such as a
// bank balance, and not from what the inputs can change. It reports whether it did, which tightens the test of convergence.
func (w *workspace) discountOffsets() bool {
	const inflated, fromSlopes, leastShare = 100, 4, 1e-11
	u := w.units
	slopes := w.vec.SumScaled(w.derivatives.CostGradient, u.of)
	if w.restoring || slopes < u.cost/fromSlopes {
		return false
	}
	offsets := 0.0
	for j := range kernel.Scalars(w.Model.States) {
		// Most states are ruled out by their two ends alone.
		if unit := 1 / u.perState[j]; math.Abs(w.State(w.now.point, w.Steps)[j]-w.State(w.now.point, 0)[j]) < unit/inflated {
			offsets += w.offsetShare(j, unit)
		}
	}
	if slopes-offsets > u.cost/inflated {
		return false
	}
	changeable := max(slopes-offsets, w.inputEffect(), leastShare*slopes)
	if changeable > u.cost/inflated {
		return false
	}
	u.offsetCost, u.cost = changeable, changeable
	w.scaleErrors()
	return true
}

// offsetShare is the part of the cost's slopes, over a unit step, by which a state's unit exceeds its range.
func (w *workspace) offsetShare(j int, unit float64) float64 {
	least, most, slopes := math.Inf(1), math.Inf(-1), 0.0
	for k := range w.Steps + 1 {
		x := w.State(w.now.point, k)[j]
		least, most, slopes = min(least, x), max(most, x), slopes+math.Abs(w.State(w.derivatives.CostGradient, k)[j])
	}
	return slopes * max(0, unit-(most-least))
}

// inputEffect is about how much a unit step of every control changes the cost through the states.
func (w *workspace) inputEffect() (sum float64) {
	path, quantities, d := &w.Model.Path, w.units.stages[nlp.Path], w.derivatives
	for k := range w.Steps {
		for n, e := range path.Jacobian {
			if int(e.Column) >= path.States && int(e.Row) < path.Next {
				sum += math.Abs(w.costate[(k+1)*path.States+int(e.Row)]*d.Jacobian[nlp.Path][k*len(path.Jacobian)+n]) * quantities[e.Column].unit
			}
		}
		for n, e := range path.Hessian {
			if int(e.Column) >= path.States {
				sum += math.Abs(d.Hessian[nlp.Path][k*len(path.Hessian)+n]) * quantities[e.Row].unit * quantities[e.Column].unit
			}
		}
	}
	return sum
}
