package newton

import (
	"math"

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
	dualStep := d.dual[:len(s.dual)]
	for i := range sides {
		dualStep[i] = stiffness[i] * (sides[i].sign*d.point[sides[i].at] + shifted[i])
	}
	for i := s.firstSoft; i < len(sides); i++ {
		dualStep[s.elastic(i)] = -dualStep[i]
	}
	s.completePairs(d)
}

// completePairs derives the slacks' step from the multipliers', and finds the room for both.
func (s *Solver) completePairs(d *direction) {
	pairs, sides := len(s.dual), s.sides
	dualStep, slackStep, slack := d.dual[:pairs], d.slack[:pairs], s.now.slack[:pairs]
	target, perDual := s.system.target[:pairs], s.system.perDual[:pairs]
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
			primalRoom = min(primalRoom, -0.6*slack[i]/slackStep[i])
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
