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
func (s *Solver) aim(mu float64) {
	s.vec.Fill(s.system.target[:len(s.dual)], mu)
	s.system.mu = mu
}

// solve finds the step that meets the linearised conditions and the targets.
func (s *Solver) solve(d *direction) {
	y, sides := &s.system, s.sides
	rhs, shifted, dualStep := y.rhs, y.shifted[:len(sides)], d.dual[:len(sides)]
	s.vec.AddProduct(shifted, y.gap, 1, y.target, y.perDual)
	s.vec.AddProduct(shifted[s.firstSoft:], shifted[s.firstSoft:], -1, y.target[len(sides):], y.perDual[len(sides):])
	force := dualStep // until the step is known
	s.vec.Multiply(force, y.stiffness, shifted)
	if y.mu != 0 {
		s.vec.AddScaled(force, force, -y.mu, s.damping)
	}
	copy(rhs, y.residual)
	s.slots.Scatter(rhs, force)
	for i := range s.equalities {
		rhs[s.equalities[i].at] += s.equalities[i].stiffen * y.miss[i]
	}

	s.recursion.Solve(rhs, y.defect, d.point, d.costate)

	for i := range s.equalities {
		d.multiplier[i] = s.equalities[i].stiffen * (d.point[s.equalities[i].at] + y.miss[i])
	}
	s.vec.Gather(&s.slots, dualStep, shifted, d.point)
	s.vec.Multiply(dualStep, dualStep, y.stiffness)
	s.vec.Scale(d.dual[len(sides):len(s.dual)], -1, dualStep[s.firstSoft:])
	s.completePairs(d)
}

// completePairs derives the slacks' step from the multipliers', and finds the room for both.
func (s *Solver) completePairs(d *direction) {
	sides, slackStep, slack := s.sides, d.slack[:len(s.dual)], s.now.slack
	slackLoss, dualLoss := s.vec.StepSlacks(slackStep, slack, d.dual, s.system.perDual, s.system.target)
	primalRoom := 1 / max(slackLoss, 0.5)
	// A param acts on the whole horizon, so the linearisation cannot be trusted to take one near its bound at once.
	for i := 0; i < s.firstHard && int(sides[i].at) < s.Model.Start.Inputs && s.farOff(); i++ {
		if slackStep[i] < 0 {
			primalRoom = min(primalRoom, -0.6*slack[i]/slackStep[i])
		}
	}
	d.primalRoom, d.dualRoom = primalRoom, 1/max(dualLoss, 0.5)
}

// meritSlope is the slope of the barrier problem's cost along a step.
func (s *Solver) meritSlope(d *direction) float64 {
	slope := 0.0
	if !s.restoring {
		slope = s.vec.Dot(s.derivatives.CostGradient, d.point)
	}
	for i := s.firstSoft; i < len(s.sides); i++ {
		slope += s.sides[i].weight * d.slack[s.elastic(i)]
	}
	step := d.slack[:len(s.dual)]
	return slope + s.mu*(s.vec.Dot(step, s.damping)-s.vec.SumOfQuotients(step, s.now.slack))
}

// length is the largest change of a variable along a step, in units.
func (s *Solver) length(d *direction) float64 {
	largest, _ := s.vec.Sizes(d.point, s.units.perVariable)
	return largest
}

// estimateMultipliers replaces the costates and the equalities' multipliers by
// those of a step that leaves the residuals alone. Where much curvature was
// added, the usual step's multipliers mostly resist that curvature; they would
// call for more still, without end. It spoils the linearisation, so it comes last in a step.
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
}
