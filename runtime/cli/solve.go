package cli

import (
	"context"
	"errors"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/cli/internal/data"
	"github.com/ocpc/ocpc/runtime/cli/internal/show"
	"github.com/ocpc/ocpc/runtime/engine"
)

func (p *program) solve(in *inputs) (status int, err error) {
	options, watch := p.config.Options, &watcher{}
	options.Explore = in.guess == nil && p.config.Repeat == 0
	if p.config.Trace {
		watch.trace = p.stderr
	}
	if p.config.Trace || p.stderrIsTerminal {
		options.Trace = watch.see
	}
	solver, err := p.newSolver(in, options)
	if err != nil {
		return 0, err
	}
	progress := p.progress(watch.status)
	defer progress.Stop()
	report, err := in.solve(p.interruptible(), solver)
	progress.Stop()
	if err != nil {
		return 0, err
	}
	return p.deliver(report)
}

// deliver writes a result wherever the flags say.
func (p *program) deliver(report *runtime.Report) (status int, err error) {
	// Files come first, since a reader that closes standard output ends the program.
	if err := errors.Join(p.save(report), p.writeCSV(report), p.print(report)); err != nil {
		return 0, err
	}
	if !show.Succeeded(report) {
		return exitFailed, nil
	}
	return exitSolved, nil
}

// newSolver returns a solver that holds the inputs' data.
func (p *program) newSolver(in *inputs, options runtime.Options) (*engine.Solver, error) {
	solver, err := engine.New(p.model, options)
	if err != nil {
		return nil, err
	}
	p.tell("note", p.config.Idle(solver.Options().Method)...)
	notes, err := data.Apply(solver, in.values)
	p.tell("note", notes...)
	return solver, err
}

// solve solves from cold or from the guess, as often as --repeat asks, and checks the answer.
func (in *inputs) solve(ctx context.Context, solver *engine.Solver) (*runtime.Report, error) {
	if in.config.Refine > 0 {
		if err := in.start(solver); err != nil {
			return nil, err
		}
		return solver.Refine(ctx, in.config.Refine)
	}
	var report *runtime.Report
	for run := 0; run == 0 || run < in.config.Repeat && ctx.Err() == nil; run++ {
		if err := in.start(solver); err != nil {
			return nil, err
		}
		switch result, err := solver.Solve(ctx); {
		case err != nil:
			return nil, err
		case run == 0:
			report = solver.Report()
			if result.Status.Solved() && !in.config.NoVerify {
				if report.Accuracy = solver.Verify(); report.Accuracy != nil && in.config.Batch == "" {
					report.Accuracy.ControlGain = solver.ControlGain(ctx)
				}
			}
		case result.Status == report.Status:
			report.Elapsed = min(report.Elapsed, result.Elapsed)
		}
	}
	return report, nil
}

func (in *inputs) start(solver *engine.Solver) error {
	if in.guess != nil {
		return solver.StartFrom(in.guess)
	}
	solver.ColdStart()
	return nil
}
