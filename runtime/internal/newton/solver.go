// Package newton is the second-variation method in its modern form: a
// primal-dual interior-point method on multiple shooting.
//
// Each iteration linearises the first-order conditions of a barrier problem
// and solves them by a Riccati recursion. Limits reach the recursion as
// diagonal weights, equalities too, which is why redundant ones do no harm.
// The barrier parameter follows Mehrotra's predictor and corrector. The inertia
// correction, the filter line search and the restoration phase follow Wächter
// and Biegler (Math. Program. 106, 2006).
//
// The model is never rescaled. Instead every length is measured in units that
// follow the iterates, so that the method behaves alike in any units.
package newton

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/riccati"
	"github.com/ocpc/ocpc/runtime/internal/vec"
)

// Solver is the method for one problem.
type Solver struct {
	*nlp.Problem
	tol, feasTol float64
	realTime     int

	eval        *nlp.Evaluator
	derivatives *nlp.Derivatives
	recursion   *riccati.Solver
	vec         vec.Unit
	columns     vec.Columns
	// states picks the states out of a point vector, negated.
	states vec.Slots

	limits
	units      units
	now, trial iterate
	// costate is a state vector. multiplier is the point vector that sums the limits' multipliers.
	costate, multiplier []float64

	system     system
	step, kept direction
	filter     filter
	progress   progress
	errors     distance
	incumbent  incumbent

	// mu is the barrier parameter.
	mu float64
	// trackingGap is the part of the cost's unit that the real-time mode keeps the gap at.
	trackingGap float64
	// restoring is set while the method minimises the violation instead of the cost.
	restoring bool
	// given marks the states that a guess need not integrate.
	given []bool
}

// New returns the method for a problem.
func New(p *nlp.Problem, options *runtime.Options) *Solver {
	s := &Solver{
		Problem: p, tol: options.Tol, feasTol: options.FeasTol, realTime: options.RealTime,
		eval: nlp.NewEvaluator(p), derivatives: p.NewDerivatives(), recursion: riccati.New(p),
		limits: newLimits(p), units: newUnits(p), costate: p.NewStates(), multiplier: p.NewPoint(),
		incumbent: incumbent{Solution: p.NewSolution()}, given: make([]bool, p.Model.Path.States),
	}
	s.vec, s.columns, s.states = vec.NewUnit(p.Portable), newColumns(p), negatedStates(p)
	pairs, equalities := cap(s.dual), cap(s.equalities)
	s.now, s.trial = newIterate(p, pairs), newIterate(p, pairs)
	s.step, s.kept = newDirection(p, pairs, equalities), newDirection(p, pairs, equalities)
	s.system = newSystem(p, pairs, equalities)
	return s
}

// Temper says how quickly an attempt lowers the barrier.
type Temper uint8

// The tempers.
const (
	// Bold lowers it as far as each predictor step suggests.
	Bold Temper = iota
	// Careful lowers it only when the barrier problem is solved.
	Careful
)

// Attempt solves from the solution's point, and from its multipliers if they are warm.
func (s *Solver) Attempt(run *nlp.Run, solution *nlp.Solution, temper Temper) nlp.Outcome {
	run.Method = runtime.Newton
	s.progress, s.incumbent.found, s.system.convexity = progress{temper: temper}, false, 0
	outcome := s.attempt(run, solution)
	s.save(solution)
	if unfinished(outcome.Status) && s.incumbent.beats(s) {
		solution.CopyFrom(s.incumbent.Solution)
		s.errors.objective, s.errors.violation = s.incumbent.cost, s.incumbent.violation
	}
	solution.Warmth = nlp.WarmDuals
	run.Evaluations += s.eval.Passes
	s.eval.Passes = 0
	return outcome
}

// Reached returns the cost and the violation at which the last attempt ended.
func (s *Solver) Reached() (cost, violation float64) { return s.errors.objective, s.errors.violation }

func (s *Solver) attempt(run *nlp.Run, solution *nlp.Solution) nlp.Outcome {
	warm := solution.Warmth == nlp.WarmDuals
	if warm && s.realTime > 0 {
		return s.track(run, solution)
	}
	s.trackingGap = leastTrackingGap
	copy(s.now.point, solution.Point)
	if warm && s.startWarm(solution) {
		if outcome := s.descend(run); outcome != lostTrack {
			return outcome
		}
	}
	if !s.startCold() {
		s.record(run)
		return notFinite
	}
	return s.descend(run)
}

// incumbent is the best iterate so far that meets the constraints.
type incumbent struct {
	*nlp.Solution
	found           bool
	cost, violation float64
}

func (i *incumbent) beats(s *Solver) bool {
	return i.found && (s.restoring || s.errors.violation > s.feasTol || i.cost < s.errors.objective)
}

// offer keeps the present iterate if it is the best usable one.
func (s *Solver) offer() {
	i := &s.incumbent
	if !s.restoring && s.errors.violation <= s.feasTol && (!i.found || s.errors.objective < i.cost) {
		s.save(i.Solution)
		i.found, i.cost, i.violation = true, s.errors.objective, s.errors.violation
	}
}

func (s *Solver) save(solution *nlp.Solution) {
	copy(solution.Point, s.now.point)
	copy(solution.Costate, s.costate)
	clear(solution.Multipliers)
	for i := range s.sides {
		side := &s.sides[i]
		solution.Multipliers[side.index] += side.sign * s.dual[i]
	}
	for i := range s.equalities {
		e := &s.equalities[i]
		solution.Multipliers[e.indexFor(s.Problem)] += e.multiplier
	}
}
