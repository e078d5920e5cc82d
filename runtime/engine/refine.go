package engine

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/verify"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// mostDoublings bounds a refinement.
const mostDoublings = 10

// Refine solves the model, and then again with twice the steps each time, until
// the objective changes by at most tol·max(1, |objective|). Where the step is
// part of the model it doubles the substeps instead. It returns the last solve
// that succeeded, with the work of all of them. The solver keeps its own grid and solution.
func (s *Solver) Refine(ctx context.Context, tol float64) (*runtime.Report, error) {
	if !(tol > 0) {
		return nil, &runtime.OptionError{Option: "refine", Reason: "must be above 0"}
	}
	if s.Model().Discrete {
		return nil, &runtime.OptionError{Option: "refine", Reason: "the model is in discrete time, so it has no finer grid"}
	}
	if ctx == nil {
		ctx = context.Background()
	}
	started := time.Now()
	if s.options.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.options.Timeout)
		defer cancel()
	}
	result, err := s.Solve(ctx)
	if err != nil {
		return nil, err
	}
	if !result.Status.Solved() {
		return s.Report(), nil
	}
	r := refinement{origin: s, last: s, change: math.Inf(1), iterations: result.Iterations, evaluations: result.Evaluations}
	obstacle := r.run(ctx, tol)
	report := r.last.Report()
	report.Accuracy = r.last.Verify()
	report.Iterations, report.Evaluations, report.Elapsed = r.iterations, r.evaluations, time.Since(started)
	if obstacle == "" {
		report.Message += fmt.Sprintf("; the objective settled at %s, with a last change of %.3g", r.last.grid(), r.change)
	} else {
		report.Warnings = append(report.Warnings, fmt.Sprintf("the objective has not settled at %s: %s", r.last.grid(), obstacle))
	}
	return report, nil
}

// refinement is a series of solves on ever finer grids.
type refinement struct {
	origin, last            *Solver
	change                  float64
	iterations, evaluations int
}

// run returns why the objective did not settle, or "".
func (r *refinement) run(ctx context.Context, tol float64) (obstacle string) {
	for doubling := 1; doubling <= mostDoublings; doubling++ {
		finer, err := r.origin.finer(1 << doubling)
		if err == nil {
			err = r.solve(ctx, finer)
		}
		if err != nil {
			return err.Error()
		}
		objective := finer.result.Objective
		r.change, r.last = math.Abs(objective-r.last.result.Objective), finer
		if r.change <= tol*max(1, math.Abs(objective)) {
			return ""
		}
	}
	return fmt.Sprintf("it still changed by %.3g; ask for less, or start from a finer grid", r.change)
}

func (r *refinement) solve(ctx context.Context, finer *Solver) error {
	if finer.Steps() == r.last.Steps() {
		finer.solution.CopyFrom(r.last.solution)
	} else if err := finer.StartFrom(r.last.Report()); err != nil {
		return err
	}
	result, err := finer.Solve(ctx)
	if err != nil {
		return err
	}
	r.iterations, r.evaluations = r.iterations+result.Iterations, r.evaluations+result.Evaluations
	if !result.Status.Solved() {
		return fmt.Errorf("at %s the solve ended as %s: %s", finer.grid(), result.Status, result.Message)
	}
	return nil
}

// finer returns a solver with the same data and factor times the steps or substeps.
func (s *Solver) finer(factor int) (*Solver, error) {
	model, options := s.Model(), s.options
	options.RealTime = 0
	if model.StepMatters {
		model, factor = verify.Subdivide(model, factor), 1
	}
	options.Steps *= factor
	finer, err := New(model, options)
	if err != nil {
		return nil, err
	}
	copy(finer.Data(), s.problem.Input[kernel.InputData:])
	finer.problem.Input[kernel.InputShift] = s.problem.Input[kernel.InputShift]
	for i := range s.data.series {
		if series := &s.data.series[i]; !series.isDefault {
			held := make([]float64, options.Steps+1)
			for k := range held {
				held[k] = *series.inUse(k / factor)
			}
			if err := finer.SetSeries(i, held); err != nil {
				return nil, err
			}
		}
	}
	return finer, nil
}

// grid gives the setting that a refinement raises.
func (s *Solver) grid() string {
	if s.Model().StepMatters {
		return fmt.Sprintf("substeps = %d", s.Model().Substeps)
	}
	return fmt.Sprintf("%d steps", s.Steps())
}
