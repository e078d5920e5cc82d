package named

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// eachColumn checks values for some kinds of quantity, and passes on each element's numbers.
func (s *Solver) eachColumn(values []Value, kinds []Kind, take func(v Value, kind Kind, scalar int, numbers []float64)) error {
	for _, v := range values {
		q, reason := s.names.find(v.Name, kinds...)
		if q == nil {
			return v.fault("%s", reason)
		} else if err := v.checkRows(q.Size()); err != nil {
			return err
		} else if slices.ContainsFunc(v.Numbers, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			return v.fault("has values that are not finite")
		} else if !q.HasRows() && len(v.Numbers) != q.Size() {
			return v.fault("has %d values, but needs %d", len(v.Numbers), q.Size())
		}
		for element := range q.Size() {
			take(v, q.Kind, q.Offset+element, v.column(nil, element, q.Size()))
		}
	}
	return nil
}

// StartFromValues is StartFrom for states, controls and params whose rows share the horizon equally.
func (s *Solver) StartFromValues(values []Value) error {
	var report runtime.Report
	model := s.Model()
	variables := map[Kind][]kernel.Variable{State: model.States, Control: model.Controls, Algebraic: model.Algebraics, Param: model.Params}
	if i := slices.IndexFunc(values, func(v Value) bool { return v.Times != nil }); i >= 0 {
		return values[i].fault("a guess takes no times; its rows share the horizon equally")
	}
	err := s.eachColumn(values, []Kind{State, Control, Algebraic, Param}, func(_ Value, kind Kind, scalar int, numbers []float64) {
		whole := variables[kind][slices.IndexFunc(variables[kind], func(v kernel.Variable) bool { return scalar < v.Offset+v.Size() })]
		columns := columnsOf(&report, kind)
		*columns = append(*columns, runtime.Column{Name: whole.ScalarNames()[scalar-whole.Offset], Values: numbers})
	})
	if err != nil {
		return err
	}
	return s.StartFrom(&report)
}

// given sorts values into those of some kinds, of which a later one wins, and data.
func (s *Solver) given(values []Value, kinds ...Kind) (g engine.Given, data []Value, err error) {
	model := s.Model()
	signals := func(variables []kernel.Variable) []engine.Signal {
		return make([]engine.Signal, kernel.Scalars(variables))
	}
	g = engine.Given{States: signals(model.States), Controls: signals(model.Controls), Params: signals(model.Params)}
	var misfit error
	var unknowns []Value
	for _, v := range values {
		if q := s.names.byName[v.Name]; q != nil && (q.Kind == Datum || q.Kind == Series) {
			data = append(data, v)
		} else {
			unknowns = append(unknowns, v)
		}
	}
	// The data's kinds are there for the suggestions.
	err = s.eachColumn(unknowns, append(kinds, Datum, Series), func(v Value, kind Kind, scalar int, numbers []float64) {
		switch kind {
		case State:
			if g.States[scalar].Values = numbers; len(numbers) > 1 {
				misfit = v.fault("a state takes only its first value")
			}
		case Param:
			g.Params[scalar].Values = numbers
		case ControlEnd:
			if g.Controls[scalar].Ends = numbers; len(numbers) != len(g.Controls[scalar].Values) {
				misfit = v.fault("must come after its control, and have as many values")
			}
		default:
			g.Controls[scalar] = engine.Signal{Time: v.Times, Values: numbers}
		}
	})
	return g, data, cmp.Or(err, misfit)
}

// ChoicesIn returns what the solver chose in a report: the controls, the params and any free initial values.
func (s *Solver) ChoicesIn(r *runtime.Report) (values []Value) {
	for _, c := range r.Controls {
		values = append(values, Value{c.Name, r.Time, c.Values})
	}
	for _, c := range r.ControlEnds {
		name, element, _ := strings.Cut(c.Name, "[")
		values = append(values, Value{Name: strings.TrimSuffix("end("+name+")["+element, "["), Numbers: c.Values})
	}
	for _, c := range r.Params {
		values = append(values, Value{Name: c.Name, Numbers: c.Values})
	}
	for _, c := range r.States {
		if slices.ContainsFunc(s.Model().FreeStates, func(i int) bool { return s.Model().Path.Names[i] == c.Name }) && len(c.Values) > 0 {
			values = append(values, Value{Name: c.Name, Numbers: c.Values[:1]})
		}
	}
	return values
}

// lend gives another engine this solver's data and then some changes. If moved, it goes through the same moves of the horizon.
func (s *Solver) lend(inner *engine.Solver, changes []Value, moved bool) (*Solver, error) {
	other := wrap(inner, s.names)
	copy(other.Data(), s.Data())
	catchUp := func(shift float64) error {
		if !moved || shift <= other.shift {
			return nil
		}
		return other.Advance(shift - other.shift)
	}
	var scalars []int
	for scalar := range s.series {
		if s.series[scalar].values != nil {
			scalars = append(scalars, scalar)
		}
	}
	slices.SortStableFunc(scalars, func(a, b int) int { return cmp.Compare(s.series[a].shift, s.series[b].shift) })
	for _, scalar := range scalars {
		if err := catchUp(s.series[scalar].shift); err != nil {
			return nil, err
		}
		other.series[scalar] = s.series[scalar]
		if err := other.handOver(scalar); err != nil {
			return nil, err
		}
	}
	if err := catchUp(s.shift); err != nil {
		return nil, err
	}
	if err := other.Set(changes...); err != nil {
		return nil, err
	}
	return other, other.renewSeries()
}

// Replay integrates the model over the present horizon, and leaves the solver alone. The values are controls, params,
// first states, and other data. What is not given comes from the model's initial values and its guess.
func (s *Solver) Replay(ctx context.Context, values []Value) (*runtime.Report, error) {
	given, changes, err := s.given(values, Control, ControlEnd, Param, State)
	if err != nil {
		return nil, err
	}
	inner, err := engine.NewPlant(s.Model(), s.asked.Steps)
	if err != nil {
		return nil, err
	}
	if _, err := s.lend(inner, changes, true); err != nil {
		return nil, err
	}
	return inner.Replay(ctx, given)
}

// ClosedLoop runs the model as its own controller from its first time on, and leaves the solver alone.
// A period or a duration of 0 is the default. The changes are to the plant's data, or its first states.
func (s *Solver) ClosedLoop(ctx context.Context, period, duration float64, changes []Value) (*runtime.Report, error) {
	given, data, err := s.given(changes, State)
	if err != nil {
		return nil, err
	}
	options := s.asked
	options.KeepGrid = options.KeepGrid || options.RealTime > 0
	loop, err := engine.NewLoop(s.Model(), options)
	if err != nil {
		return nil, err
	}
	controller, err := s.lend(loop.Controller, nil, false)
	if err != nil {
		return nil, err
	}
	plant, err := s.lend(loop.Plant, data, false)
	if err != nil {
		return nil, err
	}
	loop.Period, loop.Duration = period, duration
	loop.Renew = func(float64) error { return cmp.Or(controller.renewSeries(), plant.renewSeries()) }
	return loop.Run(ctx, given.States)
}
