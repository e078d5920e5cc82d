package newton

import "math"

// leastMu is the barrier parameter at which the gap is safely within the tolerance.
func (s *Solver) leastMu() float64 {
	return 0.05 * s.tol * s.errors.gapUnit / float64(max(1, len(s.dual)))
}

// chooseStep sets mu and finds the step. It reports whether that has Mehrotra's correction in it.
func (s *Solver) chooseStep() (corrected bool) {
	if len(s.dual) == 0 {
		s.solve(&s.step)
		return false
	}
	if s.progress.holding() {
		s.lowerMuIfSolved()
		s.aim(s.mu)
		s.solve(&s.step)
		s.widen()
		return false
	}
	d, e, pairs := &s.step, &s.errors, float64(len(s.dual))
	s.aim(0)
	s.solve(d)
	primal, dual := min(1, d.primalRoom), min(1, d.dualRoom)
	gap, slack, slackStep, dualStep := 0.0, s.now.slack[:len(s.dual)], d.slack[:len(s.dual)], d.dual[:len(s.dual)]
	for i, z := range s.dual {
		gap += (slack[i] + primal*slackStep[i]) * (z + dual*dualStep[i])
	}
	ratio := min(1, max(0, gap/e.gap))
	// The predictor does not see the model's curvature. A barrier that falls ahead
	// of the other errors pins the iterates to the wrong limits.
	lag := math.Pow(min(1, max(e.primal, e.dual)), tune.lagPower) * tune.lag * s.units.cost / pairs
	mean := e.gap / pairs
	if s.system.convexity > tune.nonconvex {
		lag = max(lag, tune.nonconvexRate*mean)
	}
	s.mu = max(ratio*ratio*ratio*mean, min(lag, tune.lagCap*mean), s.leastMu())

	s.aim(s.mu)
	target, trust := s.system.target[:len(s.dual)], min(1, tune.trust*primal*dual)
	for i := range target {
		target[i] -= trust * slackStep[i] * dualStep[i]
	}
	s.solve(d)
	return !s.widen()
}

// widen raises mu if the limits block the step and a higher barrier frees it. It reports whether it did.
func (s *Solver) widen() (widened bool) {
	pairs := float64(len(s.dual))
	for range 2 {
		room, mu := min(s.step.primalRoom, s.step.dualRoom), min(tune.raise*max(s.mu, s.errors.gap/pairs), tune.raiseCap*max(s.units.cost, tune.b*s.errors.pull)/pairs)
		if room >= tune.blockedAt || mu < 1.5*s.mu || s.progress.warm > 0 {
			break
		}
		s.aim(mu)
		if s.solve(&s.kept); min(s.kept.primalRoom, s.kept.dualRoom) < tune.c*room {
			s.aim(s.mu)
			break
		}
		s.step, s.kept, s.mu, widened = s.kept, s.step, mu, true
	}
	return widened
}

func (s *Solver) farOff() bool {
	return !s.Model.LinearQuadratic && max(s.errors.primal, s.errors.dual) > 1e-2
}

// lowerMuIfSolved is Fiacco and McCormick's rule.
func (s *Solver) lowerMuIfSolved() {
	e, pairs := &s.errors, float64(len(s.dual))
	level := s.mu * pairs / s.units.cost
	if max(e.primal, e.dual) > tune.solved*level || e.gap > 10*s.mu*pairs {
		return
	}
	s.mu = max(s.mu*min(0.2, math.Sqrt(level)), s.leastMu())
	s.progress.release()
}

// reach is the part of the way to a limit that a step may go.
func (s *Solver) reach() float64 {
	if s.farOff() {
		return tune.farReach
	}
	return max(tune.reach, 1-max(s.mu*float64(len(s.dual))/s.units.cost, min(s.errors.primal, 1e-2), 1e-8))
}
