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

// trackingToBoundary is the part of the way to a limit that a real-time step may go.
const trackingToBoundary = 0.99

// track takes a fixed number of Newton steps with no line search. To save
// passes, it keeps the units and the barrier of the solve before.
func (s *Solver) track(run *nlp.Run, solution *nlp.Solution) nlp.Outcome {
	for step := range s.tracker.steps {
		if step > 0 {
			s.save(solution)
		}
		prepared := step == 0 && run.Prepared && s.gathered == s.Edition
		if prepared && !s.takeFirstState() || !prepared && !s.resumeTracking(solution) {
			s.record(run)
			return notFinite
		}
		if step == 0 {
			s.record(run)
		}
		if outcome, over := run.Interrupted(); over {
			return outcome
		}
		if !prepared && !s.factorBlindly() {
			return stalled
		} else if run.Law != nil {
			return s.prepareLaw(run.Law)
		} else if !s.stepBlindly() {
			return stalled
		}
		s.recordBlindStep(run)
	}
	return tracking
}

// recordBlindStep looks at the limits only if the log needs them.
func (s *Solver) recordBlindStep(run *nlp.Run) {
	s.errors.objective = s.now.cost
	if run.Trace != nil || s.firstSoft < len(s.sides) {
		s.fit(&s.now)
		s.errors.residuals = s.now.residuals
	}
	s.record(run)
}

func (s *Solver) resumeTracking(solution *nlp.Solution) bool {
	renewed := s.gathered != s.Edition
	s.starter.load(solution)
	if renewed {
		s.scaleLimits()
	}
	// The bounds come first, so that the model is evaluated only once they have moved the inputs.
	s.barrier.mu = s.share(s.tracker.gap * s.units.cost)
	s.starter.takeRoom(0, s.firstHard)
	s.starter.loosenBounds()
	if !s.evaluate(&s.now) {
		return false
	}
	s.starter.takeRoom(s.firstHard, len(s.sides))
	s.starter.loosenOthers()
	if !s.differentiate() {
		return false
	}
	if s.units.measureSizes(s.now.point, s.system.isRegularised()) {
		s.rescale()
	}
	s.followCost()
	clear(s.damping)
	s.fit(&s.now)
	s.measure()
	return true
}

func (s *Solver) factorBlindly() bool {
	s.system.linearise()
	s.system.aim(s.barrier.mu)
	return s.system.factorConvex(0)
}

// blindLength solves for the step, and returns the part of it that is safe.
func (s *Solver) blindLength() float64 {
	d := &s.system.step
	s.system.solve(d)
	if s.IsLinear() {
		return min(1, trackingToBoundary*d.primalRoom)
	}
	return min(1, trackingToBoundary*d.primalRoom, 1/s.length(d))
}

func (s *Solver) stepBlindly() bool {
	const blocked, widening = 0.5, 10
	d, full := &s.system.step, s.blindLength()
	// A cost that is small beside its slopes needs a smaller gap still.
	least := min(leastTrackingGap, widening*leastTrackingGap*s.errors.gapUnit/s.units.cost)
	s.tracker.gap = max(s.tracker.gap/2, least)
	if trackingToBoundary*d.primalRoom < blocked {
		s.tracker.gap = min(widening*max(s.tracker.gap, leastTrackingGap), mostTrackingGap)
	}
	for length := full; length > shortestStep; length /= deepCut {
		if s.lineSearch.place(d, length) {
			s.lineSearch.last.length = s.lineSearch.move(length, full, trackingToBoundary)
			return true
		}
	}
	return false
}

// prepareLaw writes the first controls that the factorised step leads to, if the first state is as the iterate expects, and their gain.
func (s *Solver) prepareLaw(law *nlp.Law) nlp.Outcome {
	clear(s.system.defect[:len(law.State)])
	length, first := s.blindLength(), s.StateAt(0)
	copy(law.State, s.State(s.now.point, 0))
	copy(law.Params, s.now.point)
	for i := range law.Controls {
		at := first + s.Ramp(i).Start
		law.Controls[i], law.Lower[i], law.Upper[i] = s.now.point[at]+length*s.system.step.point[at], s.Lower[first+s.Ramp(i).End], s.Upper[first+s.Ramp(i).End]
	}
	if !s.system.findGain(law.Gain, len(law.State)) || !nlp.AllFinite(law.Controls) {
		return stalled
	}
	return tracking
}

// takeFirstState brings the measured state into a prepared step, and reports whether that is finite.
func (s *Solver) takeFirstState() bool {
	copy(s.system.defect, s.now.defect)
	first := s.eval.FirstState(s.now.point, s.system.defect)
	s.vec.AddScaled(first, first, -1, s.State(s.now.point, 0))
	return s.vec.AllFinite(first)
}
