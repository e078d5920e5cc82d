package newton

// lineSearch decides how much of a step to take: algorithm A of Wächter and Biegler, steps 5 to 8.
type lineSearch struct {
	*workspace
	system  *system
	barrier *barrier

	filter filter
	memory
}

// memory is what the line search has learnt in the present phase.
type memory struct {
	// last is the step just taken, and before has the errors before it. moved is set once one has been more than negligible.
	last   stride
	before distance
	moved  bool
	// leastRegularisation is for the next step.
	leastRegularisation float64
	// blocked is set if an earlier iterate in the filter turned down a trial of the last step, and blocks counts such steps in a row.
	blocked bool
	blocks  int
	// trusted is set if the last step was taken with no search.
	trusted bool
}

// stride has the part of a step that was taken, and the size of the whole in units.
type stride struct{ length, size float64 }

// watch clears a filter that keeps blocking.
func (ls *lineSearch) watch() {
	const mostBlocks = 4
	if streak(&ls.blocks, ls.blocked) >= mostBlocks {
		ls.filter.clear()
	}
}

const (
	shortestStep    = 1e-9
	mostCorrections = 3
	// negligible is the size, in units, of a step that needs no test, and longest the most that is tried.
	negligible = 1e-9
	longest    = 1e3
	// distorting is the added curvature from which a step's multipliers are not used.
	distorting = 30
	// A trial is corrected if its infeasibility has grown less than correctable times, for as long as
	// each correction leaves only correctionGain of it. One that has grown wild times is cut back by deepCut.
	correctable, correctionGain, wild, deepCut = 30, 0.7, 10, 4
)

// try evaluates the iterate at a length along a step, and reports whether it is finite.
func (ls *lineSearch) try(d *direction, length float64) bool {
	return ls.place(d, length) && ls.assess(&ls.trial)
}

// place is try without the merit and the infeasibility.
func (ls *lineSearch) place(d *direction, length float64) bool {
	now, trial := &ls.now, &ls.trial
	ls.vec.AddScaled(trial.point, now.point, length, d.point)
	ls.vec.AddScaled(trial.slack[:len(ls.dual)], now.slack, length, d.slack)
	// Rounding must not carry an input over its bound.
	if bounds := ls.slots.Part(0, ls.firstHard); ls.vec.Crosses(&bounds, ls.offset, trial.point) {
		for i := range ls.sides[:ls.firstHard] {
			if side := &ls.sides[i]; side.gap(trial.point) >= 0 {
				trial.point[side.at] = side.limit - side.sign*trial.slack[i]
			}
		}
	}
	for i := range ls.equalities {
		if e := &ls.equalities[i]; e.isInput {
			trial.point[e.at] = e.limit
		}
	}
	return ls.evaluate(trial)
}

// search moves along the step as far as the filter allows. It returns the length, or 0 if there is none.
func (ls *lineSearch) search(corrected bool) float64 {
	d, toBoundary, now, trial := &ls.system.step, ls.barrier.toBoundary(), &ls.now, &ls.trial
	full, size := min(1, toBoundary*d.primalRoom), ls.length(d)
	ls.blocked, ls.last.size = false, size
	// The step's model is a convex program itself, so it needs no test unless the iteration stagnates.
	if ls.trusted = ls.IsLinear() && !ls.system.isRegularised() && !ls.barrier.holding() && full*size < longest; ls.trusted && ls.place(d, full) {
		ls.fit(trial)
		return ls.move(full, full, toBoundary)
	}
	ls.completeMerit(now)
	slope := ls.system.meritSlope(d, ls.barrier.mu)
	for length := min(full, longest/size); length >= shortestStep; {
		finite := ls.try(d, length)
		if finite && (size < negligible || ls.accepts(length*slope) || ls.lowersLagrangian(d, length)) {
			return ls.move(length, full, toBoundary)
		}
		if finite && trial.infeasibility >= now.infeasibility && trial.infeasibility < correctable*max(1, now.infeasibility) {
			if length := ls.correct(length, slope, toBoundary); length > 0 {
				ls.system.step, ls.system.spare = ls.system.spare, ls.system.step
				return ls.move(length, full, toBoundary)
			}
			ls.system.linearise()
		}
		switch {
		case corrected:
			// Only the plain Newton step is sure to descend.
			ls.system.aim(ls.barrier.mu)
			ls.system.solve(d)
			full, slope, size, corrected = min(1, toBoundary*d.primalRoom), ls.system.meritSlope(d, ls.barrier.mu), ls.length(d), false
			length = min(length, full, longest/size)
		case finite && trial.infeasibility > wild*max(ceiling, now.infeasibility):
			length /= deepCut
		default:
			length /= 2
		}
	}
	return 0
}

