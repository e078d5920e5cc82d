package engine

import (
	"context"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/driver"
	"github.com/ocpc/ocpc/runtime/internal/grid"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

func newWorkshop(source *grid.Source, options *runtime.Options) driver.Workshop {
	return driver.Workshop{
		Source: source, Options: options, NewSearch: newShortSearch,
		NewMethod: func(p *nlp.Problem) (nlp.Method, error) { return newMethod(p, options) },
	}
}

// newDriver stacks the drivers that a model and the options need, from the inside out.
func newDriver(w *driver.Workshop, model *kernel.Model) driver.Driver {
	d := onOneGrid(w, model)
	if isNewton(w.Options.Method) {
		if d = (driver.Descending{Workshop: w, Inner: d}); w.Options.Starts > 1 || w.Options.Explore {
			d = driver.Exploring{Workshop: w, Inner: d}
		}
	}
	switch {
	case w.Options.Accuracy > 0:
		d = driver.Foreseeing{Workshop: w, Inner: driver.Accurate{Workshop: w, Inner: driver.Stiff{Workshop: w, Inner: d}}}
	case !model.Discrete && w.Options.RealTime == 0:
		d = driver.Foreseeing{Workshop: w, Inner: driver.Sound{Workshop: w, Inner: d}}
	}
	if len(model.Integers) > 0 {
		d = driver.Whole{Workshop: w, Inner: d}
	}
	return d
}

func onOneGrid(w *driver.Workshop, model *kernel.Model) (d driver.Driver) {
	d = driver.Direct{Workshop: w}
	if isNewton(w.Options.Method) {
		d = driver.Smoothing{Workshop: w}
	}
	if model.Grid != nil && model.FreeTime && w.Options.RealTime == 0 {
		d = driver.Reordering{Workshop: w, Inner: d}
	}
	return d
}

func isNewton(method runtime.Method) bool { return method == runtime.Auto || method == runtime.Newton }

// Refine solves the model, and then again with twice the steps each time, until
// the objective has settled to a relative tolerance. Where the step is
// part of the model it doubles the substeps instead. It returns the last solve
// that succeeded, with the work of all of them. The solver keeps its own grid and solution.
func (s *Solver) Refine(ctx context.Context, tol float64) (*runtime.Report, error) {
	if !(tol > 0) {
		return nil, &runtime.OptionError{Option: "refine", Reason: "must be above 0"}
	}
	if s.Model().Discrete {
		return nil, &runtime.OptionError{Option: "refine", Reason: "the model is in discrete time, so it has no finer grid"}
	}
	if len(s.Model().Integers) > 0 {
		return nil, &runtime.OptionError{Option: "refine", Reason: "the steps are part of a schedule of whole numbers; raise steps instead"}
	}
	// A copy of the solver follows the finer grids, and the solver its first solve.
	options := s.options
	options.RealTime = 0
	w := newWorkshop(s.workshop.Source, &options)
	own, err := s.Solve(ctx)
	if err != nil {
		return nil, err
	} else if !own.Status.Solved() {
		return s.Report(), nil
	}
	finest := *s
	finest.run.History = nil
	doubling := driver.Doubling{Workshop: &w, Inner: driver.Sound{Workshop: &w, Inner: onOneGrid(&w, s.Model())}, Tol: tol}
	if _, err := finest.solve(ctx, doubling); err != nil {
		return nil, err
	}
	report := finest.Report()
	report.Accuracy = finest.Verify()
	report.Iterations, report.Evaluations, report.Elapsed = report.Iterations+own.Iterations, report.Evaluations+own.Evaluations, report.Elapsed+own.Elapsed
	return report, nil
}

// ControlGain estimates how much the last solve's objective would improve if the controls could change
// at any time. It takes one more solve, on a finer grid, and is 0 where there is nothing to tell.
func (s *Solver) ControlGain(ctx context.Context) float64 {
	model, method := s.Model(), s.options.Method
	if !s.current || s.result.Status != runtime.Optimal || s.options.Accuracy > 0 || model.Discrete || model.StepMatters ||
		len(model.Controls) == 0 || !isNewton(method) {
		return 0
	}
	const fewIterations = 60
	options := s.options
	options.Method, options.Starts, options.MaxIter = runtime.Newton, 1, fewIterations
	w := newWorkshop(s.workshop.Source, &options)
	return w.ControlGain(&nlp.Run{Context: ctx, Deadline: s.deadline(ctx)}, onOneGrid(&w, model), s.job)
}
