package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// roundoff is the relative error of a sum of many terms.
const roundoff = 1e-14

// distance says how far the present iterate is from the first-order conditions.
type distance struct {
	// slope is the Lagrangian's largest, and costateSize the sum of the costates at the ends and the middle,
	// both as cost over a unit step.
	slope, costateSize float64
	residuals
	// dual is the slope over the cost's unit.
	dual float64
	// gap sums the products of the pairs, and gapUnit is what it is compared with.
	gap, gapUnit float64
}

// worst is what must fall below the tolerance.
func (e *distance) worst() float64 { return max(e.primal, e.dual, e.gap/e.gapUnit) }

// measureResidual writes the slope of the Lagrangian, and reports whether it is finite.
func (w *workspace) measureResidual() bool {
	residual := w.gradient
	copy(residual, w.derivatives.Gradient)
	w.vec.Scatter(&w.States, residual, w.costate)
	// Nothing depends on the costate of a fixed initial state, so it can be exact, however singular the start is.
	for _, j := range w.fixedStates {
		if slope := residual[w.StateAt(0)+j]; nlp.IsFinite(slope) {
			w.costate[j], residual[w.StateAt(0)+j] = w.costate[j]+slope, 0
		}
	}
	largest := w.vec.LargestScaled(residual, w.units.of)
	w.errors.slope = largest
	return nlp.IsFinite(largest)
}

// measure fills in the errors of the present iterate, which has been fitted and differentiated.
func (w *workspace) measure() {
	e, states := &w.errors, len(w.units.perState)
	e.residuals, e.gap, e.costateSize = w.now.residuals, w.vec.Dot(w.dual, w.now.slack), 0
	first, middle, last := w.costate[states:], w.costate[w.Steps/2*states:], w.costate[w.Steps*states:]
	for j, unit := range w.State(w.units.of, 0) {
		e.costateSize += (math.Abs(first[j]) + math.Abs(middle[j]) + math.Abs(last[j])) * unit
	}
	w.scaleErrors()
}

// scaleErrors chooses what the slope and the gap are compared with.
func (w *workspace) scaleErrors() {
	const (
		smallCost, smallestCost      = 1e-4, 1e-9 // as parts of its unit
		costateRounding, mostExcused = 1e-3, 1e2
		gapAllowance                 = 10 // the gap bounds the cost's error, and is seldom all of it
	)
	e, now, states := &w.errors, &w.now, len(w.units.perState)
	// A cost that is small beside its slopes is wanted to its own precision,
	// one with a large constant to that of the slopes.
	unit := w.units.cost
	size := max(min(math.Abs(w.minimised(now)), unit), min(smallCost*unit, 1), smallestCost*unit)
	// Large costates bring large rounding, but must not excuse any slope at all.
	slopeUnit := math.Sqrt(size) * math.Sqrt(unit)
	e.dual = e.slope / max(slopeUnit, min(costateRounding*e.costateSize/float64(3*states), mostExcused*slopeUnit))
	e.gapUnit = gapAllowance * size
}

// converged reports whether the first-order conditions hold to a tolerance.
func (w *workspace) converged(tol float64) bool {
	const violationAllowance, defectRounding = 5, 1e-10
	const rounding = 2e-15
	e := &w.errors
	return e.worst() <= tol && (w.restoring || e.violation <= min(violationAllowance*tol, w.feasTol) || e.breach <= rounding && w.defectsWithin(defectRounding))
}

// defectsWithin reports whether each defect that matters is at most a part of the
// states around it. The units would overlook one among small states if others are huge.
func (w *workspace) defectsWithin(part float64) bool {
	states, before := len(w.units.perState), 0.0
	for k := range w.Steps + 1 {
		size := largestOf(w.State(w.now.point, k), 1, states)
		if largestOf(w.now.defect[k*states:], 1, states) > max(w.feasTol, part*max(size, before)) {
			return false
		}
		before = size
	}
	return true
}

// objectiveSettled reports whether what is left of the residuals is worth
// little at the multipliers' prices, which may be large.
func (w *workspace) objectiveSettled() bool {
	worth := w.vec.Dot(w.costate, w.now.defect)
	for i := range w.equalities {
		e := &w.equalities[i]
		worth += e.multiplier * (w.now.point[e.at] - e.limit)
	}
	for i := w.firstHard; i < len(w.sides); i++ {
		worth += w.dual[i] * w.residual(&w.now, i)
	}
	return math.Abs(worth) <= w.tol*w.errors.gapUnit+roundoff*w.errors.costateSize
}

// slopeIsCredible guards against a cost's unit that a pole has inflated. A slope
// that is large beside the objective itself must be what rounding leaves of whole Newton steps.
func (t *termination) slopeIsCredible() bool {
	const large = 1e4
	e := &t.errors
	return !t.tinyInputHasSlope() && (e.slope <= large*t.tol*max(1, math.Abs(e.objective)) ||
		t.system.regularisation == 0 && t.lineSearch.last.length == 1 && e.slope > improvement*t.lineSearch.before.slope)
}

// tinyInputHasSlope looks again, in larger units, at the inputs that are tiny,
// as one may be so only because it has yet to get going.
func (w *workspace) tinyInputHasSlope() bool {
	const tiny, enlarged, leastTol = 1e-6, 1e5, 1e-8
	for i := nlp.Start; i <= nlp.Path; i++ {
		stage := &w.Stages[i]
		for j := stage.States; j < stage.Variables(); j++ {
			if unit := w.units.stages[i][j].unit; unit < tiny &&
				enlarged*unit*largestOf(w.gradient[stage.PointAt+j:], stage.Width(), stage.Nodes) > max(w.tol, leastTol)*w.units.cost {
				return true
			}
		}
	}
	return false
}
