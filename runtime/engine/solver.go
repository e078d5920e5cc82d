// Package engine is the untyped solver behind every generated one. It is for
// generated code and the command line; programs use the generated type, whose
// methods document the behaviour.
package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// longestHistory bounds the room set aside for a solve's history. A longer one allocates.
const longestHistory = 1 << 17

// Solver solves one model again and again. It belongs to one goroutine.
type Solver struct {
	options  runtime.Options
	problem  *nlp.Problem
	eval     *nlp.Evaluator
	method   nlp.Method
	solution *nlp.Solution
	run      nlp.Run
	result   runtime.Result
	// current is set while the solution is that of the problem as it stands.
	current bool

	data   binding
	clock  clock
	next   []float64 // a state vector of scratch
	slopes slopes
	trial  trial
}

// New returns a solver with all the memory that it needs.
func New(model *kernel.Model, options runtime.Options) (*Solver, error) {
	if model.Version < 1 || model.Version > kernel.Version {
		return nil, fmt.Errorf("%s was generated for version %d of the runtime, and this one runs versions 1 to %d; "+
			"update the module github.com/ocpc/ocpc, or run ocpc gen again", model.File, model.Version, kernel.Version)
	}
	if err := resolve(model, &options); err != nil {
		return nil, err
	}
	p := nlp.New(model, options.Steps)
	p.Portable = options.Portable
	s := &Solver{
		options: options, problem: p, eval: nlp.NewEvaluator(p), solution: p.NewSolution(),
		data: newBinding(p), next: p.NewStates(), slopes: newSlopes(p), trial: newTrial(p),
	}
	s.Reset()
	// The default data may be placeholders, so only a fault of the grid counts here.
	if offGrid, is := errors.AsType[*nlp.OffGridError](p.Prepare()); is && len(model.Constraints[offGrid.Constraint].Data) == 0 {
		return nil, s.blame(offGrid)
	}
	var err error
	if s.method, err = newMethod(p, &s.options); err != nil {
		return nil, err
	}
	s.run.History = make([]float64, 0, min(s.options.MaxIter, longestHistory)+2)
	return s, nil
}

// Model returns the model.
func (s *Solver) Model() *kernel.Model { return s.problem.Model }

// Options returns the options with their defaults filled in.
func (s *Solver) Options() runtime.Options { return s.options }

// Steps returns N.
func (s *Solver) Steps() int { return s.problem.Steps }

// ColdStart forgets the last solution and keeps the data.
func (s *Solver) ColdStart() {
	clear(s.solution.Point)
	clear(s.solution.Costate)
	clear(s.solution.Multipliers)
	s.solution.Warmth, s.result, s.current = nlp.Cold, runtime.Result{}, false
}

// Reset makes the solver the same as a new one.
func (s *Solver) Reset() {
	s.ColdStart()
	s.clock, s.problem.Input[kernel.InputShift] = clock{}, 0
	s.data.reset()
}

// Solve solves the model for the present data. The error is for bad data alone.
func (s *Solver) Solve(ctx context.Context) (runtime.Result, error) {
	started := time.Now()
	if err := s.prepare(); err != nil {
		conflict, is := errors.AsType[*contradiction](err)
		if !is {
			return runtime.Result{}, err
		}
		s.ColdStart()
		s.result = runtime.Result{
			Status: conflict.status, Method: s.options.Method, Message: conflict.Error(),
			Objective: math.NaN(), Violation: math.NaN(),
		}
		return s.result, nil
	}
	if vetter, is := s.method.(nlp.Vetter); is {
		if err := vetter.Vet(); err != nil {
			return runtime.Result{}, err
		}
	}
	if ctx == nil {
		ctx = context.Background()
	}
	s.run = nlp.Run{
		Context: ctx, Deadline: s.deadline(ctx, started), MaxIter: s.options.MaxIter, Trace: s.options.Trace, Sign: s.sign(),
		Method: s.options.Method, History: s.run.History[:0],
	}
	s.conclude(s.method.Solve(&s.run, s.solution))
	s.result.Elapsed = time.Since(started)
	s.run.Context = nil
	s.explain(&s.result)
	return s.result, nil
}

// deadline is the earlier of the timeout and the context's, or zero for none.
// A context's timer may fire late on a busy machine; the clock does not.
func (s *Solver) deadline(ctx context.Context, started time.Time) time.Time {
	deadline, has := ctx.Deadline()
	if end := started.Add(s.options.Timeout); s.options.Timeout > 0 && (!has || end.Before(deadline)) {
		return end
	}
	return deadline
}

// conclude evaluates the method's point afresh, so that no method can claim more than it reached.
func (s *Solver) conclude(outcome nlp.Outcome) {
	point := s.solution.Point
	cost := s.eval.Values(point, s.next)
	softCost, violation := s.problem.Assess(point)
	cost, violation = cost+softCost, max(violation, s.eval.Defect(point, s.next))
	r := &s.result
	*r = runtime.Result{
		Status: outcome.Status, Method: s.run.Method, Message: outcome.Message,
		Objective:  s.sign()*cost + 0, // adding 0 turns -0 into 0
		Violation:  violation,
		Iterations: s.run.Iterations, Evaluations: s.run.Evaluations, History: s.run.History,
	}
	finite := nlp.IsFinite(cost) && nlp.IsFinite(violation)
	switch {
	case !r.Status.Solved():
	case !finite:
		r.Status, r.Message = runtime.NotFinite, "the model is not finite where the method ended"
	case violation > s.options.FeasTol && violation > rounding*nlp.Largest(point):
		r.Status = runtime.Stalled
		r.Message = fmt.Sprintf("the method ended with a violation of %.3g, above feas-tol", violation)
	}
	switch r.Status {
	case runtime.Infeasible, runtime.Unbounded, runtime.NotFinite, runtime.Stalled:
		s.solution.Warmth = nlp.Cold
	default:
		s.solution.Warmth = nlp.WarmDuals
		if !finite {
			s.solution.Warmth = nlp.Cold
		}
	}
	s.current = true
}

// rounding, times the largest value in a solution, is a violation that no method can avoid.
const rounding = 4e-15

// sign turns the minimised cost into the objective.
func (s *Solver) sign() float64 {
	if s.problem.Model.Maximize {
		return -1
	}
	return 1
}
