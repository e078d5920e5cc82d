// Package named is a solver whose data and results go by the model's names. It
// is what a model that Go loads at run time, the C library and Python have in common.
//
// Numbers come as flat lists: node by node, and within a node a matrix by rows.
package named

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Solver is an engine with names. It belongs to one goroutine.
type Solver struct {
	*engine.Solver
	names *index
	// asked are the options as they were given.
	asked runtime.Options
	// series has what was set for each scalar series, and nodes is how many a series has without times.
	series []given
	nodes  int
	// shift is how far the horizon has been advanced.
	shift  float64
	solved bool
	// stale is set if the nodes may have moved since the series with times were read.
	stale bool
}

// Setting is an option by its name, with its value as text.
type Setting struct{ Name, Value string }

// ParseSettings returns the options that settings name. A later one wins.
func ParseSettings(settings []Setting) (options runtime.Options, err error) {
	for _, setting := range settings {
		if err := engine.SetOption(&options, setting.Name, setting.Value); err != nil {
			return options, respelt(err)
		}
	}
	return options, nil
}

// Open is [New] with options by name. Even a zero then wins over the model's option statement.
func Open(model *kernel.Model, settings []Setting) (*Solver, error) {
	options, err := ParseSettings(settings)
	if err != nil {
		return nil, err
	}
	own := *model
	own.Settings = slices.DeleteFunc(slices.Clone(own.Settings), func(stated kernel.Setting) bool {
		return slices.ContainsFunc(settings, func(s Setting) bool { return underscored(s.Name) == underscored(stated.Name) })
	})
	s, err := New(&own, options)
	return s, respelt(err)
}

func underscored(name string) string { return strings.ReplaceAll(name, "-", "_") }

// respelt names an option as a setting does, and not as its flag.
func respelt(err error) error {
	if bad, is := errors.AsType[*runtime.OptionError](err); is {
		bad.Option = underscored(bad.Option)
	}
	return err
}

// New returns a solver with the model's default data.
func New(model *kernel.Model, options runtime.Options) (*Solver, error) {
	inner, err := engine.New(model, options)
	if err != nil {
		return nil, err
	}
	s := wrap(inner, newIndex(model))
	s.asked = options
	return s, nil
}

func wrap(inner *engine.Solver, names *index) *Solver {
	return &Solver{Solver: inner, names: names, series: make([]given, len(inner.Model().SeriesLists)), nodes: len(inner.SeriesTimes())}
}

// Quantities lists the model's whole variables.
func (s *Solver) Quantities() []Quantity { return s.names.whole }

// HasSolution reports whether there has been a solve since the solver was last cold.
func (s *Solver) HasSolution() bool { return s.solved }

// Solve solves the model for the present data. The error is for bad data alone.
func (s *Solver) Solve(ctx context.Context) (runtime.Result, error) {
	if err := s.renewIfStale(); err != nil {
		return runtime.Result{}, err
	}
	result, err := s.Solver.Solve(ctx)
	s.solved = s.solved || err == nil
	return result, err
}

// Prepare does all of a real-time step that needs no measurement.
func (s *Solver) Prepare(ctx context.Context) error {
	if err := s.renewIfStale(); err != nil {
		return err
	}
	err := s.Solver.Prepare(ctx)
	s.solved = s.solved || err == nil
	return err
}

// Step takes a plant on by dt, as the engine's does.
func (s *Solver) Step(next, state, control, params []float64, dt float64) error {
	if err := s.renewIfStale(); err != nil {
		return err
	}
	return s.Solver.Step(next, state, control, params, dt)
}

// Advance slides the horizon on by dt.
func (s *Solver) Advance(dt float64) error {
	if err := s.Solver.Advance(dt); err != nil {
		return err
	}
	s.shift, s.stale = s.shift+dt, true
	return nil
}

// ColdStart forgets the last solution and keeps the data.
func (s *Solver) ColdStart() {
	s.Solver.ColdStart()
	s.solved = false
}

// Reset makes the solver the same as a new one.
func (s *Solver) Reset() {
	s.Solver.Reset()
	clear(s.series)
	s.shift, s.solved = 0, false
}

// SetInForce takes a value and an age for each scalar control, of which only those of the integer ones count.
func (s *Solver) SetInForce(controls, ages []float64) error {
	model := s.Model()
	if count := kernel.Scalars(model.Controls); len(controls) != count || len(ages) != count {
		return &runtime.OptionError{Option: "controls", Reason: fmt.Sprintf("needs %d values and as many ages, not %d and %d", count, len(controls), len(ages))}
	}
	var own []float64
	for _, integer := range model.Integers {
		j := integer.Slot - model.Path.States
		if controls[j] != math.Round(controls[j]) || math.IsInf(controls[j], 0) {
			return &runtime.DataError{Field: model.Path.Names[integer.Slot], Reason: fmt.Sprintf("the value in force must be a whole number, not %g", controls[j])}
		}
		own = append(own, ages[j])
	}
	return s.Solver.SetInForce(controls, own)
}
