package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

const (
	// firstGap is the part of the cost's unit that the pairs' products sum to at the start.
	firstGap = 0.3
	// In a linear program the limits' multipliers bear the whole slope, and steps that must raise them are short.
	linearGap = 10 * firstGap
	// A guess puts the inputs guessPush of their unit inside their bounds, and any other start leastPush.
	guessPush = 0.2
	leastPush = 1e-3
)

// starter gives the states, the slacks and the multipliers their first values.
type starter struct {
	*workspace
	system     *system
	barrier    *barrier
	lineSearch *lineSearch
	// given marks the states that a guess need not integrate.
	given []bool
	// shape is the last that was asked for.
	shape Shape
}

// startCold prepares to iterate from the present point alone, and reports whether the model is finite there.
// A point that is ready has been evaluated, and differentiated with no multipliers.
func (s *Solver) startCold(ready bool) bool {
	if !ready {
		s.Clip(s.now.point)
		s.evaluate(&s.now)
	}
	s.freeHorizon.first = s.freeHorizon.span(s.now.point)
	s.units.forget(s.now.point, s.system.isRegularised())
	return s.restart(leastPush, firstGap, ready)
}

// restart moves the inputs inside their bounds by a part of their unit, and
// gives the pairs new values whose products sum to a part of the cost's unit.
func (s *Solver) restart(push, gap float64, ready bool) bool {
	const slightest, retreat = 1e-12, 1e3
	s.restoring, s.system.lastRegularisation = false, 0
	s.newPhase()
	s.gather()
	// Even a slight push may leave the model's domain, where the units are not yet known.
	copy(s.trial.point, s.now.point)
	for ; s.pushInside(push); push /= retreat {
		if ready = false; push <= slightest || s.evaluate(&s.now) {
			break
		}
		copy(s.now.point, s.trial.point)
	}
	s.now.softCost, s.units.cost = 0, 0
	if !ready && (!s.evaluate(&s.now) || !s.differentiateCost()) {
		s.errors = distance{residuals: residuals{objective: s.now.cost, violation: math.NaN()}, gapUnit: math.NaN()}
		return false
	}
	for i := s.firstSoft; i < len(s.sides); i++ {
		s.now.softCost += s.price[i] * max(0, s.sides[i].gap(s.now.point))
	}
	s.units.measureSizes(s.now.point, s.system.isRegularised())
	s.rescale()
	const slightCurvature = 0.1
	if gap == firstGap && s.IsLinear() && len(s.dual) > 0 && s.curvature() < slightCurvature*s.units.cost {
		gap = linearGap
	}
	s.starter.centre(gap)
	return s.addMultipliers() && s.starter.begin()
}

// pushInside keeps each input a part of its unit from its bounds, and reports whether any had to move.
func (w *workspace) pushInside(push float64) (moved bool) {
	point := w.now.point
	for _, at := range w.slots.At()[:w.firstHard] {
		lower, upper := w.Lower[at], w.Upper[at]
		room := push * w.units.of[at]
		if upper-lower < w.units.of[at] {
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
func (st *starter) centre(gap float64) {
	now := &st.now
	st.barrier.mu = st.share(gap * st.units.cost)
	room, slack := now.gap[:len(st.sides)], now.slack
	st.vec.Gather(&st.slots, room, st.offset, now.point)
	st.vec.Scale(room, -1, room)
	for i, at := range st.slots.At()[:st.firstSoft] {
		least := roundoff * st.units.of[at]
		if i >= st.firstHard {
			least = min(gap, firstGap) * nlp.Within(st.Upper[at]-st.Lower[at], 0, st.units.of[at])
		}
		slack[i] = nlp.Within(room[i], least, math.MaxFloat64)
	}
	st.vec.Invert(st.dual[:st.firstSoft], slack)
	st.vec.Scale(st.dual[:st.firstSoft], st.barrier.mu, st.dual)
	for i := st.firstSoft; i < len(st.sides); i++ {
		st.centreSoft(i, room[i])
	}
	clear(st.costate)
	for i := range st.equalities {
		st.equalities[i].multiplier = 0
	}
}

// recentre goes on from the present point with new pairs.
func (st *starter) recentre(gap float64) bool {
	st.centre(gap)
	return st.differentiate() && st.begin()
}

// centreSoft puts a soft side's two pairs where its barrier problem is least.
func (st *starter) centreSoft(i int, room float64) {
	reach := st.barrier.mu / st.price[i]
	root := math.Hypot(room/2, reach)
	lesser := reach + reach*reach/(root+math.Abs(room)/2)
	slack, elastic := lesser+max(0, room), lesser+max(0, -room)
	st.now.slack[i], st.now.slack[st.elastic(i)] = slack, elastic
	st.dual[i], st.dual[st.elastic(i)] = st.barrier.mu/slack, st.barrier.mu/elastic
}

// begin readies the first iteration once the pairs have their values, and the iterate its derivatives.
func (st *starter) begin() bool {
	clear(st.damping)
	for i := range st.sides[:st.firstSoft] {
		if side := &st.sides[i]; !nlp.IsFinite(st.Upper[side.at] - st.Lower[side.at]) {
			st.damping[i] = dampingRate / nlp.Within(st.now.slack[i], st.units.of[side.at], math.MaxFloat64)
		}
	}
	if !st.assess(&st.now) {
		return false
	}
	st.lineSearch.filter.clear()
	st.measure()
	return true
}