// correct tries second-order corrections, which bend the step to follow the
// constraints' curvature (their section 2.4). It returns the accepted length along s.spare, or 0.
func (ls *lineSearch) correct(length, slope, toBoundary float64) float64 {
	y, now, trial := ls.system, &ls.now, &ls.trial
	for range mostCorrections {
		// Each residual becomes that which the step did not remove as it should have, over the length.
		rest, per := 1-length, 1/length
		ls.vec.AddScaled(y.defect, y.defect, per, trial.defect)
		ls.vec.AddScaled(y.defect, y.defect, -per*rest, now.defect)
		for i := range ls.equalities {
			e := &ls.equalities[i]
			y.equalityResidual[i] += per * (trial.point[e.at] - e.limit - rest*(now.point[e.at]-e.limit))
		}
		for i := ls.firstHard; i < len(ls.sides); i++ {
			y.gap[i] += per * (ls.residual(trial, i) - rest*ls.residual(now, i))
		}
		before := trial.infeasibility
		ls.system.solve(&ls.system.spare)
		length = min(length, toBoundary*ls.system.spare.primalRoom)
		if !(length > shortestStep) || !ls.try(&ls.system.spare, length) {
			return 0
		}
		if ls.accepts(length * slope) {
			return length
		}
		if trial.infeasibility > correctionGain*before {
			return 0
		}
	}
	return 0
}

func (w *workspace) residual(it *iterate, i int) float64 {
	residual := it.gap[i] + it.slack[i]
	if i >= w.firstSoft {
		residual -= it.slack[w.elastic(i)]
	}
	return residual
}

// move makes the trial the present iterate, and steps the multipliers. full is the length that the limits allowed.
func (ls *lineSearch) move(length, full, toBoundary float64) float64 {
	d := &ls.system.step
	ls.adaptRegularisation(length / full)
	if ls.system.regularisation > distorting {
		ls.system.estimateMultipliers(d)
	}
	ls.now, ls.trial = ls.trial, ls.now
	dualLength, costateLength := min(1, toBoundary*d.dualRoom), length
	// Near the solution, a few multipliers on their way to 0 need not hold back the rest.
	const nearlyFree = 0.3
	if nearlyFree < dualLength && dualLength < length && ls.isNear() {
		ls.vec.StepEachDual(ls.dual, length, 1-toBoundary, ls.barrier.mu, d.dual, ls.now.slack)
		dualLength = length
	} else {
		ls.vec.AddScaled(ls.dual, ls.dual, dualLength, d.dual)
	}
	if ls.trusted {
		costateLength = dualLength
	}
	ls.vec.AddScaled(ls.costate, ls.costate, costateLength, d.costate)
	for i := range ls.equalities {
		ls.equalities[i].multiplier += costateLength * d.multiplier[i]
	}
	return length
}

// adaptRegularisation sets the least curvature of the next step, as Levenberg and
// Marquardt do, from the part of the last one that the model bore out.
func (ls *lineSearch) adaptRegularisation(part float64) {
	const least, most, poor, good, raise, lower = 1e-3, 1e3, 0.3, 0.9, 4, 10
	switch {
	case part < poor:
		ls.leastRegularisation = min(max(raise*ls.system.regularisation, least/part), most)
	case part < good:
	case ls.leastRegularisation > least:
		ls.leastRegularisation /= lower
	default:
		ls.leastRegularisation = 0
	}
}
