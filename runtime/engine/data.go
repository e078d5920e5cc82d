package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// binding connects a problem's data to the places where the user changes them.
type binding struct {
	problem *nlp.Problem
	// own holds the values until a generated type binds its fields instead.
	own    []float64
	fields [][]float64 // one for each datum
	series []series    // one for each scalar
	// changed records that the data in use are no longer those of the last solve.
	changed bool
	// defaults and frame are for [kernel.Model.SeriesDefaults].
	defaults []float64
	frame    kernel.Frame
}

func newBinding(p *nlp.Problem) binding {
	model := p.Model
	b := binding{problem: p, own: make([]float64, len(model.DataDefaults)), series: make([]series, len(model.SeriesLists))}
	for _, datum := range model.Data {
		b.fields = append(b.fields, b.own[datum.Offset:][:datum.Size()])
	}
	for _, variable := range model.Series {
		for i, name := range variable.ScalarNames() {
			b.series[variable.Offset+i] = newSeries(p, variable.Offset+i, variable.Name, name)
		}
	}
	b.defaults = make([]float64, (p.Steps+1)*len(b.series))
	b.frame = kernel.Frame{Input: p.Input, Node: p.Node, Out: b.defaults, Scratch: make([]float64, model.Scratch)}
	return b
}

// Bind makes the solver keep each datum and each scalar series in the given
// places, and sets them to their defaults.
func (s *Solver) Bind(data [][]float64, series []*[]float64) {
	s.data.fields = data
	for i, field := range series {
		s.data.series[i].field = field
	}
	s.data.reset()
}

// Data returns the scalars of an unbound solver's data, for the caller to change.
func (s *Solver) Data() []float64 { return s.data.own }

// Series returns the values of scalar series i, which the caller may change.
func (s *Solver) Series(i int) []float64 { return *s.data.series[i].field }

// SetSeries copies N or N + 1 values into scalar series i.
func (s *Solver) SetSeries(i int, values []float64) error {
	series := &s.data.series[i]
	if err := series.check(values); err != nil {
		return err
	}
	s.current = false
	series.adopt(values, 0)
	series.show()
	return nil
}

func (b *binding) reset() {
	model := b.problem.Model
	copy(b.problem.Input[kernel.InputData:], model.DataDefaults)
	for i, datum := range model.Data {
		copy(b.fields[i], model.DataDefaults[datum.Offset:])
	}
	for i := range b.series {
		b.series[i].reset()
	}
	b.refreshDefaults()
}

// pull takes over the user's changes, or none of them if one is bad.
func (b *binding) pull() error {
	model := b.problem.Model
	for i, datum := range model.Data {
		for j, value := range b.fields[i] {
			if unusable(model, datum.Name, value) && value != model.DataDefaults[datum.Offset+j] {
				return &runtime.DataError{Field: datum.Name, Reason: fmt.Sprintf("%s is %v", datum.ScalarNames()[j], value)}
			}
		}
	}
	for i := range b.series {
		if err := b.series[i].checkField(); err != nil {
			return err
		}
	}
	for i, datum := range model.Data {
		inUse := b.problem.Input[kernel.InputData+datum.Offset:][:datum.Size()]
		b.changed = b.changed || !slices.Equal(inUse, b.fields[i])
		copy(inUse, b.fields[i])
	}
	for i := range b.series {
		b.changed = b.series[i].pull(b.series) || b.changed
	}
	b.refreshDefaults()
	return nil
}

// unusable reports whether a datum cannot take a value. An infinite one may lift a limit.
func unusable(model *kernel.Model, name string, value float64) bool {
	return !nlp.IsFinite(value) && (math.IsNaN(value) ||
		!slices.ContainsFunc(model.Constraints, func(c kernel.Constraint) bool { return slices.Contains(c.Data, name) }))
}

// refreshDefaults evaluates the series that are still at their default expression.
func (b *binding) refreshDefaults() {
	evaluated := false
	for i := range b.series {
		series := &b.series[i]
		if !series.isDefault {
			continue
		}
		if !evaluated {
			b.problem.Model.SeriesDefaults(&b.frame, b.problem.Steps+1)
			evaluated = true
		}
		for k := range series.source {
			series.source[k] = b.defaults[k*len(b.series)+i]
		}
		series.sample()
		series.show()
	}
}

// prepare brings the problem up to date with the user's data.
func (s *Solver) prepare() error {
	if err := s.data.pull(); err != nil {
		return err
	}
	if s.data.changed {
		s.current, s.data.changed = false, false
	}
	if model := s.Model(); !model.FreeTime {
		if first, last := s.eval.Span(s.solution.Point); !(last > first && nlp.IsFinite(last-first)) {
			return &runtime.DataError{
				Field:  s.changedData(),
				Reason: fmt.Sprintf("the horizon must end after it starts, but runs from %g to %g", first, last),
			}
		}
	}
	if err := s.problem.Prepare(); err != nil {
		return s.blame(err)
	}
	return nil
}

// Horizon returns the first and the last time for the data as they are now,
// which [Solver.Time] sees only after a solve.
func (s *Solver) Horizon() (first, last float64, err error) {
	if err := s.data.pull(); err != nil {
		return 0, 0, err
	}
	s.current = false
	first, last = s.eval.Span(s.solution.Point)
	return first, last, nil
}
