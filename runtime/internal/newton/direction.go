package newton

import (
	"math"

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

// direction is a step in all the variables.
type direction struct {
	point, costate []float64
	slack, dual    []float64 // by pair
	multiplier     []float64 // by equality
	// primalRoom and dualRoom are the lengths at which a slack or a multiplier reaches 0.
	primalRoom, dualRoom float64
}

func newDirection(p *nlp.Problem, pairs, equalities int) direction {
	return direction{
		point: p.NewPoint(), costate: p.NewStates(),
		slack: make([]float64, pairs), dual: make([]float64, pairs), multiplier: make([]float64, equalities),
	}
}

// linearise takes the residuals and the sides' weights from the present iterate.
func (s *Solver) linearise() {
	y, now := &s.system, &s.now
	copy(y.defect, now.defect)
	perDual := y.perDual[:len(s.dual)]
	for i, dual := range s.dual {
		perDual[i] = 1 / dual
	}
	slip := 0.0
	if !s.Model.LinearQuadratic {
		slip = min(1, s.errors.primal)
	}
	force := max(s.units.cost, tune.a*s.errors.pull)
	give := max(tune.inequalityGive, tune.yieldIneq*slip*slip) / force
	for i := range s.sides {
		side := &s.sides[i]
		softness := now.slack[i] * perDual[i]
		if i >= s.firstHard {
			unit := s.units.of[side.at]
			softness += give * unit * unit
		}
		if i >= s.firstSoft {
			softness += now.slack[s.elastic(i)] * perDual[s.elastic(i)]
		}
		y.stiffness[i], y.gap[i] = 1/softness, side.gap(now.point)
	}
	for i := range s.firstHard {
		y.gap[i] = -now.slack[i] // which resolves more than the point does
	}
	for i := range s.equalities {
		e := &s.equalities[i]
		y.miss[i] = now.point[e.at] - e.limit
		if e.stiffen = force * e.perUnit * e.perUnit / max(tune.equalityGive, tune.yield*slip*slip); e.isInput {
			e.stiffen *= 1e30
		}
	}
}

// factor tries to factorise the equations with some curvature added.
func (s *Solver) factor(convexity float64) bool {
	y, weight := &s.system, s.system.weight
	if y.convexity = convexity; convexity == 0 {
		clear(weight)
	} else {
		added := convexity * s.units.cost
		for at, metric := range s.units.metric[:len(weight)] {
			weight[at] = added * metric
		}
	}
	for i := range s.sides {
		weight[s.sides[i].at] += y.stiffness[i]
	}
	for i := range s.equalities {
		weight[s.equalities[i].at] += s.equalities[i].stiffen
	}
	if at := s.Model.HorizonParam; s.progress.pinned {
		weight[at] += 1e12 * s.units.cost * s.units.metric[at]
	}
	return s.recursion.Factor(s.derivatives, weight)
}

const (
	leastConvexity = 1e-13
	mostConvexity  = 1e20
)

// factorConvex adds as little curvature as makes the step's problem convex, and at least the given amount.
func (s *Solver) factorConvex(least float64) bool {
	y := &s.system
	if s.factor(least) {
		return true
	}
	convexity, growth := y.lastConvexity/tune.shrink, tune.growth
	if y.lastConvexity > 100 {
		convexity = max(y.lastConvexity/30, 100/tune.shrink)
	}
	if y.lastConvexity == 0 {
		convexity, growth = tune.firstConvexity, 10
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

// aim sets every pair's target to mu.
func (s *Solver) aim(mu float64) {
	nlp.Fill(s.system.target[:len(s.dual)], mu)
	s.system.mu = mu
}

// solve finds the step that meets the linearised conditions and the targets.
func (s *Solver) solve(d *direction) {
	y, sides := &s.system, s.sides
	rhs, target, perDual := y.rhs, y.target[:len(s.dual)], y.perDual[:len(s.dual)]
	shifted, stiffness, gap := y.shifted[:len(sides)], y.stiffness[:len(sides)], y.gap[:len(sides)]
	damping := s.damping[:len(sides)]
	copy(rhs, y.residual)
	for i := range sides {
		shift := gap[i] + target[i]*perDual[i]
		if i >= s.firstSoft {
			shift -= target[s.elastic(i)] * perDual[s.elastic(i)]
		}
		shifted[i] = shift
		rhs[sides[i].at] += sides[i].sign * (stiffness[i]*shift - y.mu*damping[i])
	}
	for i := range s.equalities {
		rhs[s.equalities[i].at] += s.equalities[i].stiffen * y.miss[i]
	}

	s.recursion.Solve(rhs, y.defect, d.point, d.costate)

	for i := range s.equalities {
		d.multiplier[i] = s.equalities[i].stiffen * (d.point[s.equalities[i].at] + y.miss[i])
	}
	dualStep, slackStep, slack := d.dual[:len(s.dual)], d.slack[:len(s.dual)], s.now.slack[:len(s.dual)]
	for i := range sides {
		dualStep[i] = stiffness[i] * (sides[i].sign*d.point[sides[i].at] + shifted[i])
	}
	for i := s.firstSoft; i < len(sides); i++ {
		dualStep[s.elastic(i)] = -dualStep[i]
	}
	primalRoom, dualRate := 2.0, 0.5
	for i, step := range dualStep {
		rate := -step * perDual[i]
		change := target[i]*perDual[i] + slack[i]*(rate-1)
		if slackStep[i] = change; slack[i]+primalRoom*change < 0 {
			primalRoom = -slack[i] / change
		}
		if rate > dualRate {
			dualRate = rate
		}
	}
	// A param acts on the whole horizon, so the linearisation cannot be trusted to take one near its bound at once.
	for i := 0; i < s.firstHard && int(sides[i].at) < s.Model.Start.Inputs && s.farOff(); i++ {
		if slackStep[i] < 0 {
			primalRoom = min(primalRoom, -tune.paramReach*slack[i]/slackStep[i])
		}
	}
	d.primalRoom, d.dualRoom = primalRoom, 1/dualRate
}

// meritSlope is the slope of the barrier problem's cost along a step.
func (s *Solver) meritSlope(d *direction) float64 {
	slope, barrier := 0.0, 0.0
	if !s.restoring {
		step := d.point[:len(s.derivatives.CostGradient)]
		for at, g := range s.derivatives.CostGradient {
			slope += g * step[at]
		}
	}
	for i := s.firstSoft; i < len(s.sides); i++ {
		slope += s.sides[i].weight * d.slack[s.elastic(i)]
	}
	step, slack := d.slack[:len(s.damping)], s.now.slack[:len(s.damping)]
	for i, damping := range s.damping {
		barrier += step[i] * (damping - 1/slack[i])
	}
	return slope + s.mu*barrier
}

// length is the largest change of a variable along a step, in units.
func (s *Solver) length(d *direction) float64 {
	largest, metric := 0.0, s.units.metric[:len(d.point)]
	for at, step := range d.point {
		if square := step * step * metric[at]; !(square <= largest) {
			largest = max(largest, square)
		}
	}
	return math.Sqrt(largest * float64(s.Steps))
}

// estimateMultipliers replaces the costates and the equalities' multipliers by
// those of a step that leaves the residuals alone. Where much curvature was
// added, the usual step's multipliers mostly resist that curvature; they would
// call for more still, without end.
func (s *Solver) estimateMultipliers(d *direction) {
	y, other := &s.system, &s.kept
	clear(y.defect)
	clear(y.miss[:len(s.equalities)])
	for i := range s.sides {
		y.gap[i] -= s.residual(&s.now, i)
	}
	s.solve(other)
	copy(d.costate, other.costate)
	copy(d.multiplier, other.multiplier[:len(s.equalities)])
	s.linearise()
}
