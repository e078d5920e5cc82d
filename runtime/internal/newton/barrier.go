package newton

import "math"

// far is the error from which a linearisation is not to be trusted.
const far = 1e-2

func (s *Solver) farOff() bool {
	return !s.Model.LinearQuadratic && max(s.errors.primal, s.errors.dual) > far
}

// share is the barrier parameter at which the gap is a given size.
func (s *Solver) share(gap float64) float64 { return gap / float64(max(1, len(s.dual))) }

// leastMu is the barrier parameter at which the gap is safely within the tolerance.
func (s *Solver) leastMu() float64 { return s.share(0.05 * s.tol * s.errors.gapUnit) }

// chooseStep sets mu and finds the step. It reports whether that has Mehrotra's correction in it.
func (s *Solver) chooseStep() (corrected bool) {
	if len(s.dual) == 0 {
		s.solve(&s.step)
		return false
	}
	corrected = !s.progress.holding()
	if corrected {
		s.predict()
	} else {
		s.lowerMuIfSolved()
		s.aim(s.mu)
	}
	s.solve(&s.step)
	return !s.widen() && corrected
}

// predict sets mu by how far a step with no barrier would close the gap, and
// aims the next step to make up for that one's second-order error.
func (s *Solver) predict() {
	d := &s.step
	s.aim(0)
	s.solve(d)
	primal, dual := min(1, d.primalRoom), min(1, d.dualRoom)
	slackStep, dualStep := d.slack[:len(s.dual)], d.dual[:len(s.dual)]
	// The targets and the trial's slacks are free until the corrector.
	duals, slacks := s.system.target[:len(s.dual)], s.trial.slack[:len(s.dual)]
	s.vec.AddScaled(duals, s.dual, dual, dualStep)
	s.vec.AddScaled(slacks, s.now.slack, primal, slackStep)
	gap := s.vec.Dot(duals, slacks)
	ratio := min(1, max(0, gap/s.errors.gap))
	// Added curvature shortens the predictor, which then promises too much.
	ratio *= ratio * ratio
	if s.system.convexity > 1e-4 {
		ratio = max(ratio, 0.3)
	}
	s.mu = max(s.share(ratio*s.errors.gap), s.leastMu())

	// The error of a step that goes only a little way is no guide.
	s.aim(s.mu)
	target, trust := s.system.target[:len(s.dual)], min(1, 4*primal*dual)
	s.vec.AddProduct(target, target, -trust, slackStep, dualStep)
}

// lowerMuIfSolved is Fiacco and McCormick's rule.
func (s *Solver) lowerMuIfSolved() {
	e, p := &s.errors, &s.progress
	level := s.mu / s.share(s.units.cost)
	if max(e.primal, e.dual) <= 10*level && s.share(e.gap) <= 10*s.mu || p.size < negligible && p.length == 1 {
		s.mu = max(s.mu*min(0.2, math.Sqrt(level)), s.leastMu())
		p.release()
	}
}

// widen raises mu if the limits block the step and a higher barrier frees it. It reports whether it did.
func (s *Solver) widen() (widened bool) {
	highest := s.share(max(3*s.units.cost, 0.3*s.errors.pull))
	for range 2 {
		room, mu := s.step.room(), min(10*max(s.mu, s.share(s.errors.gap)), highest)
		if room >= 0.1 || mu < 1.5*s.mu || s.progress.warm > 0 {
			break
		}
		s.aim(mu)
		if s.solve(&s.kept); s.kept.room() < room {
			s.aim(s.mu)
			break
		}
		s.step, s.kept, s.mu, widened = s.kept, s.step, mu, true
	}
	return widened
}

// reach is the part of the way to a limit that a step may go.
func (s *Solver) reach() float64 {
	if s.farOff() {
		return 0.95
	}
	return 1 - min(0.01, max(s.mu/s.share(s.units.cost), s.errors.primal, 1e-8))
}
