package newton

import (
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// direction is a step in all the variables.
type direction struct {
	point, costate []float64
	slack, dual    []float64 // by pair
	multiplier     []float64 // by equality
	// primalRoom and dualRoom are the lengths at which a slack or a multiplier reaches 0.
	primalRoom, dualRoom float64
	// losses sums the parts of the slacks that the step takes away. first and
	// second sum the dual steps' products with the slacks and with their steps.
	losses, first, second float64
}

func (d *direction) room() float64 { return min(d.primalRoom, d.dualRoom) }

func newDirection(p *nlp.Problem, pairs, equalities int) direction {
	return direction{
		point: p.NewPoint(), costate: p.NewStates(),
		slack: make([]float64, pairs), dual: make([]float64, pairs), multiplier: make([]float64, equalities),
	}
}

// aim sets every pair's target to mu.
func (y *system) aim(mu float64) {
	y.vec.Fill(y.target[:len(y.dual)], mu)
	y.mu = mu
}

// solve finds the step that meets the linearised conditions and the targets.
func (y *system) solve(d *direction) { y.solveFor(d, d.costate) }

// solveFor is solve that spares the costates' step if that is nil.
func (y *system) solveFor(d *direction, costate []float64) {
	rhs, gap, soft, elastics := y.rhs, y.gap, y.firstSoft, len(y.sides)
	if soft < elastics {
		gap = y.shifted
		copy(gap[:soft], y.gap)
		y.vec.AddProduct(gap[soft:elastics], y.gap[soft:], -1, y.target[elastics:], y.perDual[elastics:])
	}
	copy(rhs, y.gradient)
	y.vec.Press(&y.slots, rhs, y.shifted, gap, y.target, y.perDual, y.sideWeight, y.mu, y.damping)
	for i := range y.equalities {
		rhs[y.equalities[i].at] += y.equalities[i].weight * y.equalityResidual[i]
	}

	y.recursion.Solve(rhs, y.defect, d.point, costate)

	for i := range y.equalities {
		d.multiplier[i] = y.equalities[i].weight * (d.point[y.equalities[i].at] + y.equalityResidual[i])
	}
	y.vec.StepDuals(&y.slots, d.dual, y.sideWeight, y.shifted, d.point)
	if soft < elastics {
		y.vec.Scale(d.dual[elastics:len(y.dual)], -1, d.dual[soft:])
	}
	y.completePairs(d)
}

// completePairs derives the slacks' step from the multipliers', and finds the room for both.
func (y *system) completePairs(d *direction) {
	const leastLoss = 0.5 // more room than two whole steps makes no difference
	sides, slackStep, slack := y.sides, d.slack[:len(y.dual)], y.now.slack
	var slackLoss, dualLoss float64
	slackLoss, dualLoss, d.losses, d.first, d.second = y.vec.StepSlacks(slackStep, slack, d.dual, y.perDual, y.target)
	primalRoom := 1 / max(slackLoss, leastLoss)
	// A param acts on the whole horizon, so the linearisation cannot be trusted to take one near its bound at once.
	const paramToBoundary = 0.6
	for i := 0; i < y.firstHard && int(sides[i].at) < y.Model.Start.Inputs && y.farOff(); i++ {
		if slackStep[i] < 0 {
			primalRoom = min(primalRoom, -paramToBoundary*slack[i]/slackStep[i])
		}
	}
	d.primalRoom, d.dualRoom = primalRoom, 1/max(dualLoss, leastLoss)
}

// meritSlope is the slope of the barrier problem's cost along a step.
func (y *system) meritSlope(d *direction, mu float64) float64 {
	slope := 0.0
	if !y.restoring {
		slope = y.vec.Dot(y.derivatives.CostGradient, d.point)
	}
	slope += y.vec.Dot(d.slack[len(y.sides):len(y.dual)], y.price[y.firstSoft:])
	return slope + mu*(y.vec.Dot(y.damping, d.slack)+d.losses)
}

// length is the largest change of a variable along a step, in units.
func (w *workspace) length(d *direction) float64 {
	return w.vec.LargestScaled(d.point, w.units.perVariable)
}

// estimateMultipliers replaces the costates and the equalities' multipliers by
// those of a step that leaves the residuals alone. Where much curvature was
// added, the usual step's multipliers mostly resist that curvature; they would
// call for more still, without end. It spoils the linearisation, so it comes last in a step.
func (y *system) estimateMultipliers(d *direction) {
	other := &y.spare
	clear(y.defect)
	clear(y.equalityResidual[:len(y.equalities)])
	for i := y.firstHard; i < len(y.sides); i++ {
		y.gap[i] -= y.residual(&y.now, i)
	}
	y.solve(other)
	copy(d.costate, other.costate)
	copy(d.multiplier, other.multiplier[:len(y.equalities)])
}
