package auto

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/newton"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// origin is where an attempt starts.
type origin uint8

const (
	fromGuess origin = iota
	fromOtherStates
	fromRandomControls
	fromFirstOrder
)

// rung is one attempt of the ladder.
type rung struct {
	origin origin
	temper newton.Temper
	// success says how the optimum was found.
	success string
}

const afterFailure = "the first-order conditions hold. The first attempt failed; this one "

var ladder = [...]rung{
	{fromGuess, newton.Bold, "the first-order conditions hold"},
	{fromGuess, newton.Careful, afterFailure + "lowered the barrier more slowly"},
	{fromOtherStates, newton.Careful, afterFailure + "started with other states"},
	{fromRandomControls, newton.Careful, afterFailure + "started from random controls"},
	{fromFirstOrder, newton.Careful, afterFailure + "started where lbfgs ended"},
	{fromRandomControls, newton.Bold, afterFailure + "started from random controls"},
	{fromRandomControls, newton.Careful, afterFailure + "started from random controls"},
}

// leastShare is the fewest iterations that an attempt gets while the limit has that many left.
const leastShare = 300

// climb makes one attempt after another until one is optimal, and leaves the best in the solution.
func (s *Solver) climb(run *nlp.Run, solution *nlp.Solution) candidate {
	limit, shape, warmFailed := run.MaxIter, newton.Natural, s.best.outcome != nlp.Outcome{}
	defer func() { run.MaxIter = limit }()
	for i, r := range ladder {
		if s.firstOrder != nil {
			run.MaxIter = min(limit, run.Iterations+max(leastShare, (limit-run.Iterations)/3))
		}
		c := s.ended(solution, s.step(run, solution, i, &shape))
		if c.outcome.Status == runtime.Optimal {
			c.outcome.Message = r.success
			if warmFailed && i == 0 {
				c.outcome.Message = afterFailure + "started afresh from the model's guess"
			}
			return c
		}
		if c.beats(&s.best, s.options.FeasTol) {
			s.best.become(&c)
		}
		if c.outcome.CutShort() || run.Iterations >= limit && c.outcome.Status == runtime.IterationLimit {
			if !s.best.outcome.Status.Solved() && s.best.outcome.Status != runtime.Unbounded {
				s.best.outcome = c.outcome
			}
			break
		}
		if s.firstOrder == nil || run.Once || run.Iterations >= limit || i > 0 && s.best.outcome.Status == runtime.Unbounded {
			break
		}
	}
	solution.CopyFrom(s.best.Solution)
	return s.best
}

// step makes the attempt of a rung. shape is the one that the model's guess took.
func (s *Solver) step(run *nlp.Run, solution *nlp.Solution, index int, shape *newton.Shape) (outcome nlp.Outcome) {
	temper, other := ladder[index].temper, newton.Rolled
	if *shape == newton.Rolled {
		other = newton.Straight
	}
	switch ladder[index].origin {
	case fromGuess:
		outcome, *shape = s.AttemptGuess(run, solution, newton.Natural, temper)
		return outcome
	case fromOtherStates:
		s.Guess(solution, other)
	case fromRandomControls:
		s.Scatter(solution, s.options.Seed, -2*index)
	case fromFirstOrder:
		s.approach(run, solution)
	}
	return s.Attempt(run, solution, temper)
}

// firstOrderIterations is enough for the first-order method to find the right valley.
const firstOrderIterations = 10

func (s *Solver) approach(run *nlp.Run, solution *nlp.Solution) {
	own := &s.firstOrderRun
	*own = nlp.Run{Context: run.Context, Deadline: run.Deadline, MaxIter: firstOrderIterations, Sign: 1, History: own.History[:0]}
	solution.Warmth = nlp.Cold
	s.firstOrder().Solve(own, solution)
	run.Evaluations += own.Evaluations
	solution.Warmth, own.Context = nlp.WarmPoint, nil
}
