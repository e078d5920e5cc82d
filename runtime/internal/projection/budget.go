package projection

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/shooting"
	"github.com/ocpc/ocpc/runtime/internal/vec"
	"github.com/ocpc/ocpc/runtime/kernel"
)

const (
	// exact is the relative error at which a projection is finished.
	exact = 1e-13
	// maxFits and maxRootSteps limit the two loops of a projection.
	maxFits, maxRootSteps = 50, 200
	// mostPull is as good as infinite, but does not overflow.
	mostPull = 1e50
)

// budget is the integral bound (6), least ≤ g(u) = ∫q(u, t) dt ≤ most.
//
// The projection onto it and the bounds has a closed form if q is a weighted
// sum of squares and linear terms. Any other q is fitted by one at the latest
// projection, again and again, until the fit is exact there.
type budget struct {
	*subspace
	inForce     bool
	at          int32
	least, most float64

	// The fit has g's value and slope at anchor, and a curvature for each input.
	value                    float64
	anchor, slope, curvature []float64
	// meanSlope and meanCurvature are those within the subspace.
	meanSlope, meanCurvature []float64
	target, nextSlope        []float64

	// pull is the multiplier of the last projection, and multiplier that of the problem.
	pull, multiplier float64
	// empty is set if the last projection found that the bounds leave no way to meet the budget.
	empty bool
	// misfits counts the projections at which no fit became exact, as at a kink of q.
	misfits int
}

func newBudget(h *subspace) budget {
	return budget{
		subspace: h, anchor: h.NewVector(), slope: h.NewVector(), curvature: h.NewVector(),
		meanSlope: h.NewVector(), meanCurvature: h.NewVector(), target: h.NewVector(), nextSlope: h.NewVector(),
	}
}

// reset fits g at Current.
func (b *budget) reset() {
	b.pull, b.multiplier, b.misfits = 0, 0, 0
	if b.inForce = len(b.Limits) > 0; !b.inForce {
		return
	}
	b.at = b.Limits[0].At
	b.least, b.most = b.Lower[b.at], b.Upper[b.at]
	b.Evaluate(b.Current)
	copy(b.anchor, b.Current.Inputs)
	clear(b.curvature)
	b.fit(b.anchor)
}

// fit moves the anchor to the inputs evaluated last.
func (b *budget) fit(inputs []float64) bool {
	b.Slopes[0] = 1
	finite := b.Sweep(0, b.nextSlope)
	b.Slopes[0] = 0
	if !finite {
		return false
	}
	for i, u := range inputs {
		if move := u - b.anchor[i]; math.Abs(move) > 1e-7*math.Abs(u) {
			b.curvature[i] = (b.nextSlope[i] - b.slope[i]) / move
		}
	}
	copy(b.anchor, inputs)
	b.value, b.slope, b.nextSlope = b.Point[b.at], b.nextSlope, b.slope
	return true
}

// project evaluates x at the point of Cᵢ that is nearest to Current + step·direction.
func (b *budget) project(x *shooting.Iterate, step float64, direction []float64) bool {
	copy(b.target, b.Current.Inputs)
	vec.Plain.AddScaled(b.target, b.target, step, direction)
	for range maxFits {
		predicted := b.projectOnFit(x.Inputs)
		if !b.Evaluate(x) {
			return false
		}
		actual := b.Point[b.at]
		if b.pull == 0 && b.least <= actual && actual <= b.most {
			return true
		}
		if !b.fit(x.Inputs) {
			return false
		}
		if math.Abs(actual-predicted) <= 100*b.tolerance() {
			return !b.empty
		}
	}
	b.misfits++
	return false
}

func (b *budget) tolerance() float64 {
	size := math.Abs(b.value)
	for i, slope := range b.slope {
		size += b.Weight(i) * math.Abs(slope*b.anchor[i])
	}
	return exact * size
}

// projectOnFit finds the pull at which the fit meets the budget, by Newton's
// method within a bracket, and returns the fit's value there.
func (b *budget) projectOnFit(inputs []float64) float64 {
	copy(b.meanSlope, b.slope)
	copy(b.meanCurvature, b.curvature)
	b.subspace.project(b.meanSlope)
	b.subspace.project(b.meanCurvature)
	value, rate := b.pulled(inputs, 0)
	goal := min(max(value, b.least), b.most)
	side, tolerance := math.Copysign(1, value-goal), b.tolerance()
	pull, low, high := 0.0, 0.0, math.Inf(1)
	for i := 0; i < maxRootSteps && low < mostPull && math.Abs(value-goal) > tolerance; i++ {
		excess := side * (value - goal)
		if excess > 0 {
			low = pull
		} else {
			high = pull
		}
		pull += excess / rate
		if !(low < pull && pull < high) {
			pull = min((low+high)/2, 2*low+1e-6)
		}
		pull = min(pull, mostPull)
		value, rate = b.pulled(inputs, side*pull)
	}
	b.pull, b.empty = side*pull, math.IsInf(high, 1) && math.Abs(value-goal) > tolerance
	return value
}

// pulled minimises half the squared distance to the target plus pull times the
// fit, within the bounds. It returns the fit there, and how fast pull lowers it.
func (b *budget) pulled(inputs []float64, pull float64) (value, rate float64) {
	value = b.value
	for i, anchor := range b.anchor {
		slope, curvature := b.meanSlope[i], b.meanCurvature[i]
		stiffness := 1 + max(0, pull*curvature)
		free := anchor + (b.target[i]-anchor-pull*slope)/stiffness
		inputs[i] = min(max(free, b.Least[i]), b.Most[i])
		move := inputs[i] - anchor
		value += b.Weight(i) * move * (slope + curvature*move/2)
		slope += curvature * move
		if inputs[i] == free {
			rate += b.Weight(i) * slope * slope / stiffness
		}
	}
	return value, rate
}

// accept notes that the last projection, of a given step, is now Current.
func (b *budget) accept(step float64) { b.multiplier = b.pull / step }

// lagrangian writes and returns the gradient of the Lagrangian at Current.
func (b *budget) lagrangian(gradient []float64) []float64 {
	copy(gradient, b.Current.Gradient)
	if b.inForce {
		vec.Plain.AddScaled(gradient, gradient, b.multiplier, b.slope)
	}
	return gradient
}

// share gives the multiplier to the limit that binds.
func (b *budget) share(slopes []float64) {
	clear(slopes)
	for i := range b.Limits {
		l := &b.Limits[i]
		if b.multiplier > 0 && l.Side != kernel.Lower && l.Value == b.most ||
			b.multiplier < 0 && l.Side != kernel.Upper && l.Value == b.least {
			slopes[i] = b.multiplier
			return
		}
	}
}
