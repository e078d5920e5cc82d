package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/grid"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/vec"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// binding connects a problem's data to the places where the user changes them.
type binding struct {
	source  *grid.Source
	problem *nlp.Problem // the source's base
	// own holds the values until a generated type binds its fields instead.
	own    []float64
	fields [][]float64 // one for each datum
	series []series    // one for each scalar
	// changed records that the data in use are no longer those of the last solve.
	changed bool
	// stepped is what the past of the delays may gain.
	stepped stepped
	// defaults and frame are for [kernel.Model.SeriesDefaults].
	defaults []float64
	frame    kernel.Frame
}

func newBinding(source *grid.Source) binding {
	p := source.Base
	model := p.Model
	b := binding{source: source, problem: p, own: make([]float64, len(model.DataDefaults)), series: make([]series, len(model.SeriesLists))}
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

// BindTimes adds, after [Solver.Bind], the places for the times of each scalar series' samples, or nil for one that takes none.
func (s *Solver) BindTimes(times []*[]float64) {
	for i, field := range times {
		if field != nil {
			s.data.series[i].times = field
		}
	}
}

// TakesSamples reports whether the times of a scalar series' values can become nodes, and whether a sum runs over them.
func (s *Solver) TakesSamples(i int) (takes, summed bool) {
	if grid := s.Model().Grid; grid != nil {
		return grid.Series[i].Timed, grid.Series[i].Weight > 0
	}
	return false, false
}

// SetSamples gives values at rising times to a scalar series that takes samples. The solver keeps both slices.
func (s *Solver) SetSamples(i int, times, values []float64) error {
	series := &s.data.series[i]
	*series.times, *series.field, s.current = times, values, false
	return series.checkField()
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
	s.current, *series.times = false, nil
	series.adopt(values, 0)
	series.show()
	return nil
}

func (b *binding) reset() {
	model := b.problem.Model
	b.stepped = stepped{}
	copy(b.problem.Input[kernel.InputData:], model.DataDefaults)
	for i, datum := range model.Data {
		copy(b.fields[i], model.DataDefaults[datum.Offset:])
	}
	for i := range b.series {
		b.series[i].reset()
	}
	b.refreshDefaults()
}

// check looks at the user's fields.
func (b *binding) check() error {
	model := b.problem.Model
	for i, datum := range model.Data {
		for j, value := range b.fields[i] {
			if !nlp.IsFinite(value) && unusable(model, datum.Name, value) && value != model.DataDefaults[datum.Offset+j] {
				return &runtime.DataError{Field: datum.Name, Reason: fmt.Sprintf("%s is %v", datum.ScalarNames()[j], value)}
			}
		}
	}
	for i := range b.series {
		if err := b.series[i].checkField(); err != nil {
			return err
		}
	}
	return nil
}

// pull takes over the user's changes, or none of them if one is bad.
func (b *binding) pull() error {
	if err := b.check(); err != nil {
		return err
	}
	changed := false
	for i, datum := range b.problem.Model.Data {
		inUse := b.problem.Input[kernel.InputData+datum.Offset:][:datum.Size()]
		changed = changed || !vec.Same(inUse, b.fields[i])
		copy(inUse, b.fields[i])
	}
	for i := range b.series {
		changed = b.series[i].pull(b.series) || changed
	}
	if b.share(); changed {
		b.changed = true
		b.refreshDefaults()
	}
	return nil
}

// share tells the source where each series has its values.
func (b *binding) share() {
	for i := range b.series {
		series := &b.series[i]
		b.source.Series[i] = grid.Series{IsDefault: series.isDefault}
		if series.hasSamples() {
			b.source.Series[i] = grid.Series{At: *series.times, Values: *series.field}
		}
	}
}

// unusable reports whether a datum cannot take a value. An infinite one may lift a limit.
func unusable(model *kernel.Model, name string, value float64) bool {
	return !nlp.IsFinite(value) && (math.IsNaN(value) ||
		!slices.ContainsFunc(model.Constraints, func(c kernel.Constraint) bool { return slices.Contains(c.Data, name) }))
}

// refreshDefaults evaluates the series that are still at their default expression.
func (b *binding) refreshDefaults() {
	b.share()
	b.source.Refresh()
	evaluated := false
	for i := range b.series {
		series := &b.series[i]
		if !series.isDefault || series.hasSamples() {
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
		if first, last := s.workshop.Source.Span(); !(last > first && nlp.IsFinite(last-first)) {
			return &runtime.DataError{
				Field:  s.changedData(),
				Reason: fmt.Sprintf("the horizon must end after it starts, but runs from %g to %g", first, last),
			}
		}
	}
	for i := range s.data.series {
		series := &s.data.series[i]
		if _, summed := s.TakesSamples(i); summed && s.options.Accuracy > 0 && !series.hasSamples() && s.Model().Accuracy > 0 {
			return &runtime.DataError{Field: series.name, Reason: "a sum runs over its samples, and it has none; " +
				"give them with --data, in a file with a time column, or from the program with their times"}
		} else if series.isDefault && !series.hasSamples() && math.IsNaN(*series.inUse(0)) && math.IsNaN(*series.inUse(s.data.problem.Steps)) {
			return &runtime.DataError{Field: series.name, Reason: "has no values; give them with --data, or from the program"}
		}
	}
	p, err := s.workshop.Source.Lay(grid.PlanOf(s.job.Problem), s.job.Problem)
	if err != nil {
		return s.blame(p, err)
	}
	if p == s.job.Problem {
		return nil
	}
	// The data have changed the number of nodes.
	job, err := s.workshop.Follow(s.job, p)
	if err != nil {
		return err
	}
	if job.Halved = s.job.Halved; s.job == s.first {
		s.first = job
	}
	s.adopt(job)
	return nil
}

// Horizon returns the first and the last time for the data as they are now,
// which [Solver.Time] sees only after a solve. A free end is at its guess.
func (s *Solver) Horizon() (first, last float64, err error) {
	if err := s.data.pull(); err != nil {
		return 0, 0, err
	}
	s.current = false
	first, last = s.workshop.Source.Span()
	return first, last, nil
}

// SeriesTimes follows [Solver.Horizon], and returns the times of the nodes at which a series without samples has its values.
func (s *Solver) SeriesTimes() []float64 {
	times := make([]float64, s.data.problem.Steps+1)
	for k := range times {
		times[k] = s.workshop.Source.TimeOf(k)
	}
	return times
}
