package newton

import "math"

// mark is an iterate as the filter sees it. Keeping the barrier apart lets it stay valid when mu changes.
type mark struct{ infeasibility, cost, barrier float64 }

func (m mark) merit(mu float64) float64 { return m.cost + mu*m.barrier }

// filter remembers recent iterates, each of which a new one must beat in merit or in infeasibility.
type filter struct {
	marks [32]mark
	added int
}

func (f *filter) clear() { f.added = 0 }

func (f *filter) add(m mark) {
	f.marks[f.added%len(f.marks)] = m
	f.added++
}

const (
	// A trial beats an iterate by margin of its infeasibility, or by meritMargin times that in merit: equation 18 of Wächter and Biegler.
	margin, meritMargin = 1e-5, 1e-8
	// switching and armijo are δ and η of their equations 19 and 20.
	switching, armijo = 1e-2, 1e-6
	// ceiling is the infeasibility that a step may rise to. Beyond it the states are no
	// trajectory, so their cost means little, and the way back is often long.
	ceiling = 0.1
	// nearlyFeasible is the infeasibility below which a step that promises a descent must deliver one.
	nearlyFeasible = 1e-4
)

func (w *workspace) markOf(it *iterate) mark {
	return mark{it.infeasibility, w.minimised(it), it.barrier}
}

// roundings are the changes of merit and infeasibility that rounding alone can make.
func (ls *lineSearch) roundings() (merit, infeasibility float64) {
	const epsilon, cancelled = 2e-16, 0.1 // terms of that part of its unit may cancel in the cost
	now := &ls.now
	return roundoff * (math.Abs(ls.minimised(now)) + ls.barrier.mu*math.Abs(now.barrier) + cancelled*ls.units.cost), epsilon * float64(ls.PointSize)
}

func (ls *lineSearch) beats(trial, old mark) bool {
	meritNoise, noise := ls.roundings()
	return trial.infeasibility <= (1-margin)*old.infeasibility && old.infeasibility > noise ||
		trial.merit(ls.barrier.mu) <= old.merit(ls.barrier.mu)-meritMargin*ls.units.cost*max(0, old.infeasibility-noise)+meritNoise
}

// accepts judges the trial, given the change of merit that the slope predicts for it.
func (ls *lineSearch) accepts(predicted float64) bool {
	trial, now, f := ls.markOf(&ls.trial), ls.markOf(&ls.now), &ls.filter
	if trial.infeasibility > max(ceiling, now.infeasibility) {
		return false
	}
	meritNoise, _ := ls.roundings()
	descends := predicted < 0 && -predicted/ls.units.cost > switching*math.Sqrt(now.infeasibility)
	delivers := trial.merit(ls.barrier.mu) <= now.merit(ls.barrier.mu)+armijo*predicted+meritNoise
	if descends && now.infeasibility < nearlyFeasible {
		if !delivers {
			return false
		}
	} else if !ls.beats(trial, now) {
		return false
	}
	for _, old := range f.marks[:min(f.added, len(f.marks))] {
		if !ls.beats(trial, old) {
			ls.blocked = true
			return false
		}
	}
	if !descends || !delivers {
		f.add(now)
	}
	return true
}

// lowersLagrangian is a second chance for a trial that stays nearly feasible.
// Along a curved valley a good step raises both the cost and the infeasibility,
// but lowers the Lagrangian of the new multipliers.
func (ls *lineSearch) lowersLagrangian(d *direction, length float64) bool {
	const valleyCeiling = 3 * ceiling
	now, trial := &ls.now, &ls.trial
	if trial.infeasibility > valleyCeiling || ls.barrier.held {
		return false
	}
	change := ls.markOf(trial).merit(ls.barrier.mu) - ls.markOf(now).merit(ls.barrier.mu)
	moved := ls.system.spare.costate // which is free until a correction
	ls.vec.AddScaled(moved, trial.defect, -1, now.defect)
	change += ls.vec.Dot(moved, ls.costate) + length*ls.vec.Dot(moved, d.costate)
	for i := range ls.equalities {
		e := &ls.equalities[i]
		change += (e.multiplier + length*d.multiplier[i]) * (trial.point[e.at] - now.point[e.at])
	}
	for i := ls.firstHard; i < len(ls.sides); i++ {
		change += max(0, ls.dual[i]+length*d.dual[i]) * (ls.residual(trial, i) - ls.residual(now, i))
	}
	return change < 0
}
