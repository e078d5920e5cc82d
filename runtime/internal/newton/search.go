package newton

const (
	shortestStep    = 1e-9
	mostCorrections = 3
	// negligible is the length, in units, of a step that needs no test.
	negligible = 1e-9
)

// try evaluates the iterate at a length along a step, and reports whether it is finite.
func (s *Solver) try(d *direction, length float64) bool {
	now, trial := &s.now, &s.trial
	addScaled(trial.point, now.point, length, d.point)
	addScaled(trial.slack[:len(s.dual)], now.slack, length, d.slack)
	// Rounding must not carry an input over its bound.
	for i := range s.sides[:s.firstHard] {
		if side := &s.sides[i]; side.gap(trial.point) >= 0 {
			trial.point[side.at] = side.limit - side.sign*trial.slack[i]
		}
	}
	for i := range s.equalities {
		if e := &s.equalities[i]; e.isInput {
			trial.point[e.at] = e.limit
		}
	}
	return s.evaluate(trial) && s.assess(trial)
}

// addScaled writes a + factor·b.
func addScaled(to, a []float64, factor float64, b []float64) {
	a, b = a[:len(to)], b[:len(to)]
	for i := range to {
		to[i] = a[i] + factor*b[i]
	}
}

// search moves along the step as far as the filter allows. It returns the length, or 0 if there is none.
func (s *Solver) search(corrected bool) float64 {
	d, reach := &s.step, s.reach()
	longest, slope, size := min(1, reach*d.primalRoom), s.meritSlope(d), s.length(d)
	length := min(longest, tune.longest/size)
	s.progress.blocked, s.progress.size = false, size
	for first := true; length >= shortestStep; first = false {
		finite := s.try(d, length)
		if finite && (size < negligible || s.accepts(length, slope) || s.lowersLagrangian(d, length)) {
			s.adaptCaution(length/longest, slope)
			return s.move(d, length, reach)
		}
		if (first || tune.socAlways > 0) && finite && s.trial.infeasibility >= s.now.infeasibility && s.trial.infeasibility < tune.socMost*max(1, s.now.infeasibility) {
			if length := s.correct(length, slope, reach); length > 0 {
				s.adaptCaution(length/longest, slope)
				return s.move(&s.kept, length, reach)
			}
			s.linearise()
		}
		if first && corrected {
			// Only the plain Newton step is sure to descend.
			s.aim(s.mu)
			s.solve(d)
			slope, size = s.meritSlope(d), s.length(d)
			longest = min(1, reach*d.primalRoom)
			length = min(longest, tune.longest/size, length)
			continue
		}
		if finite && s.trial.infeasibility > 10*max(tune.ceiling, s.now.infeasibility) {
			length /= 2
		}
		length /= 2
	}
	return 0
}

// correct tries second-order corrections, which bend the step to follow the
// constraints' curvature. It returns the accepted length along s.kept, or 0.
func (s *Solver) correct(length, slope, reach float64) float64 {
	y, now, trial := &s.system, &s.now, &s.trial
	for range mostCorrections {
		// Each residual becomes that which the step did not remove as it should have, over the length.
		rest, per := 1-length, 1/length
		for i := range y.defect {
			y.defect[i] += per * (trial.defect[i] - rest*now.defect[i])
		}
		for i := range s.equalities {
			e := &s.equalities[i]
			y.miss[i] += per * (trial.point[e.at] - e.limit - rest*(now.point[e.at]-e.limit))
		}
		for i := s.firstHard; i < len(s.sides); i++ {
			y.gap[i] += per * (s.residual(trial, i) - rest*s.residual(now, i))
		}
		before := trial.infeasibility
		s.solve(&s.kept)
		length = min(length, reach*s.kept.primalRoom)
		if !(length > shortestStep) || !s.try(&s.kept, length) {
			return 0
		}
		if s.accepts(length, slope) {
			return length
		}
		if trial.infeasibility > tune.socRate*before {
			return 0
		}
	}
	return 0
}

func (s *Solver) residual(it *iterate, i int) float64 {
	residual := s.sides[i].gap(it.point) + it.slack[i]
	if i >= s.firstSoft {
		residual -= it.slack[s.elastic(i)]
	}
	return residual
}

// move makes the trial the present iterate, and steps the multipliers.
func (s *Solver) move(d *direction, length, reach float64) float64 {
	if s.system.convexity > tune.reestimate {
		if d == &s.kept {
			s.step, s.kept, d = s.kept, s.step, &s.step
		}
		s.estimateMultipliers(d)
	}
	s.now, s.trial = s.trial, s.now
	taken := length
	if tune.dualStep > 0 && s.Model.LinearQuadratic {
		length = min(1, reach*d.dualRoom)
	}
	addScaled(s.costate, s.costate, length, d.costate)
	for i := range s.equalities {
		s.equalities[i].multiplier += length * d.multiplier[i]
	}
	addScaled(s.dual, s.dual, min(1, reach*d.dualRoom), d.dual)
	return taken
}

// adaptCaution sets the least curvature of the next step, as Levenberg and
// Marquardt do, from the part of the last one that the model bore out.
func (s *Solver) adaptCaution(part, slope float64) {
	p := &s.progress
	switch {
	case part < tune.cautionAt:
		p.caution = min(max(4*s.system.convexity, tune.d/part), 1e3)
	case part < 0.9:
	case p.caution > tune.e:
		p.caution /= tune.cautionDecay
	default:
		p.caution = 0
	}
}
