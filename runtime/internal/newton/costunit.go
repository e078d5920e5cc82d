package newton

import (
	"cmp"
	"math"
)

const (
	// steepest is how many times the cost itself its slopes may be before they are doubted.
	steepest = 1e3
	// Outside these sizes, the cost's unit would overflow or underflow in products.
	leastCostUnit, mostCostUnit = 1e-150, 1e150
	// touching is the distance, in units, at which a value counts as on its limit.
	touching = 1e-4
)

// measureCost returns how much the cost changes over a unit step, from its
// slopes and, where they have faded, from its curvature.
func (w *workspace) measureCost() float64 {
	const faded = 4
	if w.restoring {
		return 1
	}
	if w.units.offsetCost > 0 {
		return w.units.offsetCost
	}
	present := w.units.cost
	slopes := w.vec.SumScaled(w.derivatives.CostGradient, w.units.of)
	w.units.sloped = w.units.sloped || slopes > 0
	if most := w.credibleSlopes(slopes); 0 < most && most < slopes {
		return most
	}
	slopes += w.now.softCost
	if present > 0 && (slopes > present/faded || slopes == 0) {
		return cmp.Or(slopes, present)
	}
	// Curvature may hold the unit up, but not raise it: multipliers and poles inflate it.
	curvature := min(w.curvature(), cmp.Or(present, w.units.firstCost, math.Inf(1)))
	if size := max(slopes, curvature); leastCostUnit < size && size < mostCostUnit {
		return size
	}
	return cmp.Or(present, 1)
}

// credibleSlopes caps the slopes. One may be infinite, as a root's is at 0, and
// then says nothing of the cost elsewhere.
func (w *workspace) credibleSlopes(slopes float64) float64 {
	const mostFall = 100
	// A cost that falls to 0 along its bounds must not take its unit with it.
	ordinary := max(steepest*math.Abs(w.minimised(&w.now)), w.units.firstCost/mostFall)
	if slopes <= ordinary {
		return slopes
	}
	return ordinary + steepest*min(max(0, slopes-w.slopesAtLimits()), cmp.Or(w.units.firstCost, slopes))
}

// curvature sums the sizes of the Hessian's entries over a unit step.
func (w *workspace) curvature() float64 {
	sum := 0.0
	for i := range w.Stages {
		stage, quantities := &w.Stages[i], w.units.stages[i]
		w.vec.MeasureColumns(&w.columns, w.derivatives.Hessian[i], len(stage.Hessian))
		for n, entry := range stage.Hessian {
			sum += w.columns.Sums[n] * quantities[entry.Row].unit * quantities[entry.Column].unit
		}
	}
	return sum
}

func (w *workspace) slopesAtLimits() float64 {
	sum := 0.0
	for i := range w.sides[:w.firstSoft] {
		if side, unit := &w.sides[i], w.units.of[w.sides[i].at]; math.Abs(side.gap(w.now.point)) < touching*unit {
			sum += math.Abs(w.derivatives.CostGradient[side.at]) * unit
		}
	}
	return sum
}

// followCost renews the cost's unit if it is well out of date.
func (w *workspace) followCost() {
	if cost := w.measureCost(); cost > 2*w.units.cost || cost < w.units.cost/2 {
		w.units.cost = cost
	}
}

// rescale chooses all units anew, for the present derivatives.
func (w *workspace) rescale() {
	w.units.choose(w.derivatives)
	w.units.cost = w.measureCost()
	w.units.firstCost = cmp.Or(w.units.firstCost, w.units.cost)
	w.scaleLimits()
}

func (w *workspace) scaleLimits() {
	perUnit, units := w.perUnit[:len(w.sides)], w.squaredUnit[w.firstHard:len(w.sides)]
	w.vec.GatherUnsigned(&w.slots, perUnit, w.units.of)
	w.vec.Multiply(units, perUnit[w.firstHard:], perUnit[w.firstHard:])
	w.vec.Invert(perUnit, perUnit)
	for i := range w.equalities {
		w.equalities[i].perUnit = 1 / w.units.of[w.equalities[i].at]
	}
}
