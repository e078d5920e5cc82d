package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// Loosening takes at most mostLoosened of a range or a weight, and leaves a multiplier leastShare of its weight.
const mostLoosened, leastShare = 0.25, 1e-16

// warmIterations is how long a warm start may take before its multipliers are given up.
const warmIterations = 25

// load takes the point and the multipliers from a solution.
func (st *starter) load(solution *nlp.Solution) {
	st.restoring = false
	st.gather()
	st.system.lastRegularisation, st.now.softCost = 0, 0
	copy(st.now.point, solution.Point)
	st.Clip(st.now.point)
	copy(st.costate, solution.Costate)
	st.vec.GatherPositive(&st.owners, st.dual, st.zeros, 1, solution.Multipliers)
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
}

// takeRoom gives the sides from first to before end the slacks and elastics that the point leaves them.
func (st *starter) takeRoom(first, end int) {
	slots, soft := st.slots.Part(first, end), st.slots.Part(min(st.firstSoft, end), end)
	st.vec.GatherPositive(&slots, st.now.slack[first:], st.offset[first:], -1, st.now.point)
	st.vec.GatherPositive(&soft, st.now.slack[len(st.sides):], st.offset[st.firstSoft:], 1, st.now.point)
}

// startWarm prepares to iterate from a solution and its multipliers. It reports whether they are usable.
func (st *starter) startWarm(solution *nlp.Solution) bool {
	const mostOff, gapShare = 0.3, 1e-2
	if st.load(solution); !st.evaluate(&st.now) {
		return false
	}
	st.takeRoom(0, len(st.sides))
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
	moved := st.loosenBounds()
	st.loosenOthers()
	return (!moved || st.evaluate(&st.now)) && st.differentiate() && st.begin()
}

// loosenPairs raises the products of some hard sides' pairs to mu. Where both members are small, they share it evenly in their units.
func (st *starter) loosenPairs(first, end int) {
	even := math.Sqrt(st.barrier.mu / st.share(st.units.cost))
	st.vec.Loosen(st.now.slack[first:end], st.dual[first:], st.barrier.mu, even, st.perUnit[first:], st.mostSlack[first:])
}

// loosenBounds reports whether it moved an input to give its slack room.
func (st *starter) loosenBounds() (moved bool) {
	now, room := &st.now, st.trial.slack[:st.firstHard]
	copy(room, now.slack)
	st.loosenPairs(0, st.firstHard)
	for i, before := range room {
		if side := &st.sides[i]; now.slack[i] > before {
			now.point[side.at], moved = side.limit-side.sign*now.slack[i], true
			// The opposite bound, which is next in the list, has that much less room.
			if other := i - int(side.sign); other >= 0 && other < len(room) && st.sides[other].at == side.at {
				now.slack[other] -= now.slack[i] - before
			}
		}
	}
	return moved
}

func (st *starter) loosenOthers() {
	st.loosenPairs(st.firstHard, st.firstSoft)
	for i := st.firstSoft; i < len(st.sides); i++ {
		st.loosenSoft(i)
	}
}

func (st *starter) loosenSoft(i int) {
	j, slack := st.elastic(i), st.now.slack
	least := min(mostLoosened*st.price[i], math.Sqrt(st.share(st.barrier.mu*st.units.cost))*st.perUnit[i])
	st.dual[i] = max(st.dual[i], min(least, st.barrier.mu/slack[i]))
	st.dual[j] = max(st.price[i]-st.dual[i], min(least, st.barrier.mu/slack[j]))
	st.dual[i] = min(st.dual[i], st.price[i]-st.dual[j]+leastShare*st.price[i])
	slack[i], slack[j] = max(slack[i], st.barrier.mu/st.dual[i]), max(slack[j], st.barrier.mu/st.dual[j])
}
