package newton

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

var tracking = nlp.Outcome{Status: runtime.IterationLimit, Message: "the real-time steps are done; the next solve carries on from here"}

// tracker has the number of steps of the real-time mode, and the part of the cost's unit that it keeps the gap at.
type tracker struct {
	steps int
	gap   float64
}

// The real-time mode keeps the gap between these parts of the cost's unit:
// low while the steps go through, and higher while the limits block them.
const (
	leastTrackingGap = 1e-6
	mostTrackingGap  = 1e-1
)

// track takes a fixed number of Newton steps with no line search. To save
// passes, it keeps the units and the barrier of the solve before.
func (s *Solver) track(run *nlp.Run, solution *nlp.Solution) nlp.Outcome {
	for step := range s.tracker.steps {
		if step > 0 {
			s.save(solution)
		}
		if !s.resumeTracking(solution) {
			s.record(run)
			return notFinite
		}
		if step == 0 {
			s.record(run)
		}
		if outcome, over := run.Interrupted(); over {
			return outcome
		}
		if !s.stepBlindly() {
			return stalled
		}
		s.recordBlindStep(run)
	}
	return tracking
}

// recordBlindStep looks at the limits only if the log needs them.
func (s *Solver) recordBlindStep(run *nlp.Run) {
	e, now := &s.errors, &s.now
	e.objective = now.cost
	if run.Trace != nil || s.firstSoft < len(s.sides) {
		softCost, violation := s.Assess(now.point)
		e.objective, e.violation = now.cost+softCost, max(violation, largestOf(now.defect, 1, len(now.defect)))
	}
	s.record(run)
}

func (s *Solver) resumeTracking(solution *nlp.Solution) bool {
	if !s.starter.load(solution) {
		return false
	}
	stale := s.units.measureSizes(s.now.point, s.system.isRegularised())
	s.scaleLimits()
	s.barrier.mu = s.share(s.tracker.gap * s.units.cost)
	if s.starter.loosen() && !s.evaluate(&s.now) || !s.differentiate() {
		return false
	}
	if stale {
		s.rescale()
	}
	s.followCost()
	clear(s.damping)
	s.fit(&s.now)
	s.measure()
	return true
}

func (s *Solver) stepBlindly() bool {
	const blocked, widening = 0.5, 10
	d := &s.system.step
	s.system.linearise()
	if !s.system.factorConvex(0) {
		return false
	}
	s.system.aim(s.barrier.mu)
	s.system.solve(d)
	const toBoundary = 0.99
	full := min(1, toBoundary*d.primalRoom)
	// A cost that is small beside its slopes needs a smaller gap still.
	least := min(leastTrackingGap, widening*leastTrackingGap*s.errors.gapUnit/s.units.cost)
	s.tracker.gap = max(s.tracker.gap/2, least)
	if full < blocked {
		s.tracker.gap = min(widening*max(s.tracker.gap, leastTrackingGap), mostTrackingGap)
	}
	if !s.isLinear() {
		full = min(full, 1/s.length(d))
	}
	for length := full; length > shortestStep; length /= deepCut {
		if s.lineSearch.place(d, length) {
			s.lineSearch.last.length = s.lineSearch.move(length, full, toBoundary)
			return true
		}
	}
	return false
}
