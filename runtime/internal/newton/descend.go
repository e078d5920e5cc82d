package newton

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

var (
	optimal    = nlp.Outcome{Status: runtime.Optimal, Message: "the first-order conditions hold"}
	nearlyDone = nlp.Outcome{
		Status:  runtime.Feasible,
		Message: "the constraints hold, but rounding or a kink keeps the first-order conditions from reaching the tolerance",
	}
	plateau = nlp.Outcome{
		Status:  runtime.Feasible,
		Message: "the constraints hold, but the objective is flat here, so no slope shows whether there is a better point; try --method pgsj",
	}
	infeasible = nlp.Outcome{Status: runtime.Infeasible, Message: "no point nearby meets the constraints"}
	unbounded  = nlp.Outcome{Status: runtime.Unbounded, Message: "the objective keeps improving as the unknowns run away"}
	notFinite  = nlp.Outcome{Status: runtime.NotFinite, Message: "the model or its slope is not finite"}
	stalled    = nlp.Outcome{Status: runtime.Stalled, Message: "no step improves on the last point"}
	// lostTrack ends a warm start that is no use. It never leaves the package.
	lostTrack = nlp.Outcome{Status: runtime.Stalled, Message: "the warm start is too far from the solution"}
	// goOn is the outcome of an iteration that does not end the attempt.
	goOn = nlp.Outcome{}
)

func unfinished(status runtime.Status) bool {
	return status == runtime.IterationLimit || status == runtime.TimeLimit || status == runtime.Canceled || status == runtime.Stalled
}

const (
	// runaway is the size of an unknown that counts as infinite.
	runaway = 1e20
	// longestDrift is how many iterations an unknown may go on growing once the slope has faded.
	longestDrift = 25
	// loosening turns the tolerance into that of an answer that is only feasible.
	loosening = 1e3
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

// judge decides whether the attempt is over, or its phase.
func (s *Solver) judge(first bool) nlp.Outcome {
	p, e := &s.progress, &s.errors
	if s.units.largest > runaway {
		if e.breach < 1e-3 && s.defectsWithin(0.1) && !s.restoring && e.objective < p.firstObjective {
			return unbounded
		}
		return stalled
	}
	if s.restoring {
		return s.judgeRestoration()
	}
	// Limits that are redundant up to the integrator's error keep a residual that no step removes.
	conditions := streak(&p.holds, s.converged(s.tol) && s.slopeIsCredible())
	converged := conditions > 3 || conditions > 0 && s.objectiveSettled()
	// The slope also fades on the way to infinity, so an unknown must have stopped growing.
	growing := s.units.growing && !first && (!s.Model.LinearQuadratic || s.system.convexity > 0)
	switch drift := streak(&p.drifting, converged && growing); {
	case drift > longestDrift || converged && drift == 0 && s.hasFaded():
		return unbounded
	case converged && drift == 0 && !s.leaveSaddle():
		return s.verdict()
	case streak(&p.near, !converged && s.converged(loosening*s.tol) && s.slopeIsCredible()) > 30 && p.since > 10:
		return nearlyDone
	}
	if p.warm--; p.warm == 0 {
		return lostTrack
	}
	return goOn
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
		if p.length = s.search(s.chooseStep()); p.length > 0 {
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
	if s.measureSizes() && !s.restoring {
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
	case s.converged(loosening*s.tol) && s.slopeIsCredible():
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
