package vec

import "math"

// These passes work on inequalities gap + slack - elastic = 0, where the gap is
// an offset plus a signed slot of the point. Each slack has a multiplier, its dual.

// Weigh writes the inverse of each dual, and the weight with which its inequality
// resists a step: 1/(slack/dual + factor·yield).
func (u Unit) Weigh(weight, perDual, slack, dual []float64, factor float64, yield []float64) {
	perDual, slack, dual, yield = perDual[:len(weight)], slack[:len(weight)], dual[:len(weight)], yield[:len(weight)]
	if u.avx2 {
		weighAVX2(weight, perDual, slack, dual, factor, yield)
		return
	}
	for i := range weight {
		inverse := 1 / dual[i]
		perDual[i], weight[i] = inverse, 1/(slack[i]*inverse+factor*yield[i])
	}
}

// Press shifts each gap by the slack that would meet its target product, and adds
// weight·shifted - mu·damping to its slot of rhs.
func (u Unit) Press(s *Slots, rhs, shifted, gap, target, perDual, weight []float64, mu float64, damping []float64) {
	at, signs := s.at, s.signs[:len(s.at)]
	shifted, gap, target, perDual = shifted[:len(at)], gap[:len(at)], target[:len(at)], perDual[:len(at)]
	weight, damping, rhs = weight[:len(at)], damping[:len(at)], rhs[:s.reach]
	if u.avx2 {
		pressAVX2(at, signs, rhs, shifted, gap, target, perDual, weight, mu, damping)
		return
	}
	for i := range at {
		x := gap[i] + target[i]*perDual[i]
		shifted[i] = x
		rhs[at[i]] += signs[i] * (weight[i]*x - mu*damping[i])
	}
}

// StepDuals writes the steps of the duals that go with a step of the point.
func (u Unit) StepDuals(s *Slots, dualStep, weight, shifted, step []float64) {
	at, signs := s.at, s.signs[:len(s.at)]
	dualStep, weight, shifted, step = dualStep[:len(at)], weight[:len(at)], shifted[:len(at)], step[:s.reach]
	if u.avx2 {
		stepDualsAVX2(at, signs, dualStep, weight, shifted, step)
		return
	}
	for i := range at {
		dualStep[i] = weight[i] * (shifted[i] + signs[i]*step[at[i]])
	}
}

// StepSlacks writes the steps of the slacks that bring their products with the duals to the
// targets, to first order. It returns the largest parts of a slack and of a dual that the steps
// take away, and the sums of -step/slack, slack·dualStep and step·dualStep.
func (u Unit) StepSlacks(step, slack, dualStep, perDual, target []float64) (slackLoss, dualLoss, losses, first, second float64) {
	slack, dualStep, perDual, target = slack[:len(step)], dualStep[:len(step)], perDual[:len(step)], target[:len(step)]
	if u.avx2 {
		return stepSlacksAVX2(step, slack, dualStep, perDual, target)
	}
	for i := range step {
		s, change := slack[i], dualStep[i]
		fall := 0 - change*perDual[i]
		x := target[i]*perDual[i] + s*(fall-1)
		step[i] = x
		loss := 0 - x/s
		slackLoss, dualLoss = Larger(slackLoss, loss), Larger(dualLoss, fall)
		losses += loss
		first += s * change
		second += x * change
	}
	return slackLoss, dualLoss, losses, first, second
}

// Aim writes the targets mu - trust·slackStep·dualStep.
func (u Unit) Aim(target []float64, mu, trust float64, slackStep, dualStep []float64) {
	slackStep, dualStep = slackStep[:len(target)], dualStep[:len(target)]
	if u.avx2 {
		aimAVX2(target, mu, trust, slackStep, dualStep)
		return
	}
	for i := range target {
		target[i] = mu - trust*slackStep[i]*dualStep[i]
	}
}

// AimFurther writes the targets mu - w·slackStep·dualStep, for steps that aim at products of 0. w is trust,
// plus reach times how much more a pair needs if both its members fall, which leaves them short of 0.
func (u Unit) AimFurther(target []float64, mu, trust, reach float64, slackStep, dualStep, perDual []float64) {
	slackStep, dualStep, perDual = slackStep[:len(target)], dualStep[:len(target)], perDual[:len(target)]
	if u.avx2 {
		aimFurtherAVX2(target, mu, trust, reach, slackStep, dualStep, perDual)
		return
	}
	for i := range target {
		fall := 0.5 + math.Abs(dualStep[i]*perDual[i]+0.5) // the larger of the two, as they sum to 1
		target[i] = mu - (trust+reach*Larger(0, 1/(fall*fall)-1))*slackStep[i]*dualStep[i]
	}
}

// StepEachDual takes a length of their step. One that would keep less than a part of itself
// gets the product mu with its slack instead, within that part and its present value.
func (u Unit) StepEachDual(dual []float64, length, part, mu float64, step, slack []float64) {
	step, slack = step[:len(dual)], slack[:len(dual)]
	if u.avx2 {
		stepEachDualAVX2(dual, length, part, mu, step, slack)
		return
	}
	for i := range dual {
		before := dual[i]
		z, least, central := before+length*step[i], part*before, mu/slack[i]
		if before < central {
			central = before
		}
		if z < least {
			z = Larger(least, central)
		}
		dual[i] = z
	}
}

// Fit writes the gaps, and sets each slack to the room that its limit has, unless that is
// much less. It returns the sum and the largest of the residuals that remain, in units; the
// largest gap, in units and as written; and the price of the positive gaps.
func (u Unit) Fit(s *Slots, gap, slack, elastic, offset, point, perUnit, written, price []float64) (sum, largest, breach, violation, fine float64) {
	at, signs := s.at, s.signs[:len(s.at)]
	gap, slack, elastic, offset = gap[:len(at)], slack[:len(at)], elastic[:len(at)], offset[:len(at)]
	perUnit, written, price, point = perUnit[:len(at)], written[:len(at)], price[:len(at)], point[:s.reach]
	if u.avx2 {
		return fitAVX2(at, signs, gap, slack, elastic, offset, point, perUnit, written, price)
	}
	for i := range at {
		x, room := offset[i]+signs[i]*point[at[i]], slack[i]
		residual := x + room - elastic[i]
		if residual < 0.5*room {
			room, residual = room-residual, 0
		}
		gap[i], slack[i], residual = x, room, residual*perUnit[i]
		sum += residual
		largest, breach, violation = Larger(largest, residual), Larger(breach, x*perUnit[i]), Larger(violation, x*written[i])
		fine += price[i] * Larger(0, x)
	}
	return sum, largest, breach, violation, fine
}

// Loosen raises each product of a slack and its dual that is below mu to that. The
// slack grows first, but to no more than even units nor than most.
func (u Unit) Loosen(slack, dual []float64, mu, even float64, perUnit, most []float64) {
	dual, perUnit, most = dual[:len(slack)], perUnit[:len(slack)], most[:len(slack)]
	if u.avx2 {
		loosenAVX2(slack, dual, mu, even, perUnit, most)
		return
	}
	for i := range slack {
		s, z, limit := slack[i], dual[i], most[i]
		wanted := 1 / Larger(perUnit[i]/even, z/mu)
		if limit < wanted {
			wanted = limit
		}
		s = Larger(s, wanted)
		slack[i], dual[i] = s, Larger(z, mu/s)
	}
}
