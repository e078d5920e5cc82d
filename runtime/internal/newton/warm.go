package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// Loosening takes at most mostLoosened of a range or a weight, and leaves a multiplier leastShare of its weight.
const mostLoosened, leastShare = 0.25, 1e-16

// warmIterations is how long a warm start may take before its multipliers are given up.
const warmIterations = 25

// load takes the point and the multipliers from a solution, and evaluates the model there.
func (st *starter) load(solution *nlp.Solution) (finite bool) {
	st.restoring = false
	st.gather()
	st.system.lastRegularisation, st.now.softCost = 0, 0
	copy(st.now.point, solution.Point)
	st.Clip(st.now.point)
	copy(st.costate, solution.Costate)
	for i := range st.sides {
		st.dual[i] = positive(st.sides[i].sign * solution.Multipliers[st.sides[i].index])
	}
	for i := st.firstSoft; i < len(st.sides); i++ {
		st.dual[i] = min(st.dual[i], st.price[i])
		st.dual[st.elastic(i)] = st.price[i] - st.dual[i]
	}
	for i := range st.equalities {
		e := &st.equalities[i]
		e.multiplier = solution.Multipliers[st.LowerBy[e.at]]
		if st.UpperBy[e.at] != st.LowerBy[e.at] {
			e.multiplier += solution.Multipliers[st.UpperBy[e.at]]
		}
	}
	if !st.evaluate(&st.now) {
		return false
	}
	for i := range st.sides {
		st.now.slack[i] = positive(-st.sides[i].gap(st.now.point))
	}
	for i := st.firstSoft; i < len(st.sides); i++ {
		st.now.slack[st.elastic(i)] = positive(st.sides[i].gap(st.now.point))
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
func (st *starter) startWarm(solution *nlp.Solution) bool {
	const mostOff, gapShare = 0.3, 1e-2
	if !st.load(solution) {
		return false
	}
	st.units.forget(st.now.point, st.system.isRegularised())
	if !st.differentiate() {
		return false
	}
	st.rescale()
	st.measureResidual()
	st.fit(&st.now)
	st.measure()
	// The pairs need room for a step of about the size of the errors.
	offBy := min(mostOff, max(st.errors.primal, st.errors.dual))
	st.barrier.mu, st.warm = max(st.share(gapShare*offBy*offBy*st.units.cost), st.leastMu()/2), warmIterations
	st.loosen()
	return st.evaluate(&st.now) && st.differentiate() && st.begin()
}

// loosen raises each pair's product to mu, and reports whether it moved an input for that.
func (st *starter) loosen() (moved bool) {
	now, even := &st.now, math.Sqrt(st.barrier.mu/st.share(st.units.cost))
	for i := range st.sides[:st.firstSoft] {
		slack, dual := now.slack[i], st.dual[i]
		if slack*dual >= st.barrier.mu {
			continue
		}
		// Where both are small, they share the product evenly in their units.
		side := &st.sides[i]
		if wanted := even / st.perUnit[i]; slack < wanted {
			slack = max(slack, min(wanted, st.barrier.mu/dual))
		}
		if i < st.firstHard && slack > now.slack[i] {
			slack, moved = min(slack, (st.Upper[side.at]-st.Lower[side.at])*mostLoosened), true
			now.point[side.at] = side.limit - side.sign*slack
		}
		now.slack[i], st.dual[i] = slack, st.barrier.mu/slack
	}
	for i := 0; moved && i < st.firstHard; i++ {
		// The move has also changed the slack of the opposite bound.
		now.slack[i] = max(-st.sides[i].gap(now.point), min(now.slack[i], st.barrier.mu/st.dual[i]))
	}
	for i := st.firstSoft; i < len(st.sides); i++ {
		st.loosenSoft(i)
	}
	return moved
}

func (st *starter) loosenSoft(i int) {
	j, slack := st.elastic(i), st.now.slack
	least := min(mostLoosened*st.price[i], math.Sqrt(st.share(st.barrier.mu*st.units.cost))*st.perUnit[i])
	st.dual[i] = max(st.dual[i], min(least, st.barrier.mu/slack[i]))
	st.dual[j] = max(st.price[i]-st.dual[i], min(least, st.barrier.mu/slack[j]))
	st.dual[i] = min(st.dual[i], st.price[i]-st.dual[j]+leastShare*st.price[i])
	slack[i], slack[j] = max(slack[i], st.barrier.mu/st.dual[i]), max(slack[j], st.barrier.mu/st.dual[j])
}
