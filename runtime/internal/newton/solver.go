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
)

// Solver is the method for one problem. Each part owns its state, and knows only the workspace and the parts above it here.
type Solver struct {
	*workspace
	system      *system
	barrier     *barrier
	lineSearch  *lineSearch
	starter     *starter
	termination *termination
	saddles     *saddles
	freeHorizon *freeHorizon
	restoration restoration
	tracker     tracker
	incumbent   incumbent
	// note is for the log of the next iteration.
	note string
}

// New returns the method for a problem.
func New(p *nlp.Problem, options *runtime.Options) *Solver {
	w := newWorkspace(p, options)
	y := newSystem(w)
	b := &barrier{workspace: w, system: y}
	ls := &lineSearch{workspace: w, system: y, barrier: b}
	return &Solver{
		workspace: w, system: y, barrier: b, lineSearch: ls,
		starter:     &starter{workspace: w, system: y, barrier: b, lineSearch: ls, given: make([]bool, p.Model.Path.States)},
		termination: &termination{workspace: w, system: y, barrier: b, lineSearch: ls},
		saddles:     &saddles{workspace: w, system: y, lineSearch: ls},
		freeHorizon: &freeHorizon{workspace: w, system: y},
		tracker:     tracker{steps: options.RealTime},
		incumbent:   newIncumbent(w),
	}
}

// newPhase makes the parts forget what they have learnt from the multipliers, which are about to start anew.
func (s *Solver) newPhase() {
	s.barrier.release()
	s.lineSearch.memory, s.termination.streaks = memory{}, streaks{}
	s.system.pinsHorizon, s.warm, s.note = false, 0, ""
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
	return s.attemptFrom(run, solution, temper, false)
}

// AttemptGuess is [Solver.Guess] and then [Solver.Attempt], which spares evaluating the guess twice.
func (s *Solver) AttemptGuess(run *nlp.Run, solution *nlp.Solution, shape Shape, temper Temper) (nlp.Outcome, Shape) {
	taken, ready := s.guess(solution, shape)
	return s.attemptFrom(run, solution, temper, ready), taken
}

func (s *Solver) attemptFrom(run *nlp.Run, solution *nlp.Solution, temper Temper, ready bool) nlp.Outcome {
	run.Method = runtime.Newton
	s.newPhase()
	s.barrier.temper, s.system.regularisation, s.units.sloped, s.units.firstCost, s.units.offsetCost = temper, 0, false, 0, 0
	s.restoration, s.saddles.escapes, s.freeHorizon.stretches, s.freeHorizon.first, s.incumbent.found = restoration{}, 0, 0, 0, false
	outcome := s.attempt(run, solution, ready)
	if unfinished(outcome.Status) && s.incumbent.beats(s.workspace) {
		s.incumbent.restore(s.workspace)
	}
	s.save(solution)
	solution.Warmth = nlp.WarmDuals
	run.Evaluations += s.eval.Passes
	s.eval.Passes = 0
	return outcome
}

// Reached returns the cost and the violation at which the last attempt ended.
func (s *Solver) Reached() (cost, violation float64) { return s.errors.objective, s.errors.violation }

func (s *Solver) attempt(run *nlp.Run, solution *nlp.Solution, ready bool) nlp.Outcome {
	warm := solution.Warmth == nlp.WarmDuals
	if warm && run.Tracking {
		return s.track(run, solution)
	}
	s.tracker.gap = leastTrackingGap
	copy(s.now.point, solution.Point)
	if warm && s.starter.startWarm(solution) {
		if outcome := s.descend(run); outcome != lostTrack {
			return outcome
		}
	}
	if !s.startCold(ready) {
		s.record(run)
		return notFinite
	}
	return s.descend(run)
}
