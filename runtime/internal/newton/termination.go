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
	// stationary does not leave it either.
	stationary = nlp.Outcome{Status: runtime.Feasible}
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

// termination decides when an attempt, or its phase, is over.
type termination struct {
	*workspace
	system     *system
	barrier    *barrier
	lineSearch *lineSearch

	firstObjective float64
	streaks
}

// streaks count iterations in a row: with a short step, with none although
// infeasible, close to convergence, meeting the conditions, and doing so but still growing.
type streaks struct{ short, idle, near, holds, drifting int }

// streak counts how many times in a row something has held.
func streak(counter *int, holds bool) int {
	if *counter++; !holds {
		*counter = 0
	}
	return *counter
}

// judge looks at an iterate that minimises the cost. It returns stationary for one that has only a saddle left to rule out.
func (t *termination) judge(first bool) nlp.Outcome {
	// Limits that are redundant up to the integrator's error keep a residual that no step removes.
	held := streak(&t.holds, t.meets(t.tol) && !t.discountOffsets())
	converged := held > longestUnsettled || held > 0 && t.objectiveSettled()
	// The slope also fades on the way to infinity, so an unknown must have stopped growing.
	growing := t.units.growing && !first && (!t.IsLinear() || t.system.isRegularised())
	drift := streak(&t.drifting, converged && growing)
	switch settled := converged && drift == 0; {
	case drift > longestDrift || settled && t.system.hasFaded():
		return unbounded
	case settled:
		return stationary
	case streak(&t.near, !converged && t.meets(loosening*t.tol)) > longestNear && t.barrier.stagnant > holdAfter:
		return nearlyDone
	}
	return goOn
}

// progresses reports whether the steps still get anywhere.
func (t *termination) progresses() bool {
	const (
		// A step is short below these lengths, and idle if its size is this part of the infeasibility.
		short, shortIfInfeasible, idleShare = 1e-4, 1e-2, 1e-3
		// So many of each in a row, or iterations with no new least error, end a phase.
		mostShort, mostIdle, patience = 10, 2, 150
	)
	e, last := &t.errors, t.lineSearch.last
	streak(&t.short, last.length < short || last.length < shortIfInfeasible && e.breach > t.tol)
	streak(&t.idle, last.size < idleShare*e.primal && e.primal > max(t.tol, improvement*t.lineSearch.before.primal))
	return t.idle < mostIdle && t.short < mostShort && t.barrier.stagnant < patience
}

func (t *termination) meets(tol float64) bool { return t.converged(tol) && t.slopeIsCredible() }

// judgeRunaway blames the model only if the iterates stayed near its constraints and gained by running.
func (t *termination) judgeRunaway() nlp.Outcome {
	const near = far / 10
	nearlyHolds := t.errors.breach < near && t.defectsWithin(ceiling)
	if nearlyHolds && !t.restoring && t.errors.objective < t.firstObjective {
		return unbounded
	}
	return stalled
}

// vanishing is a slope or curvature that is zero but for underflow.
const vanishing = 1e-140

// verdict judges a stationary point that has passed every other test. Where the
// cost has neither slope nor curvature, the first-order conditions say nothing.
func (t *termination) verdict() nlp.Outcome {
	d := t.derivatives
	slopes := t.vec.SumScaled(d.CostGradient, t.units.of)
	if slopes > vanishing || t.firstSoft < len(t.sides) {
		return optimal
	}
	hasKinks := false
	for i := range t.Stages {
		if largestOf(d.Hessian[i], 1, len(d.Hessian[i])) > vanishing {
			return optimal
		}
		hasKinks = hasKinks || slices.ContainsFunc(t.Stages[i].Sites, func(site kernel.Site) bool { return site.Kink })
	}
	switch {
	case hasKinks && !t.units.sloped:
		return plateau
	case t.errors.objective < t.firstObjective && (slopes > 0 || !hasKinks) && t.canRunOn():
		// A smooth cost that has gone flat has saturated, as exp(-x) or tanh(x) does on the way to infinity.
		return unbounded
	}
	return optimal
}

// canRunOn reports whether no limit lies further out than the present values.
func (w *workspace) canRunOn() bool {
	return !slices.ContainsFunc(w.sides, func(limit side) bool { return limit.sign*w.now.point[limit.at] > 0 })
}
