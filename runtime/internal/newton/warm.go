package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// warmIterations is how long a warm start may take before its multipliers are given up.
const warmIterations = 25

// startWarm prepares to iterate from the present point and a solution's multipliers. It reports whether they are usable.
func (s *Solver) startWarm(solution *nlp.Solution) bool {
	s.restoring, s.system.lastConvexity, s.now.softCost = false, 0, 0
	s.gather()
	s.Clip(s.now.point)
	copy(s.costate, solution.Costate)
	for i := range s.sides {
		side := &s.sides[i]
		s.dual[i] = max(0, side.sign*solution.Multipliers[side.index])
	}
	for i := range s.equalities {
		e := &s.equalities[i]
		if e.multiplier = solution.Multipliers[s.LowerBy[e.at]]; s.UpperBy[e.at] != s.LowerBy[e.at] {
			e.multiplier += solution.Multipliers[s.UpperBy[e.at]]
		}
	}
	if !s.evaluate(&s.now) {
		return false
	}
	s.forgetUnits()
	if !s.differentiate() {
		return false
	}
	s.rescale()
	s.measureResidual()
	s.progress.warm = warmIterations
	s.loosen()
	return s.evaluate(&s.now) && s.begin()
}

// loosen opens each pair far enough for a step of about the size of the residuals.
func (s *Solver) loosen() {
	now, pairs := &s.now, float64(max(1, len(s.dual)))
	for i := range s.sides {
		if now.slack[i] = max(0, -s.sides[i].gap(now.point)); i >= s.firstSoft {
			now.slack[s.elastic(i)] = max(0, s.sides[i].gap(now.point))
			s.dual[i] = min(s.dual[i], s.sides[i].weight)
			s.dual[s.elastic(i)] = s.sides[i].weight - s.dual[i]
		}
	}
	s.measure()
	distance := min(0.3, max(s.errors.primal, s.errors.dual))
	s.mu = max(tune.warmMu*math.Pow(distance, tune.warmPower)*s.units.cost/pairs, 0.5*s.leastMu())
	if s.realTime > 0 {
		s.mu = max(s.mu, tune.trackMu*s.units.cost/pairs)
	}
	for i := range s.sides {
		side := &s.sides[i]
		slack, dual := now.slack[i], s.dual[i]
		if i >= s.firstSoft {
			s.loosenSoft(i)
			continue
		}
		if slack*dual >= s.mu {
			continue
		}
		// Where both are small, they share the product evenly in their units.
		even := math.Sqrt(s.mu*pairs/s.units.cost) / side.perUnit
		if slack = max(slack, min(even, s.mu/dual)); i < s.firstHard {
			slack = min(slack, max(now.slack[i], 0.25*(s.Upper[side.at]-s.Lower[side.at])))
			if slack > now.slack[i] {
				now.point[side.at] = side.limit - side.sign*slack
			}
		}
		now.slack[i], s.dual[i] = slack, max(dual, s.mu/slack)
	}
	for i := range s.sides[:s.firstHard] {
		now.slack[i] = max(-s.sides[i].gap(now.point), min(now.slack[i], s.mu/s.dual[i]))
	}
}

func (s *Solver) loosenSoft(i int) {
	side, j, slack := &s.sides[i], s.elastic(i), s.now.slack
	least := min(0.25*side.weight, math.Sqrt(s.mu*s.units.cost/float64(len(s.dual)))*side.perUnit)
	s.dual[i] = max(s.dual[i], min(least, s.mu/slack[i]))
	s.dual[j] = max(side.weight-s.dual[i], min(least, s.mu/slack[j]))
	s.dual[i] = min(s.dual[i], side.weight-s.dual[j]+1e-16*side.weight)
	slack[i], slack[j] = max(slack[i], s.mu/s.dual[i]), max(slack[j], s.mu/s.dual[j])
}

var tracking = nlp.Outcome{Status: runtime.IterationLimit, Message: "the real-time steps are done; the next solve carries on from here"}

// track takes the real-time mode's fixed number of steps.
func (s *Solver) track(run *nlp.Run) nlp.Outcome {
	s.record(run)
	for range s.realTime {
		if outcome, over := run.Interrupted(); over {
			return outcome
		}
		if !s.advance() {
			return stalled
		}
		s.record(run)
	}
	return tracking
}

// Gain writes the slopes of the first controls in the initial states, by rows, and reports whether they exist.
func (s *Solver) Gain(solution *nlp.Solution, gain []float64) bool {
	copy(s.now.point, solution.Point)
	defer func() { s.eval.Passes = 0 }()
	if !s.startWarm(solution) {
		return false
	}
	s.linearise()
	if !s.factor(0) && !s.factor(1e-3*flat) {
		return false
	}
	y, d, states := &s.system, &s.step, kernel.Scalars(s.Model.States)
	clear(y.rhs)
	clear(y.defect)
	for j := range states {
		y.defect[j] = 1
		s.recursion.Solve(y.rhs, y.defect, d.point, d.costate)
		y.defect[j] = 0
		for i, slope := range s.Controls(d.point, 0) {
			gain[i*states+j] = slope
		}
	}
	return nlp.AllFinite(gain)
}
