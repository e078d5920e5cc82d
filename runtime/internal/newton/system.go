package newton

import (
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// system holds the equations of a Newton step, with the slacks and the limits' multipliers eliminated.
type system struct {
	// residual, weight and rhs are point vectors, and defect a state vector.
	residual, weight, rhs, defect []float64
	// By pair: the inverse of the multiplier, and the product that the step aims for.
	perDual, target []float64
	// By side: its weight, its gap, and that gap as the targets shift it.
	stiffness, gap, shifted []float64
	// mu is the barrier parameter that the targets are for.
	mu float64
	// miss is each equality's residual.
	miss []float64
	// convexity is what was added to the curvature, in units, and lastConvexity the last amount above 0.
	convexity, lastConvexity float64
}

func newSystem(p *nlp.Problem, pairs, equalities int) system {
	vector := func(length int) []float64 { return make([]float64, length) }
	return system{
		residual: p.NewPoint(), weight: p.NewPoint(), rhs: p.NewPoint(), defect: p.NewStates(),
		perDual: vector(pairs), target: vector(pairs), miss: vector(equalities),
		stiffness: vector(pairs / 2), gap: vector(pairs / 2), shifted: vector(pairs / 2),
	}
}

const (
	// A limit gives way, by this many units, to a unit step of its multiplier. That
	// keeps the recursion accurate and copes with redundant limits, and vanishes at the solution.
	equalityGive   = 1e-8
	inequalityGive = 1e-11
	// It gives way further by these times the square of the infeasibility, or a
	// linearisation that cannot meet the limits would send the multipliers soaring.
	equalitySlip   = 1e-3
	inequalitySlip = 1e-2
	// rigid is a weight, in units, that fixes a variable.
	rigid = 1e30
)

// linearise takes the residuals and the limits' weights from the present iterate.
func (s *Solver) linearise() {
	y, now := &s.system, &s.now
	copy(y.defect, now.defect)
	s.vec.Invert(y.perDual[:len(s.dual)], s.dual)
	slip := 0.0
	if !s.Model.LinearQuadratic {
		slip = min(1, s.errors.primal)
	}
	give := max(inequalityGive, inequalitySlip*slip*slip) / s.units.cost
	softness := y.stiffness[:len(s.sides)]
	yielding, soft := softness[s.firstHard:], softness[s.firstSoft:]
	s.vec.Multiply(softness, now.slack, y.perDual)
	s.vec.AddScaled(yielding, yielding, give, s.squaredUnit[s.firstHard:])
	s.vec.AddProduct(soft, soft, 1, now.slack[len(s.sides):], y.perDual[len(s.sides):])
	s.vec.Invert(softness, softness)
	s.vec.Gather(&s.slots, y.gap, s.offset, now.point)
	s.vec.Scale(y.gap[:s.firstHard], -1, now.slack) // which resolves more than the point does
	for i := range s.equalities {
		e := &s.equalities[i]
		y.miss[i] = now.point[e.at] - e.limit
		e.stiffen = s.units.cost * e.perUnit * e.perUnit / max(equalityGive, equalitySlip*slip*slip)
		if e.isInput {
			e.stiffen *= rigid
		}
	}
}

// factor tries to factorise the equations with some curvature added.
func (s *Solver) factor(convexity float64) bool {
	y, weight := &s.system, s.system.weight
	y.convexity = convexity
	if convexity == 0 {
		clear(weight)
	} else {
		s.vec.Scale(weight, convexity*s.units.cost, s.units.metric)
	}
	s.slots.ScatterUnsigned(weight, y.stiffness)
	for i := range s.equalities {
		weight[s.equalities[i].at] += s.equalities[i].stiffen
	}
	if at := s.Model.HorizonParam; s.progress.pinned {
		weight[at] += rigid * s.units.cost * s.units.metric[at]
	}
	return s.recursion.Factor(s.derivatives, weight)
}

const (
	leastConvexity = 1e-13
	firstConvexity = 1e-2
	mostConvexity  = 1e20
)

// factorConvex adds as little curvature as makes the step's problem convex, and at least the given amount.
func (s *Solver) factorConvex(least float64) bool {
	y := &s.system
	if s.factor(least) {
		return true
	}
	convexity, growth := min(y.lastConvexity/4, max(y.lastConvexity/30, 25)), 4.0
	if y.lastConvexity == 0 {
		convexity, growth = firstConvexity, 10
	}
	for convexity = max(convexity, 4*least, leastConvexity); convexity < mostConvexity; convexity *= growth {
		if s.factor(convexity) {
			y.lastConvexity = convexity
			return true
		}
		growth = min(1.5*growth, 100)
	}
	return false
}
