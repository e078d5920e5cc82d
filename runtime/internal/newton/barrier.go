package newton

import "math"

// barrier chooses μ, the product that each pair of a slack and a multiplier aims for.
type barrier struct {
	*workspace
	system *system

	mu     float64
	temper Temper
	// held is set while mu waits for its barrier problem to be solved.
	held bool
	// leastError is the least so far, and stagnant how many iterations ago that was.
	leastError float64
	stagnant   int
}

func (b *barrier) holding() bool { return b.held || b.temper == Careful }

func (b *barrier) release() { b.held, b.leastError, b.stagnant = false, 0, 0 }

// watch holds mu once the error stagnates, as in section 5 of Nocedal, Wächter and Waltz (SIAM J. Optim. 19, 2009).
func (b *barrier) watch() {
	const holdShare = 0.8 // of the mean product
	e := &b.errors
	// The gap's own unit moves with the cost, so here it is taken in a steadier one.
	worst := max(e.primal, e.dual, e.gap/b.units.cost)
	if b.stagnant++; worst < improvement*b.leastError || b.leastError == 0 {
		b.leastError, b.stagnant = worst, 0
	}
	if !b.held && b.stagnant >= holdAfter && len(b.dual) > 0 {
		b.held, b.mu = true, max(b.mu, b.share(holdShare*e.gap))
	}
}

const (
	// improvement is the part of an error that counts as less.
	improvement = 0.9
	// holdAfter is how many iterations may pass without that before mu is held.
	holdAfter = 8
)

// far is the error from which a linearisation is not to be trusted.
const far = 1e-2

func (w *workspace) isNear() bool { return max(w.errors.primal, w.errors.dual) <= far }

func (w *workspace) farOff() bool { return !w.IsLinear() && !w.isNear() }

// share is the barrier parameter at which the gap is a given size.
func (w *workspace) share(gap float64) float64 { return gap / float64(max(1, len(w.dual))) }

// leastMu is the barrier parameter at which the gap is safely within the tolerance.
func (w *workspace) leastMu() float64 {
	const safety = 0.05
	return w.share(safety * w.tol * w.errors.gapUnit)
}

// chooseStep sets mu and finds the step. It reports whether that has Mehrotra's correction in it.
func (b *barrier) chooseStep(last stride) (corrected bool) {
	if len(b.dual) == 0 {
		b.system.solve(&b.system.step)
		return false
	}
	corrected = !b.holding()
	if corrected {
		b.predict()
	} else {
		b.lowerMuIfSolved(last)
		b.system.aim(b.mu)
	}
	b.system.solve(&b.system.step)
	return !b.widen() && corrected
}

// predict sets mu by how far a step with no barrier would close the gap, and
// aims the next step to make up for that one's second-order error (Mehrotra, SIAM J. Optim. 2, 1992).
func (b *barrier) predict() {
	const trustedFrom = 0.25 // the product of the two lengths
	const reachingFrom, reach = 0.5, 0.8
	d := &b.system.step
	b.system.aim(0)
	b.system.solveFor(d, nil)
	primal, dual := min(1, d.primalRoom), min(1, d.dualRoom)
	// The step aims every product at 0, which leaves two sums to tell the gap at any lengths.
	gap := (1-primal)*b.errors.gap + (dual-primal)*d.first + primal*dual*d.second
	ratio := min(1, max(0, gap/b.errors.gap))
	// Added curvature shortens the predictor, which then promises too much.
	ratio *= ratio * ratio
	const telling, leastRatio = 1e-4, 0.3
	if b.system.regularisation > telling {
		ratio = max(ratio, leastRatio)
	}
	b.mu = max(b.share(ratio*b.errors.gap), b.leastMu())

	// The error of a step that goes only a little way is no guide.
	target, trust := b.system.target[:len(b.dual)], min(1, primal*dual/trustedFrom)
	// Limits that are barely active, as at the ends of every arc, would otherwise close the gap only sevenfold a step.
	if b.system.mu = b.mu; min(primal, dual) > reachingFrom && b.isNear() && len(b.Model.Path.Hessian) > 0 {
		b.vec.AimFurther(target, b.mu, trust, reach, d.slack, d.dual, b.system.perDual)
	} else {
		b.vec.Aim(target, b.mu, trust, d.slack, d.dual)
	}
}

// lowerMuIfSolved is Fiacco and McCormick's rule: equation 7 of Wächter and Biegler.
func (b *barrier) lowerMuIfSolved(last stride) {
	const solved, fall = 10, 0.2 // κε and κμ
	e := &b.errors
	level := b.mu / b.share(b.units.cost)
	if max(e.primal, e.dual) <= solved*level && b.share(e.gap) <= solved*b.mu || last.size < negligible && last.length == 1 {
		b.mu = max(b.mu*min(fall, math.Sqrt(level)), b.leastMu())
		b.release()
	}
}

// widen raises mu if the limits block the step and a higher barrier frees it. It reports whether it did.
func (b *barrier) widen() (widened bool) {
	const (
		blocked, growth, leastGrowth = 0.1, 10, 1.5
		mostInCosts, mostInCostates  = 3, 0.3 // the widest gap
	)
	highest := b.share(max(mostInCosts*b.units.cost, mostInCostates*b.errors.costateSize))
	for range 2 {
		room, mu := b.system.step.room(), min(growth*max(b.mu, b.share(b.errors.gap)), highest)
		if room >= blocked || mu < leastGrowth*b.mu || b.warm > 0 {
			break
		}
		b.system.aim(mu)
		if b.system.solve(&b.system.spare); b.system.spare.room() < room {
			b.system.aim(b.mu)
			break
		}
		b.system.step, b.system.spare, b.mu, widened = b.system.spare, b.system.step, mu, true
	}
	return widened
}

// toBoundary is τ, the fraction to the boundary: the part of the way to a limit that a step may go.
func (b *barrier) toBoundary() float64 {
	const whileFar, mostLeft, leastLeft = 0.95, 0.01, 1e-8
	if b.farOff() {
		return whileFar
	}
	return 1 - min(mostLeft, max(b.mu/b.share(b.units.cost), b.errors.primal, leastLeft))
}
