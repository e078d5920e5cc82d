package newton

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

var tracking = nlp.Outcome{Status: runtime.IterationLimit, Message: "the real-time steps are done; the next solve carries on from here"}

// The real-time mode keeps the gap between these parts of the cost's unit:
// low while the steps go through, and higher while the limits block them.
const (
	leastTrackingGap = 1e-6
	mostTrackingGap  = 1e-1
)

// track takes a fixed number of Newton steps with no line search. To save
// passes, it keeps the units and the barrier of the solve before.
func (s *Solver) track(run *nlp.Run, solution *nlp.Solution) nlp.Outcome {
	for step := range s.realTime {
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
	if !s.load(solution) {
		return false
	}
	stale := s.measureSizes()
	s.scaleLimits()
	s.mu = s.share(s.trackingGap * s.units.cost)
	if s.loosen() && !s.evaluate(&s.now) || !s.differentiate() {
		return false
	}
	if stale {
		s.rescale()
	}
	s.followCost()
	clear(s.damping)
	s.measure()
	return true
}

func (s *Solver) stepBlindly() bool {
	d := &s.step
	s.linearise()
	if !s.factorConvex(0) {
		return false
	}
	s.aim(s.mu)
	s.solve(d)
	const reach = 0.99
	full := min(1, reach*d.primalRoom)
	// A cost that is small beside its slopes needs a smaller gap still.
	least := min(leastTrackingGap, 10*leastTrackingGap*s.errors.gapUnit/s.units.cost)
	s.trackingGap = max(s.trackingGap/2, least)
	if full < 0.5 {
		s.trackingGap = min(10*max(s.trackingGap, leastTrackingGap), mostTrackingGap)
	}
	if !s.Model.LinearQuadratic {
		full = min(full, 1/s.length(d))
	}
	for length := full; length > shortestStep; length /= 4 {
		if s.place(d, length) {
			s.progress.length = s.move(length, full, reach)
			return true
		}
	}
	return false
}
