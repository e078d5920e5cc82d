package auto

import (
	"math"
	goruntime "runtime"
	"sync"
	"sync/atomic"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/newton"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// worker solves from random starts on one core, and keeps the best.
type worker struct {
	method    *newton.Solver
	scatterer *scatterer
	solution  *nlp.Solution
	run       nlp.Run

	best        candidate
	bestNumber  int
	bestHistory []float64
	evaluations int
}

func (s *Solver) hireWorkers() {
	for range min(s.options.Starts-1, goruntime.GOMAXPROCS(0)) {
		s.workers = append(s.workers, &worker{
			method: newton.New(s.Problem, s.options), scatterer: newScatterer(s.Problem),
			solution: s.NewSolution(), best: candidate{Solution: s.NewSolution()},
		})
	}
}

// solveFromMany takes the model's own start as number 0. Which core takes which number does not change the answer.
func (s *Solver) solveFromMany(run *nlp.Run, solution *nlp.Solution) nlp.Outcome {
	var group sync.WaitGroup
	var taken atomic.Int64
	limits := nlp.Run{Context: run.Context, Deadline: run.Deadline, MaxIter: run.MaxIter, Sign: run.Sign}
	for _, w := range s.workers {
		group.Go(func() { w.work(limits, s.options, &taken) })
	}
	own := s.climb(run, solution)
	group.Wait()

	winner := s.workers[0]
	for _, w := range s.workers {
		run.Evaluations += w.evaluations
		if w.best.beats(&winner.best, s.options.FeasTol) || w.best.outcome.Status.Solved() &&
			!winner.best.beats(&w.best, s.options.FeasTol) && w.bestNumber < winner.bestNumber {
			winner = w
		}
	}
	// Another start must find a different optimum, not the same one rounded lower.
	winner.best.cost += 100 * s.options.Tol * math.Abs(own.cost)
	if !winner.best.outcome.Status.Solved() || !winner.best.beats(&own, s.options.FeasTol) {
		return own.outcome
	}
	solution.CopyFrom(winner.best.Solution)
	run.History = append(run.History[:0], winner.bestHistory...)
	run.Iterations = len(run.History) - 1
	if winner.best.outcome.Status == runtime.Optimal {
		winner.best.outcome.Message = "the first-order conditions hold. A random start did better than the model's own"
	}
	return winner.best.outcome
}

func (w *worker) work(limits nlp.Run, options *runtime.Options, taken *atomic.Int64) {
	w.best.outcome, w.evaluations = nlp.Outcome{}, 0
	for number := int(taken.Add(1)); number < options.Starts; number = int(taken.Add(1)) {
		limits.History = w.run.History[:0]
		w.run = limits
		w.scatterer.scatter(w.method, w.solution, options.Seed, number)
		c := attempt(w.method, &w.run, w.solution, newton.Bold)
		w.evaluations += w.run.Evaluations
		if c.outcome.Status.Solved() && c.beats(&w.best, options.FeasTol) {
			w.best.become(&c)
			w.bestNumber, w.bestHistory = number, append(w.bestHistory[:0], w.run.History...)
		}
		if cutShort(c.outcome.Status) {
			return
		}
	}
}
