package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	goruntime "runtime"
	"slices"

	"github.com/ocpc/ocpc/internal/workbook"
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/cli/internal/batch"
	"github.com/ocpc/ocpc/runtime/cli/internal/data"
	"github.com/ocpc/ocpc/runtime/cli/internal/textfile"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/footprint"
)

// row is a scenario and its place in the whole batch, from 1.
type row struct {
	number   int
	scenario func() data.Scenario
}

func (p *program) batch(in *inputs) (status int, err error) {
	first, err := p.newSolver(in, p.config.Options)
	if err != nil {
		return 0, err
	}
	// What would fail every row is better told once.
	if bad, ok := errors.AsType[*runtime.OptionError](in.start(first)); ok {
		return 0, bad
	}
	var scenarios *data.Scenarios
	var file *textfile.Reader
	err = p.eachTable(workbook.Batch, p.config.Batch, func(table *textfile.Reader) (more bool, err error) {
		file = table
		if scenarios, err = p.catalog.OpenScenarios(table, p.hints()); err != nil {
			table.Close()
		}
		return false, err
	})
	if err != nil {
		return 0, err
	}
	defer file.Close()
	if err := p.catalog.CheckColumns(); err != nil {
		return 0, err
	}
	p.tell("note", scenarios.Notes...)
	ctx := p.interruptible()
	out, err := p.newResults()
	if err != nil {
		return 0, err
	}
	defer out.discard()
	job := batch.Job[row, outcome]{Next: p.shardOf(scenarios), Emit: out.emit, Idle: out.flush}
	options := first.Options()
	for range 1 + footprint.Fitting(p.model, &options, cmp.Or(p.config.Jobs, goruntime.GOMAXPROCS(0))-1) {
		w := &worker{program: p, inputs: in, results: out, solver: first}
		job.Workers, first = append(job.Workers, w.work), nil
	}
	// So small a heap would be collected every few rows, which holds up all cores.
	ballast := make([]byte, 16<<20)
	defer goruntime.KeepAlive(ballast)
	if err = job.Run(ctx); err == nil {
		p.tell("note", scenarios.Skipped()...)
	}
	return out.finish(err)
}

// shardOf reads every row, so that all shards number them alike. Shard 0 is
// shard n, so that schedulers may count from 0 or from 1.
func (p *program) shardOf(scenarios *data.Scenarios) func() (row, error) {
	number, shards := 0, max(p.config.Shards, 1)
	return func() (row, error) {
		for {
			scenario, err := scenarios.Next()
			number++
			if err != nil || number%shards == p.config.Shard%shards {
				return row{number, scenario}, err
			}
		}
	}
}

// worker solves rows one after another.
type worker struct {
	program *program
	inputs  *inputs
	results *results
	// solver is made at the first row, so that a short batch on many cores stays small.
	solver *engine.Solver
}

func (w *worker) work(ctx context.Context, r row) outcome {
	var scenario data.Scenario
	report, err := func() (report *runtime.Report, err error) {
		defer recoverTo(&err)
		scenario = r.scenario()
		return w.solve(ctx, scenario)
	}()
	if _, internal := errors.AsType[failure](err); internal {
		w.solver = nil
	}
	if _, fromSolver := errors.AsType[*runtime.DataError](err); fromSolver {
		err = fmt.Errorf("%s: %w", scenario.Place, err)
	}
	return w.results.format(r.number, scenario.ID, report, err)
}

// solve starts each row afresh, so that its result does not depend on which rows came before.
func (w *worker) solve(ctx context.Context, scenario data.Scenario) (report *runtime.Report, err error) {
	if scenario.Err != nil {
		return nil, scenario.Err
	}
	if w.solver == nil {
		if w.solver, err = engine.New(w.program.model, w.program.config.Options); err != nil {
			return nil, err
		}
	}
	w.solver.Reset()
	if _, err := data.Apply(w.solver, slices.Concat(w.inputs.values, scenario.Values)); err != nil {
		return nil, err
	}
	return w.inputs.solve(ctx, w.solver)
}
