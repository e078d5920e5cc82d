package engine

import (
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// StartFrom makes the next solve start from a report's params, controls and
// states, stretched to this grid. What it lacks comes from the model's guess.
func (s *Solver) StartFrom(report *runtime.Report) error {
	if report == nil {
		return &runtime.OptionError{Option: "guess", Reason: "is missing"}
	}
	model, p := s.Model(), s.problem
	params, states, controls := match(model.Params, report.Params), match(model.States, report.States), match(model.Controls, report.Controls)
	all := slices.Concat(params, states, controls)
	if !slices.ContainsFunc(all, func(values []float64) bool { return len(values) > 0 }) {
		return &runtime.OptionError{Option: "guess", Reason: "has none of this model's states, controls or params"}
	}
	if slices.ContainsFunc(all, func(values []float64) bool { return !nlp.AllFinite(values) }) {
		return &runtime.OptionError{Option: "guess", Reason: "has values that are not finite; it may come from a failed solve"}
	}
	if err := s.prepare(); err != nil {
		return err
	}
	s.ColdStart()
	point, given := s.solution.Point, slices.Clone(model.Path.Guessed)
	s.eval.Guess(point)
	for i, values := range params {
		if len(values) > 0 {
			point[i] = values[0]
		}
	}
	s.eval.GuessPath(point)
	for i, values := range states {
		for k := 0; k <= p.Steps && len(values) > 0; k++ {
			position := float64(k) * float64(len(values)-1) / float64(p.Steps)
			first, second, weight := move{offset: position}.source(0, len(values))
			p.State(point, k)[i], given[i] = values[first]+weight*(values[second]-values[first]), true
		}
	}
	for i, values := range controls {
		for k := 0; k < p.Steps && len(values) > 0; k++ {
			p.Controls(point, k)[i] = values[int((float64(k)+0.5)*float64(len(values))/float64(p.Steps))]
		}
	}
	copy(point[len(params):], s.freeInitialValues(s.State(0)))
	p.Clip(point)
	s.eval.Complete(point, s.next, given)
	s.solution.Warmth = nlp.WarmPoint
	return nil
}

// match returns the values of each scalar among the columns, or nil for one that they lack.
func match(variables []kernel.Variable, columns []runtime.Column) [][]float64 {
	byName := map[string][]float64{}
	for _, column := range columns {
		byName[column.Name] = column.Values
	}
	var values [][]float64
	for _, variable := range variables {
		for _, name := range variable.ScalarNames() {
			values = append(values, byName[name])
		}
	}
	return values
}
