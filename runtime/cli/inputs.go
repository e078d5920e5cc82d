package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/cli/internal/atomicfile"
	"github.com/ocpc/ocpc/runtime/cli/internal/data"
	"github.com/ocpc/ocpc/runtime/cli/internal/flags"
	"github.com/ocpc/ocpc/runtime/cli/internal/textfile"
	"github.com/ocpc/ocpc/runtime/engine"
)

// inputs are what the flags give to every solve. They are only read, so a batch's workers share them.
type inputs struct {
	config *flags.Config
	values []data.Value
	guess  *runtime.Report
}

func (p *program) hints() data.Hints {
	return data.Hints{Decimal: p.config.Decimal, TimeUnit: p.config.TimeUnit}
}

// readInputs puts --set after --data, so that it wins.
func (p *program) readInputs() (in *inputs, err error) {
	in = &inputs{config: p.config}
	for _, path := range p.config.Data {
		values, err := p.readData(path)
		if err != nil {
			return nil, err
		}
		in.values = append(in.values, values...)
	}
	for _, assignment := range p.config.Sets {
		value, err := p.catalog.ParseSet(assignment)
		if err != nil {
			return nil, err
		}
		in.values = append(in.values, value)
	}
	if p.config.Guess != "" {
		in.guess, err = p.readGuess(p.config.Guess)
	}
	return in, err
}

func (p *program) readData(path string) ([]data.Value, error) {
	file, err := textfile.Open(path, p.stdin)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	values, notes, err := p.catalog.ReadFile(file, p.hints())
	p.tell("note", notes...)
	return values, err
}

func (p *program) readGuess(path string) (*runtime.Report, error) {
	file, err := textfile.Open(path, p.stdin)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := file.All()
	if err != nil {
		return nil, err
	}
	guess := &runtime.Report{}
	if err := json.Unmarshal([]byte(text), guess); err != nil {
		return nil, fmt.Errorf("--guess: %s is not a result as --json or --save writes it: %w", file.Name, err)
	}
	return guess, nil
}

// checkOutputs refuses a path before a long solve, not after it.
func (p *program) checkOutputs() error {
	c := p.config
	sources := slices.Concat(c.Data, []string{c.Batch})
	for _, path := range slices.Concat(c.Save, []string{c.CSV}) {
		if path == "" || path == "-" {
			continue
		}
		if slices.ContainsFunc(sources, func(source string) bool { return isSameFile(source, path) }) {
			return fmt.Errorf("%s is an input, and would be overwritten; choose another name for the output", path)
		}
		if err := atomicfile.Probe(path); err != nil {
			return err
		}
	}
	return nil
}

func isSameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && first.Mode().IsRegular() && os.SameFile(first, second)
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
			if report = solver.Report(); result.Status.Solved() && !in.config.NoVerify {
				report.Accuracy = solver.Verify()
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
