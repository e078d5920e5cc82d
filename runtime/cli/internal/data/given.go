package data

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/cli/internal/table"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/plant"
	"github.com/ocpc/ocpc/runtime/kernel"
	"github.com/ocpc/ocpc/runtime/spelling"
)

// Signals are what a simulation is given, by the names of scalars.
type Signals map[string]plant.Signal

// For returns those of some variables, in order.
func (s Signals) For(variables []kernel.Variable) (signals []plant.Signal) {
	for _, name := range scalarNames(variables) {
		signals = append(signals, s[name])
	}
	return signals
}

// Missing names the scalars of some variables that have none.
func (s Signals) Missing(variables []kernel.Variable) []string {
	return slices.DeleteFunc(scalarNames(variables), func(name string) bool { return s[name].Values != nil })
}

// Set takes the argument of --set if it names an unknown, or comes nearer to one than to any data.
func (u *Unknowns) Set(signals Signals, assignment string) (taken bool, err error) {
	name, _, _ := strings.Cut(assignment, "=")
	name, _, _ = strings.Cut(strings.TrimSpace(name), "[")
	if _, nearData := spelling.Likeliest(name, u.data.names); u.catalog.exact[name] == nil {
		if _, isNear := spelling.Likeliest(name, u.catalog.names); !isNear || nearData || u.data.exact[name] != nil {
			return false, nil
		}
	}
	value, err := u.catalog.ParseSet(assignment)
	if err != nil {
		return true, err
	}
	isNamed := func(v kernel.Variable) bool { return v.Name == name }
	switch model := u.data.model; {
	case !nlp.AllFinite(value.numbers):
		return true, fmt.Errorf("%s: the value must be finite", value.origin)
	case slices.ContainsFunc(model.Algebraics, isNamed):
		return true, fmt.Errorf("%s: %s follows from its equation, and cannot be set", value.origin, name)
	case slices.ContainsFunc(model.States, isNamed) && len(value.numbers) > value.target.Size():
		return true, fmt.Errorf("%s: a state takes only its initial value", value.origin)
	}
	for _, c := range value.columns() {
		signals[c.Name] = plant.Signal{Values: c.Values}
	}
	return true, nil
}

// freeNames are the states whose initial values the model leaves open. A file gives no others.
func freeNames(model *kernel.Model) (free []kernel.Variable) {
	for _, index := range model.FreeStates {
		free = append(free, kernel.Variable{Name: model.Path.Names[index]})
	}
	return free
}

// SignalsIn returns the controls, params and free initial values of a result.
func SignalsIn(r *runtime.Report, model *kernel.Model) (Signals, error) {
	signals := Signals{}
	for _, c := range slices.Concat(named(r.Params, model.Params, ""), named(r.States, freeNames(model), "")) {
		signals[c.Name] = plant.Signal{Values: c.Values[:1]}
	}
	for _, c := range named(r.Controls, model.Controls, "") {
		if len(c.Values) != len(r.Time)-1 || !nlp.AllFinite(r.Time) || !slices.IsSorted(r.Time) {
			return nil, fmt.Errorf("%s needs a value between each two times, and those must be in order", c.Name)
		}
		signals[c.Name] = plant.Signal{Time: r.Time, Values: c.Values}
	}
	for _, c := range r.ControlEnds {
		if signal := signals[c.Name]; len(c.Values) == len(signal.Values) {
			signal.Ends = c.Values
			signals[c.Name] = signal
		}
	}
	for _, name := range scalarNames(slices.Concat(model.Params, model.States, model.Controls)) {
		if !nlp.AllFinite(slices.Concat(signals[name].Values, signals[name].Ends)) {
			return nil, fmt.Errorf("%s has values that are not finite; it may come from a failed solve", name)
		}
	}
	return signals, nil
}

// Signals returns the table's controls, params and free initial values. A control may leave out only its last rows.
func (t *Table) Signals(solver Solver) (signals Signals, note string, err error) {
	model, signals := solver.Model(), Signals{}
	times, note, err := t.modelTimes(solver)
	if err != nil {
		return nil, "", err
	}
	for _, c := range slices.Concat(t.params, named(t.scalars, freeNames(model), "")) {
		if !math.IsNaN(c.Values[0]) {
			signals[c.Name] = plant.Signal{Values: c.Values[:1]}
		}
	}
	for _, c := range named(t.scalars, model.Controls, "") {
		count := len(c.Values)
		if count > 1 && math.IsNaN(c.Values[count-1]) {
			count--
		}
		signal := plant.Signal{Time: times}
		if signal.Values, err = t.whole(c.Name, count); err != nil {
			return nil, "", err
		} else if signal.Ends, err = t.whole(c.Name+EndSuffix, count); err != nil {
			return nil, "", err
		}
		signals[c.Name] = signal
	}
	return signals, note, nil
}

// whole returns the first values of a column, or nil if there is no such column.
func (t *Table) whole(name string, count int) ([]float64, error) {
	i := slices.IndexFunc(t.scalars, func(c runtime.Column) bool { return c.Name == name })
	if i < 0 {
		return nil, nil
	}
	values := t.scalars[i].Values[:count]
	if row := slices.IndexFunc(values, math.IsNaN); row >= 0 {
		at := slices.IndexFunc(t.sheet.columns, func(c column) bool { return c.target.ScalarNames()[0] == name })
		return nil, t.sheet.Errorf(t.rows[row], t.sheet.columns[at].index, "%w", table.ErrEmpty)
	}
	return values, nil
}

// modelTimes returns the rows' times in the model's unit, or nil.
func (t *Table) modelTimes(solver Solver) (times []float64, note string, err error) {
	if t.times == nil {
		if len(t.rows) > 1 && t.scalars != nil {
			note = fmt.Sprintf("%s: there is no time column, so the rows share the horizon equally; --column %s=HEADING names one", t.sheet.Name(), solver.Model().Clock)
		}
		return nil, note, nil
	} else if _, _, err := solver.Horizon(); err != nil {
		return nil, "", err
	}
	g := grid{nodes: solver.SeriesTimes(), model: solver.Model()}
	if !g.model.Discrete && !t.times.stamped {
		g.model = &kernel.Model{Accuracy: 1} // the times count, however many rows there are
	}
	times = slices.Clone(t.times.at)
	if note, err = t.times.toModelTime(times, g); err == nil && times[0] > g.start()+1e-6*g.step() {
		err = t.times.errorAt(0, "the times start at %s = %.6g, after the horizon does at %.6g", t.times.clock(), times[0], g.start())
	}
	return times, note, err
}
