// Package ocpc loads a model while a program runs, and solves it with no step of code generation:
//
//	solver, err := ocpc.Load("crane.ocp", runtime.Options{})
//	err = solver.Set("goal", 1, 0, 2, 0, 0, 0)
//	result, err := solver.Solve(ctx)
//	u, err := solver.At("u", 0)
//
// The model is interpreted. For one that is known when the program is built, "ocpc gen" writes
// a solver that is typed and about three times as fast. The command is in cmd/ocpc.
package ocpc

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/ocpc/ocpc/dsl"
	"github.com/ocpc/ocpc/internal/interpret"
	"github.com/ocpc/ocpc/internal/named"
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/symbolic"
)

// Solver solves one model again and again. It belongs to one goroutine.
//
// A name is one of the model's, or an element as the model writes it, such as "goal[1]". Numbers are
// flat lists: node by node, and within a node a matrix by rows. Lists that it returns are the caller's.
type Solver struct {
	// Warnings has the doubts about the model's text.
	Warnings []string

	named *named.Solver
}

// Load reads a model's file.
func Load(path string, options runtime.Options) (*Solver, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, string(text), options)
}

// Parse reads a model's text. The path names it in messages, and is not opened.
func Parse(path, text string, options runtime.Options) (*Solver, error) {
	problem, warnings, err := dsl.Parse(path, []byte(text), engine.CheckSetting)
	if err != nil {
		return nil, err
	}
	problem.Horizon.Adaptive, problem.Horizon.MostSteps = problem.Horizon.Adaptive || options.Accuracy > 0, options.Steps
	derived, err := symbolic.Derive(problem)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s := &Solver{}
	for _, warning := range warnings {
		s.Warnings = append(s.Warnings, warning.String())
	}
	if s.named, err = named.New(interpret.Model(derived, interpret.Options{Unrolled: options.Portable}), options); err != nil {
		return nil, err
	}
	return s, nil
}

// Set changes a datum or a series. A series takes one row for all times, or one for each of N or N + 1 nodes.
func (s *Solver) Set(name string, values ...float64) error {
	return s.named.Set(named.Value{Name: name, Numbers: values})
}

// SetSamples gives a series a row for each of some rising times, which holds until the next.
func (s *Solver) SetSamples(name string, times, values []float64) error {
	return s.named.Set(named.Value{Name: name, Times: append([]float64{}, times...), Numbers: values})
}

// SetInForce tells the integer controls' values just before the horizon, and for how long they have had them.
// Both lists have a number for every scalar control.
func (s *Solver) SetInForce(controls, ages []float64) error {
	return s.named.SetInForce(controls, ages)
}

// Solve finds the optimum, starting from the last solution. Only bad data give an error; how the solve ended is in the result.
func (s *Solver) Solve(ctx context.Context) (runtime.Result, error) { return s.named.Solve(ctx) }

// Prepare does all of a real-time step that needs no measurement. Set the measured state next, and call [Solver.Feedback].
func (s *Solver) Prepare(ctx context.Context) error { return s.named.Prepare(ctx) }

// Feedback returns all the first controls for the initial state that the data now give. The next Solve or Advance finishes the step.
func (s *Solver) Feedback() ([]float64, error) {
	controls, err := s.named.Feedback()
	return slices.Clone(controls), err
}

// Advance slides the horizon on by dt, with the solution, multipliers and series.
func (s *Solver) Advance(dt float64) error { return s.named.Advance(dt) }

// Reset makes the solver the same as a new one, in its data too.
func (s *Solver) Reset() { s.named.Reset() }

// StartFrom makes the next solve start from a saved result, which may be on another grid.
func (s *Solver) StartFrom(report *runtime.Report) error { return s.named.StartFrom(report) }

// Steps returns N, of the grid that the solution is on.
func (s *Solver) Steps() int { return s.named.Steps() }

// At returns a name's values at node k of the solution. Besides the model's names, its time's too,
// there are "costate(x)" for a state and "end(u)" for a control as a step ends.
func (s *Solver) At(name string, k int) ([]float64, error) {
	q, err := s.named.Find(name)
	if err != nil {
		return nil, err
	}
	return s.named.At(nil, q, k)
}

// Get is [Solver.At] for all nodes: N + 1 rows, N for what needs a control, and one for a param or a datum.
func (s *Solver) Get(name string) ([]float64, error) {
	q, err := s.named.Find(name)
	if err != nil {
		return nil, err
	}
	return s.named.All(nil, q)
}

// Report returns the last solve's full result.
func (s *Solver) Report() *runtime.Report { return s.named.Report() }

// Gain returns ∂u/∂x of the first step, with a row for each scalar control.
func (s *Solver) Gain() ([]float64, error) {
	gain, err := s.named.Gain()
	return slices.Clone(gain), err
}

// Sensitivity returns the slope of the last optimum's objective in each value of a datum or a series.
func (s *Solver) Sensitivity(name string) ([]float64, error) { return s.named.Sensitivity(nil, name) }

// Step returns the state that dt of a constant control leads to from the horizon's start, under the last solution's params.
// The lists have all the states and all the controls, in the model's order.
func (s *Solver) Step(state, control []float64, dt float64) ([]float64, error) {
	next := make([]float64, len(state))
	if err := s.named.Step(next, state, control, nil, dt); err != nil {
		return nil, err
	}
	return next, nil
}
