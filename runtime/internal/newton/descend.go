package newton

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// descend iterates from the present iterate, which has been differentiated and measured.
func (s *Solver) descend(run *nlp.Run) nlp.Outcome {
	s.termination.firstObjective = s.errors.objective
	for first := true; ; first = false {
		s.record(run)
		if outcome := s.judge(first); outcome != goOn {
			return outcome
		}
		if outcome, over := run.Exhausted(); over {
			return outcome
		}
		if !first {
			s.incumbent.offer(s.workspace)
		}
		if s.advance() {
			continue
		}
		if outcome := s.rescue(); outcome != goOn {
			return outcome
		}
	}
}

// judge decides whether the attempt is over, or its phase.
func (s *Solver) judge(first bool) nlp.Outcome {
	switch {
	case s.units.largest > runaway:
		return s.termination.judgeRunaway()
	case s.restoring:
		return s.judgeRestoration()
	}
	switch outcome := s.termination.judge(first); {
	case outcome == stationary && !s.leaveSaddle():
		return s.termination.verdict()
	case outcome != stationary && outcome != goOn:
		return outcome
	}
	if s.warm--; s.warm == 0 {
		return lostTrack
	}
	return goOn
}

func (s *Solver) record(run *nlp.Run) {
	e := &s.errors
	if s.restoring {
		s.note = "restoring"
	}
	run.Nonconvex = run.Nonconvex || s.restoring || s.system.isRegularised()
	run.Record(runtime.Iteration{Objective: e.objective, Violation: e.violation, Optimality: e.worst(), Step: s.lineSearch.last.length, Note: s.note})
	s.note = ""
}

// advance takes one step, and reports whether that got anywhere.
func (s *Solver) advance() bool {
	const tries, steepening = 3, 1e3
	ls, least := s.lineSearch, s.lineSearch.leastRegularisation
	if s.system.linearise(); s.restoring {
		least = max(least, s.proximity())
	}
	for range tries {
		if !s.system.factorConvex(least) {
			return false
		}
		if ls.last.length = ls.search(s.barrier.chooseStep(ls.last)); ls.last.length > 0 {
			break
		}
		// A shorter, steeper step may do where the curvature misleads.
		least = max(firstRegularisation, steepening*s.system.regularisation)
		ls.filter.clear()
	}
	ls.before, ls.moved = s.errors, ls.moved || ls.last.size > negligible
	if ls.last.length == 0 || !s.refresh() {
		return false
	}
	ls.watch()
	s.barrier.watch()
	s.freeHorizon.watch()
	return s.termination.progresses() && !s.isJammed()
}

// isJammed reports whether the costates diverge, as they do under limits that the linearisation cannot meet.
func (s *Solver) isJammed() bool {
	const diverging = 1e3
	size := s.errors.costateSize / s.units.cost
	return !s.restoring && s.errors.breach > far && (size > diverging*diverging || size > diverging && s.freeHorizon.traps())
}

// refresh differentiates and measures a new iterate, and keeps the units up to date.
func (s *Solver) refresh() bool {
	if !s.differentiate() {
		return false
	}
	if s.units.measureSizes(s.now.point, s.system.isRegularised()) {
		s.rescale()
		s.releaseDamping()
		s.fit(&s.now)
		s.measureResidual()
		s.lineSearch.filter.clear()
	} else {
		s.followCost()
	}
	s.measure()
	return true
}

// rescue is the way out when no step helps.
func (s *Solver) rescue() nlp.Outcome {
	switch {
	case s.warm > 0:
		return lostTrack
	case !nlp.IsFinite(s.errors.slope):
		return notFinite
	case s.freeHorizon.traps():
		return s.stretchHorizon()
	case s.restoring:
		return s.concludeRestoration(false)
	case s.termination.meets(loosening * s.tol):
		return nearlyDone
	case s.restoration.count >= mostRestorations:
		return stalled
	}
	s.restoration.count++
	if s.errors.breach > s.tol {
		return s.beginRestoration()
	}
	// A feasible point that is stuck gets new multipliers, but not as often.
	s.restoration.count += mostRestorations / 2
	return s.resume()
}
