package newton

const (
	shortestStep    = 1e-9
	mostCorrections = 3
	// negligible is the size, in units, of a step that needs no test, and longest the most that is tried.
	negligible = 1e-9
	longest    = 1e3
	// distorting is the added curvature from which a step's multipliers are not used.
	distorting = 30
)

// try evaluates the iterate at a length along a step, and reports whether it is finite.
func (s *Solver) try(d *direction, length float64) bool {
	return s.place(d, length) && s.assess(&s.trial)
}

// place is try without the merit and the infeasibility.
func (s *Solver) place(d *direction, length float64) bool {
	now, trial := &s.now, &s.trial
	s.vec.AddScaled(trial.point, now.point, length, d.point)
	s.vec.AddScaled(trial.slack[:len(s.dual)], now.slack, length, d.slack)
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
	return s.evaluate(trial)
}

// search moves along the step as far as the filter allows. It returns the length, or 0 if there is none.
func (s *Solver) search(corrected bool) float64 {
	d, reach, now, trial := &s.step, s.reach(), &s.now, &s.trial
	full, slope, size := min(1, reach*d.primalRoom), s.meritSlope(d), s.length(d)
	s.progress.blocked, s.progress.size = false, size
	for length := min(full, longest/size); length >= shortestStep; {
		finite := s.try(d, length)
		if finite && (size < negligible || s.accepts(length*slope) || s.lowersLagrangian(d, length)) {
			return s.move(length, full, reach)
		}
		if finite && trial.infeasibility >= now.infeasibility && trial.infeasibility < 30*max(1, now.infeasibility) {
			if length := s.correct(length, slope, reach); length > 0 {
				s.step, s.kept = s.kept, s.step
				return s.move(length, full, reach)
			}
			s.linearise()
		}
		switch {
		case corrected:
			// Only the plain Newton step is sure to descend.
			s.aim(s.mu)
			s.solve(d)
			full, slope, size, corrected = min(1, reach*d.primalRoom), s.meritSlope(d), s.length(d), false
			length = min(length, full, longest/size)
		case finite && trial.infeasibility > 10*max(ceiling, now.infeasibility):
			length /= 4
		default:
			length /= 2
		}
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
		if s.accepts(length * slope) {
			return length
		}
		if trial.infeasibility > 0.7*before {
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

// move makes the trial the present iterate, and steps the multipliers. full is the length that the limits allowed.
func (s *Solver) move(length, full, reach float64) float64 {
	d := &s.step
	s.adaptCaution(length / full)
	if s.system.convexity > distorting {
		s.estimateMultipliers(d)
	}
	s.now, s.trial = s.trial, s.now
	s.vec.AddScaled(s.costate, s.costate, length, d.costate)
	for i := range s.equalities {
		s.equalities[i].multiplier += length * d.multiplier[i]
	}
	s.vec.AddScaled(s.dual, s.dual, min(1, reach*d.dualRoom), d.dual)
	return length
}

// adaptCaution sets the least curvature of the next step, as Levenberg and
// Marquardt do, from the part of the last one that the model bore out.
func (s *Solver) adaptCaution(part float64) {
	const least, most = 1e-3, 1e3
	switch p := &s.progress; {
	case part < 0.3:
		p.caution = min(max(4*s.system.convexity, least/part), most)
	case part < 0.9:
	case p.caution > least:
		p.caution /= 10
	default:
		p.caution = 0
	}
}
