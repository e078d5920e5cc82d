package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// iterate is a primal point and what the line search knows of it.
type iterate struct {
	point  []float64
	defect []float64 // a state vector: where each node leads, minus the following state
	slack  []float64 // by pair
	gap    []float64 // by side, but not for the bounds

	cost, softCost float64
	// barrier is what mu multiplies in the merit, or NaN until it is assessed.
	barrier float64
	// infeasibility sums the residuals of the dynamics and the limits, in units.
	infeasibility float64
	residuals
}

// residuals says how far a point is from meeting the dynamics and the limits.
type residuals struct {
	// primal is the largest residual, in units.
	primal float64
	// objective and violation are the model's own, with no slacks.
	objective, violation float64
	// breach is the violation in units.
	breach float64
}

func newIterate(p *nlp.Problem, pairs int) iterate {
	return iterate{point: p.NewPoint(), defect: p.NewStates(), slack: make([]float64, pairs), gap: make([]float64, pairs/2)}
}

// evaluate runs the model at an iterate's point, and reports whether it is finite.
func (w *workspace) evaluate(it *iterate) bool {
	it.cost = w.eval.Values(it.point, it.defect)
	return nlp.IsFinite(it.cost + w.vec.Gather(&w.States, it.defect, it.defect, it.point))
}

// assess works out an evaluated iterate's residuals and merit, and reports whether they are finite.
func (w *workspace) assess(it *iterate) bool {
	w.fit(it)
	w.completeMerit(it)
	return nlp.IsFinite(it.infeasibility + it.barrier)
}

func (w *workspace) completeMerit(it *iterate) {
	if math.IsNaN(it.barrier) {
		it.barrier = w.vec.Dot(w.damping, it.slack) - w.vec.SumOfLogs(it.slack[:len(w.dual)])
	}
}

// fit is assess without the barrier. It sets a slack to the room that its limit has, unless that is much less.
func (w *workspace) fit(it *iterate) {
	it.primal, it.infeasibility, it.violation = w.vec.Norms(it.defect, w.units.perDefect)
	for i := range w.equalities {
		e := &w.equalities[i]
		residual := math.Abs(it.point[e.at] - e.limit)
		it.infeasibility += residual * e.perUnit
		it.primal, it.violation = max(it.primal, residual*e.perUnit), max(it.violation, residual*e.written)
	}
	it.breach, it.objective, it.softCost, it.barrier = it.primal, it.cost, 0, math.NaN()
	if w.firstHard < w.firstSoft {
		w.fitSides(it, w.firstHard, w.firstSoft, w.zeros)
	}
	if elastics := it.slack[len(w.sides):len(w.dual)]; len(elastics) > 0 {
		w.fitSides(it, w.firstSoft, len(w.sides), elastics)
		it.softCost = w.vec.Dot(elastics, w.price[w.firstSoft:])
	}
}

func (w *workspace) fitSides(it *iterate, first, end int, elastics []float64) {
	slots, soft := w.slots.Part(first, end), first >= w.firstSoft && !w.restoring
	sum, largest, breach, violation, fine := w.vec.Fit(&slots, it.gap[first:], it.slack[first:], elastics,
		w.offset[first:], it.point, w.perUnit[first:], w.written[first:], w.price[first:])
	if it.infeasibility, it.primal = it.infeasibility+sum, max(it.primal, largest); soft {
		it.objective += fine
	} else {
		it.breach, it.violation = max(it.breach, breach), max(it.violation, violation)
	}
}

// minimised is the cost of the present phase.
func (w *workspace) minimised(it *iterate) float64 {
	if w.restoring {
		return it.softCost
	}
	return it.cost + it.softCost
}

// differentiate takes the derivatives at the present iterate, and reports whether they are finite.
func (w *workspace) differentiate() bool {
	costWeight, d := 1.0, w.derivatives
	if w.restoring {
		costWeight = 0
	}
	w.sumMultipliers()
	w.eval.Derivatives(d, w.now.point, costWeight, w.multiplier, w.costate)
	if w.measureResidual() {
		return true
	}
	w.ignoreFixedSlopes()
	return w.measureResidual()
}

// differentiateCost is differentiate after forgetting the multipliers.
func (w *workspace) differentiateCost() bool {
	clear(w.costate)
	w.forgetMultipliers()
	return w.differentiate()
}

// addMultipliers is differentiate after differentiateCost, once the limits have their multipliers. Those of
// the variables themselves only add to the gradient, so a path with no rows needs no second pass.
func (w *workspace) addMultipliers() bool {
	path := &w.Stages[nlp.Path]
	if path.Rows > 0 {
		return w.differentiate()
	}
	w.sumMultipliers()
	gradient := w.derivatives.Gradient[path.PointAt:w.Stages[nlp.End].PointAt]
	w.vec.AddScaled(gradient, gradient, 1, w.multiplier[path.PointAt:])
	for _, stage := range [...]int{nlp.Start, nlp.End} {
		w.eval.StageDerivatives(stage, w.derivatives, w.now.point, w.multiplier, w.costate)
	}
	return w.measureResidual() || w.differentiate()
}

// ignoreFixedSlopes zeroes the slopes that are not finite in what cannot move,
// such as that of a root at an initial value of 0.
func (w *workspace) ignoreFixedSlopes() {
	d, moves := w.derivatives, w.gradient // which is about to be measured again
	for i := range w.Stages {
		stage := &w.Stages[i]
		for k := range stage.Nodes {
			record := stage.PointAt + k*stage.Width()
			w.markMoving(moves[record:][:stage.Variables()], i, k)
			zeroIfFixed := func(value *float64, a, b int32) {
				if !nlp.IsFinite(*value) && (moves[record+int(a)] == 0 || moves[record+int(b)] == 0) {
					*value = 0
				}
			}
			for j := range int32(stage.Variables()) {
				zeroIfFixed(&d.Gradient[record+int(j)], j, j)
				zeroIfFixed(&d.CostGradient[record+int(j)], j, j)
			}
			for n, entry := range stage.Jacobian {
				zeroIfFixed(&d.Jacobian[i][k*len(stage.Jacobian)+n], entry.Column, entry.Column)
			}
			for n, entry := range stage.Hessian {
				zeroIfFixed(&d.Hessian[i][k*len(stage.Hessian)+n], entry.Row, entry.Column)
			}
		}
	}
}

// markMoving writes 1 for each of a node's variables that a step can change, and 0 for the rest.
func (w *workspace) markMoving(moves []float64, stageIndex, k int) {
	stage := &w.Stages[stageIndex]
	for j := range moves {
		at := stage.PointAt + k*stage.Width() + j
		moves[j] = 1
		if j >= stage.States && w.Lower[at] == w.Upper[at] || j < stage.States && stage.FirstNode+k == 0 {
			moves[j] = 0
		}
	}
	if stageIndex == nlp.Path && k == 0 {
		for _, entry := range w.Model.Start.Jacobian {
			if int(entry.Row) < stage.States {
				moves[entry.Row] = 1
			}
		}
	}
}
