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
	// patience is how many iterations may pass with no new best error.
	patience = 150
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
		if outcome := s.recover(); outcome != goOn {
			return outcome
		}
	}
}

func (s *Solver) record(run *nlp.Run) {
	p, e := &s.progress, &s.errors
	if s.restoring {
		p.note = "restoring"
	}
	debug(s, run)
	run.Record(runtime.Iteration{Objective: e.objective, Violation: e.violation, Optimality: e.worst(), Step: p.length, Note: p.note})
	p.note = ""
}

// judge decides whether the attempt is over, or its phase.
func (s *Solver) judge(first bool) nlp.Outcome {
	p, e := &s.progress, &s.errors
	if s.units.largest > runaway {
		if e.breach < 1e-3 && !s.restoring && e.objective < p.firstObjective {
			return unbounded
		}
		return stalled
	}
	if s.restoring {
		return s.judgeRestoration()
	}
	converged := s.converged(s.tol)
	if drift := count(&p.drifting, converged && s.units.growing && !first && (!s.Model.LinearQuadratic || s.system.convexity > 0)); drift > longestDrift || converged && drift == 0 && s.hasFaded() {
		return unbounded
	} else if converged && drift == 0 && !s.leaveSaddle() {
		return optimal
	}
	if count(&p.near, !converged && s.converged(loosening*s.tol)) > 30 && p.since > 10 {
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
		least = max(1e-2, 1e3*s.system.convexity)
		s.filter.clear()
	}
	p.lastGap, p.moved = s.errors.gap, p.moved || p.size > negligible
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
	} else if cost := s.measureCost(); cost > 2*s.units.cost || cost < s.units.cost/2 {
		s.units.cost = cost
	}
	s.measure()
	return true
}

// watch reacts to poor progress, and reports whether to go on in this phase.
func (s *Solver) watch() bool {
	p, e := &s.progress, &s.errors
	if count(&p.blocks, p.blocked) >= 4 {
		s.filter.clear()
	}
	// The gap's unit moves with the cost, so the error is taken in a steadier one.
	worst := max(e.primal, e.dual, e.gap/s.units.cost)
	if p.since++; worst < 0.9*p.best || p.best == 0 {
		p.best, p.since = worst, 0
	}
	if !p.held && p.since >= int(tune.holdAfter) && len(s.dual) > 0 {
		p.held, s.mu = true, max(s.mu, 0.8*e.gap/float64(len(s.dual)))
	}
	short := count(&p.short, p.length < tune.short && (e.breach > s.tol || p.length < 1e-4))
	// Multipliers that soar show limits that the linearisation cannot meet.
	jammed := e.pull > tune.jam*s.units.cost && e.breach > 1e-2 && !s.restoring && (s.horizonTraps() || e.pull > tune.jam*1e3*s.units.cost)
	if p.pinned && s.now.infeasibility < tune.unpin {
		p.pinned = false
	}
	idle := count(&p.idle, p.size < 1e-3*e.primal && e.primal > s.tol && e.primal > 0.9*p.primal)
	p.primal = e.primal
	return !jammed && idle < 2 && short < int(tune.shortCount) && p.since < patience
}

// recover is the way out when no step helps.
func (s *Solver) recover() nlp.Outcome {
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
	case s.converged(loosening * s.tol):
		return nearlyDone
	case p.restorations >= mostRestorations:
		return stalled
	}
	p.restorations++
	if s.errors.breach > s.tol {
		return s.beginRestoration()
	}
	p.restorations += mostRestorations / 2
	return s.resume()
}
