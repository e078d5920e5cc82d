package driver

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

const (
	// firstWindow is the width of the first windows, in steps. One sweep of them gets about 2/windowShare of the budget.
	firstWindow, windowShare = 6, 8
	// A search among the switches may move each by switchReach steps, and gets 1/switchShare of the budget.
	switchReach, switchShare = 3, 80
	// One around a rounding gets 1/seedShare. Each rounding is marginGrowth times as reluctant as the one before.
	seedShare, marginGrowth = 60, 1.5
)

// improve searches the neighbourhoods of the best schedule, ever wider, and reports whether no better one is left.
func (s *search) improve(budget int) bool {
	steps := len(s.steps)
	allow := func(part int) bool {
		s.limit = budget
		spent := s.spent() || !s.mayImprove(s.relaxation.cost)
		s.limit = min(budget, s.progress()+max(1, part))
		return !spent
	}
	// A relaxation says little of how many switches are best, so roundings with ever fewer are searched around.
	for margin := s.times[1] - s.times[0]; margin < s.times[steps]-s.times[0] && s.hasSwitchRules(); margin *= marginGrowth {
		for _, lead := range [...]float64{0, margin / 3, -margin / 3} {
			copy(s.trial.plan, s.relaxation.plan)
			if allow(budget/seedShare) && s.round(s.trial.plan, func(k int) []float64 { return s.record(&s.relaxation, k) }, s.owed, reluctance{margin, lead}) {
				s.searchFrom(s.reopen(s.trial.plan, 0, 0, switchReach))
			}
		}
	}
	for width, last := firstWindow, math.Inf(1); allow(0); last = s.best.cost {
		// What one run gives must often be made up far from it, by moving the other switches.
		for at := -1; at < len(s.best.plan) && allow(budget/switchShare); at = s.runAfter(at) {
			s.searchFrom(s.withoutRun(at))
		}
		for from := 0; (from == 0 || from+width/2 < steps) && allow(budget/windowShare*width/steps); from += width / 2 {
			if s.searchFrom(s.reopen(s.best.plan, from, from+width, 0)) && width >= steps {
				return s.exhaustive
			}
		}
		if s.best.cost >= last-closed*math.Abs(last) {
			width += width / 2
		}
	}
	return !s.mayImprove(s.relaxation.cost)
}

// reopen returns a schedule, freed on a window of steps and within a reach of each switch.
func (s *search) reopen(plan schedule, from, past, reach int) *subproblem {
	root := s.child(0, 0)
	s.free(root.plan)
	for control := range s.integers {
		best, row := s.row(plan, control), s.row(root.plan, control)
		for k := range row {
			isFree := from <= k && k < past
			for _, near := range best[max(0, k-reach):min(len(best), k+reach+1)] {
				isFree = isFree || near != best[k]
			}
			if !isFree {
				row[k] = best[k]
			}
		}
	}
	return root
}

// runAfter returns where the best schedule next changes its value or its control.
func (s *search) runAfter(at int) int {
	for at++; at < len(s.best.plan) && at%len(s.steps) > 0 && s.best.plan[at] == s.best.plan[at-1]; {
		at++
	}
	return at
}

// withoutRun returns the best schedule with its switches free to move, and with the run that starts at a place, if any, joined to its neighbour.
func (s *search) withoutRun(at int) *subproblem {
	root := s.reopen(s.best.plan, 0, 0, switchReach)
	if at < 0 {
		return root
	}
	past, neighbour := s.runAfter(at), at-1
	if at%len(s.steps) == 0 {
		neighbour = min(past, at+len(s.steps)-1)
	}
	for i := at; i < past; i++ {
		root.plan[i] = s.best.plan[neighbour]
	}
	return root
}

func (s *search) hasSwitchRules() bool {
	return slices.ContainsFunc(s.integers, func(integer kernel.Integer) bool { return integer.Counted || len(integer.Dwells) > 0 })
}
