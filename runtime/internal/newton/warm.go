package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// warmIterations is how long a warm start may take before its multipliers are given up.
const warmIterations = 25

// load takes the point and the multipliers from a solution, and evaluates the model there.
func (s *Solver) load(solution *nlp.Solution) (finite bool) {
	if s.restoring || s.gathered != s.Edition {
		s.restoring = false
		s.gather()
	}
	s.system.lastConvexity, s.now.softCost = 0, 0
	copy(s.now.point, solution.Point)
	s.Clip(s.now.point)
	copy(s.costate, solution.Costate)
	for i := range s.sides {
		s.dual[i] = positive(s.sides[i].sign * solution.Multipliers[s.sides[i].index])
	}
	for i := s.firstSoft; i < len(s.sides); i++ {
		s.dual[i] = min(s.dual[i], s.sides[i].weight)
		s.dual[s.elastic(i)] = s.sides[i].weight - s.dual[i]
	}
	for i := range s.equalities {
		e := &s.equalities[i]
		e.multiplier = solution.Multipliers[s.LowerBy[e.at]]
		if s.UpperBy[e.at] != s.LowerBy[e.at] {
			e.multiplier += solution.Multipliers[s.UpperBy[e.at]]
		}
	}
	if !s.evaluate(&s.now) {
		return false
	}
	for i := range s.sides {
		s.now.slack[i] = positive(-s.sides[i].gap(s.now.point))
	}
	for i := s.firstSoft; i < len(s.sides); i++ {
		s.now.slack[s.elastic(i)] = positive(s.sides[i].gap(s.now.point))
	}
	return true
}

// positive is max(0, x) without that function's costly care for NaN and signed zeros.
func positive(x float64) float64 {
	if x > 0 {
		return x
	}
	return 0
}

// startWarm prepares to iterate from a solution and its multipliers. It reports whether they are usable.
func (s *Solver) startWarm(solution *nlp.Solution) bool {
	if !s.load(solution) {
		return false
	}
	s.forgetUnits()
	if !s.differentiate() {
		return false
	}
	s.rescale()
	s.measureResidual()
	s.measure()
	// The pairs need room for a step of about the size of the errors.
	offBy := min(0.3, max(s.errors.primal, s.errors.dual))
	s.mu, s.progress.warm = max(s.share(1e-2*offBy*offBy*s.units.cost), s.leastMu()/2), warmIterations
	s.loosen()
	return s.evaluate(&s.now) && s.begin()
}

// loosen raises each pair's product to mu, and reports whether it moved an input for that.
func (s *Solver) loosen() (moved bool) {
	now, even := &s.now, math.Sqrt(s.mu/s.share(s.units.cost))
	for i := range s.sides[:s.firstSoft] {
		slack, dual := now.slack[i], s.dual[i]
		if slack*dual >= s.mu {
			continue
		}
		// Where both are small, they share the product evenly in their units.
		side := &s.sides[i]
		if wanted := even / side.perUnit; slack < wanted {
			slack = max(slack, min(wanted, s.mu/dual))
		}
		if i < s.firstHard && slack > now.slack[i] {
			slack, moved = min(slack, (s.Upper[side.at]-s.Lower[side.at])/4), true
			now.point[side.at] = side.limit - side.sign*slack
		}
		now.slack[i], s.dual[i] = slack, s.mu/slack
	}
	for i := 0; moved && i < s.firstHard; i++ {
		// The move has also changed the slack of the opposite bound.
		now.slack[i] = max(-s.sides[i].gap(now.point), min(now.slack[i], s.mu/s.dual[i]))
	}
	for i := s.firstSoft; i < len(s.sides); i++ {
		s.loosenSoft(i)
	}
	return moved
}

func (s *Solver) loosenSoft(i int) {
	side, j, slack := &s.sides[i], s.elastic(i), s.now.slack
	least := min(0.25*side.weight, math.Sqrt(s.share(s.mu*s.units.cost))*side.perUnit)
	s.dual[i] = max(s.dual[i], min(least, s.mu/slack[i]))
	s.dual[j] = max(side.weight-s.dual[i], min(least, s.mu/slack[j]))
	s.dual[i] = min(s.dual[i], side.weight-s.dual[j]+1e-16*side.weight)
	slack[i], slack[j] = max(slack[i], s.mu/s.dual[i]), max(slack[j], s.mu/s.dual[j])
}
