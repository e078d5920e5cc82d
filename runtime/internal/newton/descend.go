package newton

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// descend iterates from the present iterate, which has been differentiated and measured.
func (s *Solver) descend(run *nlp.Run) nlp.Outcome {
	s.progress.firstObjective = s.errors.objective
	for first := true; ; first = false {
		s.record(run)
		if outcome := s.judge(first); outcome != goOn {
			return outcome
		}
		if outcome, over := run.Exhausted(); over {
			return outcome
		}
		if !first {
			s.offer()
		}
		if s.advance() {
			continue
		}
		if outcome := s.rescue(); outcome != goOn {
			return outcome
		}
	}
}

func (s *Solver) record(run *nlp.Run) {
	p, e := &s.progress, &s.errors
	if s.restoring {
		p.note = "restoring"
	}
	run.Record(runtime.Iteration{Objective: e.objective, Violation: e.violation, Optimality: e.worst(), Step: p.length, Note: p.note})
	p.note = ""
}

// advance takes one step, and reports whether that got anywhere.
func (s *Solver) advance() bool {
	p := &s.progress
	s.linearise()
	least := p.caution
	if s.restoring {
		least = max(least, s.proximity())
	}
	for range 3 {
		if !s.factorConvex(least) {
			return false
		}
		p.length = s.search(s.chooseStep())
		if p.length > 0 {
			break
		}
		// A shorter, steeper step may do where the curvature misleads.
		least = max(firstConvexity, 1e3*s.system.convexity)
		s.filter.clear()
	}
	p.last, p.moved = s.errors, p.moved || p.size > negligible
	if p.length == 0 || !s.refresh() {
		return false
	}
	return s.watch()
}

// refresh differentiates and measures a new iterate, and keeps the units up to date.
func (s *Solver) refresh() bool {
	if !s.differentiate() {
		return false
	}
	if s.measureSizes() {
		s.rescale()
		s.releaseDamping()
		s.assess(&s.now)
		s.measureResidual()
		s.filter.clear()
	} else {
		s.followCost()
	}
	s.measure()
	return true
}

// rescue is the way out when no step helps.
func (s *Solver) rescue() nlp.Outcome {
	p := &s.progress
	switch {
	case p.warm > 0:
		return lostTrack
	case !nlp.IsFinite(s.errors.slope):
		return notFinite
	case s.horizonTraps():
		return s.stretchHorizon()
	case s.restoring:
		return s.concludeRestoration(false)
	case s.meets(loosening * s.tol):
		return nearlyDone
	case p.restorations >= mostRestorations:
		return stalled
	}
	p.restorations++
	if s.errors.breach > s.tol {
		return s.beginRestoration()
	}
	// A feasible point that is stuck gets new multipliers, but not as often.
	p.restorations += mostRestorations / 2
	return s.resume()
}
