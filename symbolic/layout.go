package symbolic

import (
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// scalarNames returns the elements' names, such as x[2] or A[1,3].
func (d *Declaration) scalarNames() []string {
	return kernel.Variable{Name: d.Name, Shape: d.Shape}.ScalarNames()
}

// scalars lists the name and the symbol of every element.
func scalars(list []Variable) (names []string, symbols []Expr) {
	for _, v := range list {
		names, symbols = append(names, v.scalarNames()...), append(symbols, v.Symbols...)
	}
	return names, symbols
}

func appendVariable(list []kernel.Variable, d Declaration) []kernel.Variable {
	return append(list, kernel.Variable{Name: d.Name, Line: d.Line, Offset: kernel.Scalars(list), Shape: d.Shape})
}

func describeVariables(list []Variable) []kernel.Variable {
	var described []kernel.Variable
	for _, v := range list {
		described = appendVariable(described, v.Declaration)
	}
	return described
}

// layout describes all of the model but its stages.
func (f *form) layout() kernel.Model {
	m := kernel.Model{
		Version: kernel.Version, Name: f.Name, File: f.File,
		Clock: f.Horizon.Name, Discrete: f.Horizon.Discrete, Steps: f.Horizon.Steps, Substeps: f.Substeps,
		StepMatters: len(f.Delays) > 0 || slices.ContainsFunc(f.Totals, func(a Accumulation) bool { return a.Sum }),
		FreeTime:    f.g.unknown(f.length()),
		Maximize:    f.Maximize, ObjectiveLine: f.ObjectiveLine,
		States: describeVariables(f.States), Controls: describeVariables(f.Controls), Params: describeVariables(f.Params),
		FreeStates: f.free, Flowing: f.flowing,
	}
	if !m.Discrete {
		m.Integrator = tableaus[f.Integrator].name
	}
	for i, slope := range f.horizonSlopes() {
		if slope > 0 {
			m.HorizonParam, m.HorizonSlope = i, slope
		}
	}
	for _, d := range f.Dynamics {
		m.DynamicsLines = append(m.DynamicsLines, d.Line)
	}
	for _, datum := range f.Data {
		m.Data, m.DataDefaults = appendVariable(m.Data, datum.Declaration), append(m.DataDefaults, datum.Default...)
	}
	for _, series := range f.Series {
		m.Series = appendVariable(m.Series, series.Declaration)
		for range series.Symbols {
			m.SeriesLists = append(m.SeriesLists, series.List)
		}
	}
	for i := range f.constraints {
		m.Constraints = append(m.Constraints, f.describeConstraint(i))
	}
	for _, setting := range f.Settings {
		m.Settings = append(m.Settings, kernel.Setting(setting))
	}
	return m
}

func (f *form) describeConstraint(index int) kernel.Constraint {
	c := &f.constraints[index]
	described := kernel.Constraint{
		Label: c.Label, Text: c.Text, Line: c.Line, Path: c.alongPath(), Implied: index >= len(f.Constraints),
	}
	roots := []Expr{c.From, c.To}
	for _, r := range c.Relations {
		roots, described.Elements = append(roots, r.Left, r.Right, r.Weight), max(described.Elements, r.Element+1)
	}
	cone := f.g.Cone(roots...)
	note := func(name string, symbols ...[]Expr) {
		if slices.ContainsFunc(slices.Concat(symbols...), func(symbol Expr) bool { return contains(cone, symbol) }) {
			described.Data = append(described.Data, name)
		}
	}
	for _, datum := range f.Data {
		note(datum.Name, datum.Symbols)
	}
	for _, series := range f.Series {
		note(series.Name, series.Symbols, series.AtStart, series.AtEnd)
	}
	return described
}
