package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

const (
	// firstGap is the part of the cost's unit that the pairs' products sum to at the start.
	firstGap = 0.3
	// A guess puts the inputs guessPush of their unit inside their bounds, and any other start leastPush.
	guessPush = 0.2
	leastPush = 1e-3
)

// startCold prepares to iterate from the present point alone, and reports whether the model is finite there.
func (s *Solver) startCold() bool {
	s.Clip(s.now.point)
	s.evaluate(&s.now)
	s.progress.firstHorizon = s.horizon(s.now.point)
	s.forgetUnits()
	return s.restart(leastPush, firstGap)
}

// restart moves the inputs inside their bounds by a part of their unit, and
// gives the pairs new values whose products sum to a part of the cost's unit.
func (s *Solver) restart(push, gap float64) bool {
	s.restoring, s.system.lastConvexity = false, 0
	s.progress.phase = phase{}
	s.gather()
	// Even a slight push may leave the model's domain, where the units are not yet known.
	copy(s.trial.point, s.now.point)
	for ; s.pushInside(push) && push > 1e-12 && !s.evaluate(&s.now); push /= 1e3 {
		copy(s.now.point, s.trial.point)
	}
	clear(s.costate)
	clear(s.dual)
	s.now.softCost, s.units.cost = 0, 0
	if !s.evaluate(&s.now) || !s.differentiate() {
		s.errors = distance{objective: s.now.cost, violation: math.NaN(), gapUnit: math.NaN()}
		return false
	}
	for i := s.firstSoft; i < len(s.sides); i++ {
		s.now.softCost += s.sides[i].weight * max(0, s.sides[i].gap(s.now.point))
	}
	s.measureSizes()
	s.rescale()
	return s.centre(gap)
}

// pushInside keeps each input a part of its unit from its bounds, and reports whether any had to move.
func (s *Solver) pushInside(push float64) (moved bool) {
	point := s.now.point
	for _, at := range s.InputAt {
		lower, upper := s.Lower[at], s.Upper[at]
		room := push * s.units.of[at]
		if upper-lower < s.units.of[at] {
			room = push * (upper - lower)
		}
		if point[at] < lower+room {
			point[at], moved = lower+room, true
		} else if point[at] > upper-room {
			point[at], moved = upper-room, true
		}
	}
	return moved
}

// centre gives every pair the same product, a part of the cost's unit in all, and zeroes the other multipliers.
func (s *Solver) centre(gap float64) bool {
	now := &s.now
	s.mu = s.share(gap * s.units.cost)
	for i := range s.sides {
		side := &s.sides[i]
		room := -side.gap(now.point)
		switch {
		case i >= s.firstSoft:
			s.centreSoft(i, room)
			continue
		case i < s.firstHard:
			now.slack[i] = max(room, 1e-14/side.perUnit)
		default:
			least := min(1/side.perUnit, s.Upper[side.at]-s.Lower[side.at]) * gap
			now.slack[i] = max(room, least)
		}
		s.dual[i] = s.mu / now.slack[i]
	}
	clear(s.costate)
	for i := range s.equalities {
		s.equalities[i].multiplier = 0
	}
	return s.begin()
}

// centreSoft puts a soft side's two pairs where its barrier problem is least.
func (s *Solver) centreSoft(i int, room float64) {
	reach := s.mu / s.sides[i].weight
	root := math.Hypot(room/2, reach)
	lesser := reach + reach*reach/(root+math.Abs(room)/2)
	slack, elastic := lesser+max(0, room), lesser+max(0, -room)
	s.now.slack[i], s.now.slack[s.elastic(i)] = slack, elastic
	s.dual[i], s.dual[s.elastic(i)] = s.mu/slack, s.mu/elastic
}

// begin readies the first iteration once the pairs have their values.
func (s *Solver) begin() bool {
	clear(s.damping)
	for i := range s.sides[:s.firstSoft] {
		if side := &s.sides[i]; !nlp.IsFinite(s.Upper[side.at] - s.Lower[side.at]) {
			s.damping[i] = dampingRate / max(s.now.slack[i], 1/side.perUnit)
		}
	}
	if !s.assess(&s.now) || !s.differentiate() {
		return false
	}
	s.filter.clear()
	s.measure()
	return true
}
