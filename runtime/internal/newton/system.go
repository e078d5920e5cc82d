package newton

import (
	"github.com/ocpc/ocpc/runtime/internal/riccati"
)

// system holds the equations of a Newton step, with the slacks and the limits'
// multipliers eliminated: equation 13 of Wächter and Biegler.
type system struct {
	*workspace
	recursion riccati.Solver
	// step is the solution, and spare has room for a second.
	step, spare direction

	// weight and rhs are point vectors, and defect a state vector.
	weight, rhs, defect []float64
	// By pair: the inverse of the multiplier, and the product that the step aims for.
	perDual, target []float64
	// By side: its weight, its gap, and that gap as the targets shift it.
	sideWeight, gap, shifted []float64
	// mu is the barrier parameter that the targets are for.
	mu               float64
	equalityResidual []float64
	// regularisation is δw, the curvature that was added, in units, and lastRegularisation the last amount above 0.
	regularisation, lastRegularisation float64
	// pinsHorizon keeps the step from changing a free horizon.
	pinsHorizon bool
}

func newSystem(w *workspace) *system {
	p, pairs, equalities := w.Problem, cap(w.dual), cap(w.equalities)
	vector := func(length int) []float64 { return make([]float64, length) }
	return &system{
		workspace: w, recursion: riccati.New(p), step: newDirection(p, pairs, equalities), spare: newDirection(p, pairs, equalities),
		weight: p.NewPoint(), rhs: p.NewPoint(), defect: p.NewStates(),
		perDual: vector(pairs), target: vector(pairs), equalityResidual: vector(equalities),
		sideWeight: vector(pairs / 2), gap: vector(pairs / 2), shifted: vector(pairs / 2),
	}
}

func (y *system) isRegularised() bool { return y.regularisation > 0 }

const (
	// The dual regularisation δc is how many units a limit yields to a unit step of its multiplier.
	// It keeps the recursion accurate and copes with redundant limits, and vanishes at the solution.
	equalityRegularisation   = 1e-8
	inequalityRegularisation = 1e-11
	// It grows to these times the square of the infeasibility, or a linearisation
	// that cannot meet the limits would make the multipliers diverge.
	equalityRelaxation   = 1e-3
	inequalityRelaxation = 1e-2
	// rigid is a weight, in units, that fixes a variable.
	rigid = 1e30
)

// linearise takes the residuals and the limits' weights from the present iterate.
func (y *system) linearise() {
	now := &y.now
	copy(y.defect, now.defect)
	infeasibility := 0.0
	if !y.IsLinear() {
		infeasibility = min(1, y.errors.primal)
	}
	dualRegularisation := max(inequalityRegularisation, inequalityRelaxation*infeasibility*infeasibility) / y.units.cost
	y.vec.Weigh(y.sideWeight[:y.firstSoft], y.perDual, now.slack, y.dual, dualRegularisation, y.squaredUnit)
	if soft, elastics := y.firstSoft, len(y.sides); soft < elastics {
		// An elastic lets its side yield as the regularisation does.
		yield := y.sideWeight[soft:elastics]
		y.vec.Invert(y.perDual[elastics:len(y.dual)], y.dual[elastics:])
		y.vec.Scale(yield, dualRegularisation, y.squaredUnit[soft:])
		y.vec.AddProduct(yield, yield, 1, now.slack[elastics:], y.perDual[elastics:])
		y.vec.Weigh(yield, y.perDual[soft:], now.slack[soft:], y.dual[soft:], 1, yield)
	}
	y.vec.Scale(y.gap[:y.firstHard], -1, now.slack) // which resolves more than the point does
	copy(y.gap[y.firstHard:len(y.sides)], now.gap[y.firstHard:])
	for i := range y.equalities {
		e := &y.equalities[i]
		y.equalityResidual[i] = now.point[e.at] - e.limit
		e.weight = y.units.cost * e.perUnit * e.perUnit / max(equalityRegularisation, equalityRelaxation*infeasibility*infeasibility)
		if e.isInput {
			e.weight *= rigid
		}
	}
}

// factor tries to factorise the equations with some curvature added.
func (y *system) factor(regularisation float64) bool {
	weight := y.weight
	y.regularisation = regularisation
	if regularisation == 0 {
		clear(weight)
	} else {
		y.vec.Scale(weight, regularisation*y.units.cost, y.units.metric)
	}
	y.vec.ScatterUnsigned(&y.slots, weight, y.sideWeight)
	for i := range y.equalities {
		weight[y.equalities[i].at] += y.equalities[i].weight
	}
	if at := y.Model.HorizonParam; y.pinsHorizon {
		weight[at] += rigid * y.units.cost * y.units.metric[at]
	}
	return y.recursion.Factor(y.derivatives, weight)
}

const (
	leastRegularisation = 1e-13
	firstRegularisation = 1e-2
	mostRegularisation  = 1e20
)

// factorConvex adds as little curvature as makes the step's problem convex, and at least the given amount.
// It is algorithm IC of Wächter and Biegler, with a growth that quickens.
func (y *system) factorConvex(least float64) bool {
	if y.factor(least) {
		return true
	}
	const (
		shrink, quickShrink, large          = 4, 30, 25 // the last amount is divided, by more while it is large
		firstGrowth, quickening, mostGrowth = 10, 1.5, 100
	)
	regularisation, growth := min(y.lastRegularisation/shrink, max(y.lastRegularisation/quickShrink, large)), float64(shrink)
	if y.lastRegularisation == 0 {
		regularisation, growth = firstRegularisation, firstGrowth
	}
	for regularisation = max(regularisation, shrink*least, leastRegularisation); regularisation < mostRegularisation; regularisation *= growth {
		if y.factor(regularisation) {
			y.lastRegularisation = regularisation
			return true
		}
		growth = min(quickening*growth, mostGrowth)
	}
	return false
}
