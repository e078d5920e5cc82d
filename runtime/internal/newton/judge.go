package newton

import (
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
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
	// longestNear is how many iterations may meet only that tolerance, and longestUnsettled
	// the full one with a residual that still counts in the objective.
	longestNear      = 30
	longestUnsettled = 3
)

// judge decides whether the attempt is over, or its phase.
func (s *Solver) judge(first bool) nlp.Outcome {
	p := &s.progress
	switch {
	case s.units.largest > runaway:
		return s.judgeRunaway()
	case s.restoring:
		return s.judgeRestoration()
	}
	// Limits that are redundant up to the integrator's error keep a residual that no step removes.
	held := streak(&p.holds, s.meets(s.tol))
	converged := held > longestUnsettled || held > 0 && s.objectiveSettled()
	// The slope also fades on the way to infinity, so an unknown must have stopped growing.
	growing := s.units.growing && !first && (!s.Model.LinearQuadratic || s.system.convexity > 0)
	drift := streak(&p.drifting, converged && growing)
	settled := converged && drift == 0
	switch {
	case drift > longestDrift || settled && s.hasFaded():
		return unbounded
	case settled && !s.leaveSaddle():
		return s.verdict()
	case streak(&p.near, !converged && s.meets(loosening*s.tol)) > longestNear && p.since > holdAfter:
		return nearlyDone
	}
	p.warm--
	if p.warm == 0 {
		return lostTrack
	}
	return goOn
}

func (s *Solver) meets(tol float64) bool { return s.converged(tol) && s.slopeIsCredible() }

// judgeRunaway blames the model only if the iterates stayed near its constraints and gained by running.
func (s *Solver) judgeRunaway() nlp.Outcome {
	nearlyHolds := s.errors.breach < far/10 && s.defectsWithin(ceiling)
	if nearlyHolds && !s.restoring && s.errors.objective < s.progress.firstObjective {
		return unbounded
	}
	return stalled
}

// vanishing is a slope or curvature that is zero but for underflow.
const vanishing = 1e-140

// verdict judges a stationary point that has passed every other test. Where the
// cost has neither slope nor curvature, the first-order conditions say nothing.
func (s *Solver) verdict() nlp.Outcome {
	d, p := s.derivatives, &s.progress
	_, slopes := s.vec.Sizes(d.CostGradient, s.units.of)
	if slopes > vanishing || s.firstSoft < len(s.sides) {
		return optimal
	}
	hasKinks := false
	for i := range s.Stages {
		if largestOf(d.Hessian[i], 1, len(d.Hessian[i])) > vanishing {
			return optimal
		}
		hasKinks = hasKinks || slices.ContainsFunc(s.Stages[i].Sites, func(site kernel.Site) bool { return site.Kink })
	}
	switch {
	case hasKinks && !p.sloped:
		return plateau
	case s.errors.objective < p.firstObjective && (slopes > 0 || !hasKinks) && s.canRunOn():
		// A smooth cost that has gone flat has saturated, as exp(-x) or tanh(x) does on the way to infinity.
		return unbounded
	}
	return optimal
}

// canRunOn reports whether no limit lies further out than the present values.
func (s *Solver) canRunOn() bool {
	return !slices.ContainsFunc(s.sides, func(limit side) bool { return limit.sign*s.now.point[limit.at] > 0 })
}
