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
func (y *system) solve(d *direction) {
	sides := y.sides
	rhs, shifted, dualStep := y.rhs, y.shifted[:len(sides)], d.dual[:len(sides)]
	y.vec.AddProduct(shifted, y.gap, 1, y.target, y.perDual)
	y.vec.AddProduct(shifted[y.firstSoft:], shifted[y.firstSoft:], -1, y.target[len(sides):], y.perDual[len(sides):])
	force := dualStep // until the step is known
	y.vec.Multiply(force, y.sideWeight, shifted)
	if y.mu != 0 {
		y.vec.AddScaled(force, force, -y.mu, y.damping)
	}
	copy(rhs, y.gradient)
	y.slots.Scatter(rhs, force)
	for i := range y.equalities {
		rhs[y.equalities[i].at] += y.equalities[i].weight * y.equalityResidual[i]
	}

	y.recursion.Solve(rhs, y.defect, d.point, d.costate)

	for i := range y.equalities {
		d.multiplier[i] = y.equalities[i].weight * (d.point[y.equalities[i].at] + y.equalityResidual[i])
	}
	y.vec.Gather(&y.slots, dualStep, shifted, d.point)
	y.vec.Multiply(dualStep, dualStep, y.sideWeight)
	y.vec.Scale(d.dual[len(sides):len(y.dual)], -1, dualStep[y.firstSoft:])
	y.completePairs(d)
}

// completePairs derives the slacks' step from the multipliers', and finds the room for both.
func (y *system) completePairs(d *direction) {
	const leastLoss = 0.5 // more room than two whole steps makes no difference
	sides, slackStep, slack := y.sides, d.slack[:len(y.dual)], y.now.slack
	slackLoss, dualLoss := y.vec.StepSlacks(slackStep, slack, d.dual, y.perDual, y.target)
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
	for i := y.firstSoft; i < len(y.sides); i++ {
		slope += y.sides[i].weight * d.slack[y.elastic(i)]
	}
	step := d.slack[:len(y.dual)]
	return slope + mu*(y.vec.Dot(step, y.damping)-y.vec.SumOfQuotients(step, y.now.slack))
}

// length is the largest change of a variable along a step, in units.
func (w *workspace) length(d *direction) float64 {
	largest, _ := w.vec.Sizes(d.point, w.units.perVariable)
	return largest
}

// estimateMultipliers replaces the costates and the equalities' multipliers by
// those of a step that leaves the residuals alone. Where much curvature was
// added, the usual step's multipliers mostly resist that curvature; they would
// call for more still, without end. It spoils the linearisation, so it comes last in a step.
func (y *system) estimateMultipliers(d *direction) {
	other := &y.spare
	clear(y.defect)
	clear(y.equalityResidual[:len(y.equalities)])
	for i := range y.sides {
		y.gap[i] -= y.residual(&y.now, i)
	}
	y.solve(other)
	copy(d.costate, other.costate)
	copy(d.multiplier, other.multiplier[:len(y.equalities)])
}
