// Package auto decides where the Newton method starts: from other points and
// after another method if it fails.
package auto

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/newton"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// Solver is the Newton method with its fallbacks.
type Solver struct {
	*newton.Solver
	options *runtime.Options
	// firstOrder is nil if there are to be no fallbacks.
	firstOrder    func() nlp.Method
	firstOrderRun nlp.Run
	scatterer     *scatterer
	best          candidate
}

// New returns the method. Without a first-order method to fall back on, it makes one attempt from each start.
func New(p *nlp.Problem, options *runtime.Options, firstOrder func() nlp.Method) *Solver {
	s := &Solver{
		Solver: newton.New(p, options), options: options, firstOrder: firstOrder,
		scatterer: newScatterer(p), best: candidate{Solution: p.NewSolution()},
	}
	s.firstOrderRun.History = make([]float64, 0, firstOrderIterations+2)
	return s
}

// candidate is where an attempt ended.
type candidate struct {
	*nlp.Solution
	outcome         nlp.Outcome
	cost, violation float64
}

// rank is lower for an answer that says more.
func (c *candidate) rank(feasTol float64) int {
	switch status := c.outcome.Status; {
	case status == "":
		return 7
	case status == runtime.Optimal:
		return 0
	case status == runtime.Feasible:
		return 1
	case status == runtime.Unbounded:
		return 2
	case status == runtime.NotFinite || !nlp.IsFinite(c.cost+c.violation):
		return 6
	case c.violation <= feasTol:
		return 3
	case status == runtime.Infeasible:
		return 4
	}
	return 5
}

func (c *candidate) beats(other *candidate, feasTol float64) bool {
	switch rank, otherRank := c.rank(feasTol), other.rank(feasTol); {
	case rank != otherRank:
		return rank < otherRank
	case c.violation <= feasTol:
		return c.cost < other.cost
	}
	return c.violation < 0.99*other.violation
}

func (c *candidate) become(other *candidate) {
	c.CopyFrom(other.Solution)
	c.outcome, c.cost, c.violation = other.outcome, other.cost, other.violation
}

// ended describes the last attempt.
func (s *Solver) ended(solution *nlp.Solution, outcome nlp.Outcome) candidate {
	c := candidate{Solution: solution, outcome: outcome}
	c.cost, c.violation = s.Reached()
	return c
}

// Solve starts from the solution if it is warm, and otherwise from the model's guess.
func (s *Solver) Solve(run *nlp.Run, solution *nlp.Solution) nlp.Outcome {
	s.best.outcome = nlp.Outcome{}
	if solution.Warmth == nlp.Cold {
		return s.climb(run, solution).outcome
	}
	tracking := run.Tracking && solution.Warmth == nlp.WarmDuals
	warm := s.ended(solution, s.Attempt(run, solution, newton.Bold))
	if status := warm.outcome.Status; tracking || run.Once || status.Solved() || warm.outcome.CutShort() || status == runtime.IterationLimit {
		return warm.outcome
	}
	s.best.become(&warm)
	return s.climb(run, solution).outcome
}
