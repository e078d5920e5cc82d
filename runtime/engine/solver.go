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
	"github.com/ocpc/ocpc/runtime/internal/driver"
	"github.com/ocpc/ocpc/runtime/internal/grid"
	"github.com/ocpc/ocpc/runtime/internal/implicit"
	"github.com/ocpc/ocpc/runtime/internal/large"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// longestHistory bounds the room set aside for a solve's history. A longer one allocates.
const longestHistory = 1 << 17

// Solver solves one model again and again. It belongs to one goroutine.
type Solver struct {
	options  runtime.Options
	workshop driver.Workshop
	driver   driver.Driver
	// first is the job on the model's own grid, and job the one that has the solution.
	first, job *driver.Job
	run        nlp.Run
	result     runtime.Result
	// current is set while the solution is that of the problem as it stands.
	current bool

	data  binding
	clock clock
	// control is a record of scratch.
	control []float64
	slopes  slopes
	trial   trial
	split   split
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
	model = large.Bind(model, options.Portable)
	source := grid.NewSource(model, options.Steps)
	source.Base.Portable, source.Rewriting = options.Portable, isNewton(options.Method)
	s := &Solver{options: options, data: newBinding(source), control: make([]float64, model.Path.Width())}
	s.workshop = newWorkshop(source, &s.options)
	s.driver = newDriver(&s.workshop, model)
	s.data.reset()
	plan, p := grid.PlanOf(source.Base), source.Base
	if implicit.Is(model.Integrator) {
		plan.Model = implicit.Bind(model, model.Integrator, model.Substeps)
	}
	if model.Grid != nil || plan.Model != model {
		p = nil
	}
	// The default data may be placeholders, so only a fault of the grid counts here.
	p, err := source.Lay(plan, p)
	if offGrid, is := errors.AsType[*nlp.OffGridError](err); p == nil || is && len(model.Constraints[offGrid.Constraint].Data) == 0 {
		return nil, s.blame(p, err)
	}
	if s.first, err = s.workshop.Open(p); err != nil {
		return nil, err
	}
	s.adopt(s.first)
	s.split = newSplit(p, &s.options)
	s.run.History = make([]float64, 0, min(s.options.MaxIter, longestHistory)+2)
	return s, nil
}

// adopt makes a job the solver's own. It allocates if that has another size.
func (s *Solver) adopt(job *driver.Job) {
	if s.job == nil || s.job.Steps != job.Steps {
		s.slopes, s.trial = newSlopes(job.Problem, s.workshop.Source.Base.Steps), newTrial(job.Problem)
	}
	s.job = job
}

// Model returns the model.
func (s *Solver) Model() *kernel.Model { return s.workshop.Source.Base.Model }

// Options returns the options with their defaults filled in.
func (s *Solver) Options() runtime.Options { return s.options }

// Steps returns N, of the grid that the solution is on.
func (s *Solver) Steps() int { return s.job.Steps }

// ColdStart forgets the last solution and keeps the data.
func (s *Solver) ColdStart() {
	if !s.options.KeepGrid {
		s.adopt(s.first)
	}
	s.job.Forget()
	s.result, s.current, s.split.ready, s.split.fed = runtime.Result{}, false, false, false
}

// Reset makes the solver the same as a new one.
func (s *Solver) Reset() {
	s.adopt(s.first)
	s.ColdStart()
	s.clock, s.data.problem.Input[kernel.InputShift] = clock{}, 0
	s.data.reset()
	s.workshop.Source.Forget()
}

// Solve solves the model for the present data. The error is for bad data alone.
func (s *Solver) Solve(ctx context.Context) (runtime.Result, error) { return s.solve(ctx, s.driver) }

// epoch lets a solve read only the monotonic clock, which takes half the time.
var epoch = time.Now()

func (s *Solver) solve(ctx context.Context, d driver.Driver) (runtime.Result, error) {
	started := time.Since(epoch)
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
	if vetter := s.job.Vetter; vetter != nil {
		if err := vetter.Vet(); err != nil {
			return runtime.Result{}, err
		}
	}
	if ctx == nil {
		ctx = context.Background()
	}
	s.run = nlp.Run{
		Context: ctx, Deadline: s.deadline(ctx), Trace: s.options.Trace, Sign: s.sign(),
		Method: s.options.Method, History: s.run.History[:0], Tracking: s.isTracking(),
	}
	s.split.brief(&s.run)
	job := d.Solve(&s.run, s.job)
	s.adopt(job)
	s.current, s.run.Context = true, nil
	s.result = runtime.Result{
		Status: job.Outcome.Status, Method: s.run.Method, Message: job.Outcome.Message,
		Objective:  s.sign()*job.Cost + 0, // adding 0 turns -0 into 0
		Violation:  job.Violation,
		Iterations: s.run.Iterations, Evaluations: s.run.Evaluations, History: s.run.History, Elapsed: time.Since(epoch) - started,
	}
	s.explain(&s.result)
	return s.result, nil
}

// deadline is the earlier of the timeout and the context's, or zero for none.
// A context's timer may fire late on a busy machine; the clock does not.
func (s *Solver) deadline(ctx context.Context) time.Time {
	deadline, has := ctx.Deadline()
	if s.options.Timeout > 0 {
		if end := time.Now().Add(s.options.Timeout); !has || end.Before(deadline) {
			return end
		}
	}
	return deadline
}

// sign turns the minimised cost into the objective.
func (s *Solver) sign() float64 {
	if s.Model().Maximize {
		return -1
	}
	return 1
}
