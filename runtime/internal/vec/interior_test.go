package vec

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// reversed picks the elements of a vector from last to first, with alternating signs.
func (t trial) reversed() (slots Slots, picked func(from []float64, i int) float64) {
	slots = NewSlots(t.length)
	for i := range t.length {
		slots.Add(int32(t.length-1-i), float64(i%2*2-1))
	}
	return slots, func(from []float64, i int) float64 { return float64(i%2*2-1) * from[t.length-1-i] }
}

func TestStepsMeetTheLinearisedConditions(t *testing.T) {
	eachTrial(t, func(t trial) {
		slots, picked := t.reversed()
		slack, dual, yield, gap, step, damping := t.positive(), t.positive(), t.positive(), t.signed(), t.signed(), t.positive()
		weight, perDual, shifted, target, dualStep, slackStep := t.signed(), t.signed(), t.signed(), t.signed(), t.signed(), t.signed()
		t.Aim(target, 2, 0.5, slackStep, dualStep)
		t.same("targets", target, t.each(func(i int) float64 { return 2 - slackStep[i]*dualStep[i]/2 }))

		rhs := make([]float64, t.length)
		t.Weigh(weight, perDual, slack, dual, 0.1, yield)
		t.Press(&slots, rhs, shifted, gap, target, perDual, weight, 3, damping)
		t.StepDuals(&slots, dualStep, weight, shifted, step)
		slackLoss, dualLoss, losses, first, second := t.StepSlacks(slackStep, slack, dualStep, perDual, target)

		t.same("products", t.each(func(i int) float64 { return slack[i]*(dual[i]+dualStep[i]) + slackStep[i]*dual[i] }), target)
		t.same("residuals", t.each(func(i int) float64 { return gap[i] + picked(step, i) + slack[i] + slackStep[i] }),
			t.each(func(i int) float64 { return 0.1 * yield[i] * dualStep[i] }))
		t.same("forces", t.each(func(i int) float64 { return picked(rhs, i) + weight[i]*picked(step, i) + 3*damping[i] }), dualStep)
		lost := t.each(func(i int) float64 { return -slackStep[i] / slack[i] })
		t.same("sums", []float64{slackLoss, dualLoss, losses, first, second}, []float64{
			largestOf(lost), largestOf(t.each(func(i int) float64 { return -dualStep[i] / dual[i] })),
			floats.Sum(lost), floats.Dot(slack, dualStep), floats.Dot(slackStep, dualStep),
		})
	})
}

func TestFitTakesUpRoomThatIsNotMuchLess(t *testing.T) {
	eachTrial(t, func(t trial) {
		slots, picked := t.reversed()
		gap, before, elastic, offset, point := t.signed(), t.positive(), t.positive(), t.signed(), t.signed()
		slack, perUnit, written, price := slices.Clone(before), t.positive(), t.positive(), t.positive()
		sum, largest, breach, violation, fine := t.Fit(&slots, gap, slack, elastic, offset, point, perUnit, written, price)

		t.same("gaps", gap, t.each(func(i int) float64 { return offset[i] + picked(point, i) }))
		t.same("slacks", slack, t.each(func(i int) float64 {
			if room := elastic[i] - gap[i]; room > before[i]/2 {
				return room
			}
			return before[i]
		}))
		left := t.each(func(i int) float64 { return (gap[i] + slack[i] - elastic[i]) * perUnit[i] })
		over := func(scale []float64) []float64 {
			return t.each(func(i int) float64 { return max(0, gap[i]) * scale[i] })
		}
		t.same("sums", []float64{sum, largest, breach, violation, fine},
			[]float64{floats.Sum(left), largestOf(left), largestOf(over(perUnit)), largestOf(over(written)), floats.Sum(over(price))})
	})
}

// If a slack and its dual move along a line, the full reach takes the first of them to 0.
func TestAimReachesTheEndOfAPairThatFallsOnBothSides(t *testing.T) {
	eachTrial(t, func(t trial) {
		slack, dual, target := t.positive(), t.positive(), t.signed()
		fall := t.each(func(int) float64 { return t.random.Float64() })
		slackStep, dualStep := t.each(func(i int) float64 { return -fall[i] * slack[i] }), t.each(func(i int) float64 { return (fall[i] - 1) * dual[i] })
		t.AimFurther(target, 0, 1, 1, slackStep, dualStep, t.each(func(i int) float64 { return 1 / dual[i] }))
		t.same("products", t.each(func(i int) float64 {
			length := 1 - target[i]/(slack[i]*dual[i])
			return (slack[i] + length*slackStep[i]) * (dual[i] + length*dualStep[i])
		}), make([]float64, t.length))
	})
}

func TestStepEachDualStaysPositive(t *testing.T) {
	eachTrial(t, func(t trial) {
		before, slack, step := t.positive(), t.positive(), t.signed()
		dual := slices.Clone(before)
		t.StepEachDual(dual, 0.9, 0.1, 0.5, step, slack)
		t.same("duals", dual, t.each(func(i int) float64 {
			if z := before[i] + 0.9*step[i]; z >= 0.1*before[i] {
				return z
			}
			return max(0.1*before[i], min(before[i], 0.5/slack[i]))
		}))
	})
}

func TestLoosenRaisesOnlyLowProducts(t *testing.T) {
	eachTrial(t, func(t trial) {
		slack, dual, perUnit, most := t.positive(), t.positive(), t.positive(), t.positive()
		before, product := slices.Clone(slack), t.each(func(i int) float64 { return max(1, slack[i]*dual[i]) })
		want := t.each(func(i int) float64 { return max(slack[i], min(0.5/perUnit[i], most[i], 1/dual[i])) })
		t.Loosen(slack, dual, 1, 0.5, perUnit, most)
		t.same("products", t.each(func(i int) float64 { return slack[i] * dual[i] }), product)
		t.same("slacks", slack, want)

		slots, picked := t.reversed()
		t.GatherPositive(&slots, slack, dual, -1, before)
		t.same("GatherPositive", slack, t.each(func(i int) float64 { return max(0, -dual[i]-picked(before, i)) }))
	})
}
