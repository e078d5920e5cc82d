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
	margin = 1e-5
	// ceiling is the infeasibility that a step may rise to. Beyond it the states are no
	// trajectory, so their cost means little, and the way back is often long.
	ceiling = 0.1
	// nearlyFeasible is the infeasibility below which a step that promises a descent must deliver one.
	nearlyFeasible = 1e-4
)

func (s *Solver) markOf(it *iterate) mark { return mark{it.infeasibility, s.minimised(it), it.barrier} }

// roundings are the changes of merit and infeasibility that rounding alone can make.
func (s *Solver) roundings() (merit, infeasibility float64) {
	now := &s.now
	return 1e-14 * (math.Abs(s.minimised(now)) + s.mu*math.Abs(now.barrier) + 0.1*s.units.cost), 2e-16 * float64(s.PointSize)
}

func (s *Solver) beats(trial, old mark) bool {
	meritNoise, noise := s.roundings()
	return trial.infeasibility <= (1-margin)*old.infeasibility && old.infeasibility > noise ||
		trial.merit(s.mu) <= old.merit(s.mu)-1e-8*s.units.cost*max(0, old.infeasibility-noise)+meritNoise
}

// accepts judges the trial, given the change of merit that the slope predicts for it.
func (s *Solver) accepts(predicted float64) bool {
	trial, now, f := s.markOf(&s.trial), s.markOf(&s.now), &s.filter
	if trial.infeasibility > max(ceiling, now.infeasibility) {
		return false
	}
	meritNoise, _ := s.roundings()
	descends := predicted < 0 && -predicted/s.units.cost > 1e-2*math.Sqrt(now.infeasibility)
	delivers := trial.merit(s.mu) <= now.merit(s.mu)+1e-6*predicted+meritNoise
	if descends && now.infeasibility < nearlyFeasible {
		if !delivers {
			return false
		}
	} else if !s.beats(trial, now) {
		return false
	}
	for _, old := range f.marks[:min(f.added, len(f.marks))] {
		if !s.beats(trial, old) {
			s.progress.blocked = true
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
func (s *Solver) lowersLagrangian(d *direction, length float64) bool {
	now, trial := &s.now, &s.trial
	if trial.infeasibility > 3*ceiling || s.progress.held {
		return false
	}
	change := s.markOf(trial).merit(s.mu) - s.markOf(now).merit(s.mu)
	for i, costate := range s.costate {
		change += (costate + length*d.costate[i]) * (trial.defect[i] - now.defect[i])
	}
	for i := range s.equalities {
		e := &s.equalities[i]
		change += (e.multiplier + length*d.multiplier[i]) * (trial.point[e.at] - now.point[e.at])
	}
	for i := s.firstHard; i < len(s.sides); i++ {
		change += max(0, s.dual[i]+length*d.dual[i]) * (s.residual(trial, i) - s.residual(now, i))
	}
	return change < 0
}
