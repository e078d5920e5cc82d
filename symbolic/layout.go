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

// defaultAccuracy is that of a model without steps.
const defaultAccuracy = 1e-5

// describeModel describes all of the model but its stages.
func (f *form) describeModel() kernel.Model {
	m, p, h := f.layout, f.written, &f.Horizon
	m.Version, m.Name, m.File = kernel.Version, f.Name, f.File
	m.Clock, m.Discrete, m.Steps, m.Substeps = h.Name, h.Discrete, h.Steps, f.Substeps
	m.StepMatters, m.FreeTime = p.stepMatters(), f.isFree()
	m.Maximize, m.ObjectiveLine = f.Maximize, f.ObjectiveLine
	m.States, m.Controls, m.Params = describeVariables(p.States), describeVariables(p.Controls), describeVariables(p.Params)
	m.FreeStates, m.Flowing, m.Algebraics = f.free, f.flowing, describeVariables(p.Algebraics)
	if h.Open {
		m.Accuracy = defaultAccuracy
	}
	path := f.stages[StagePath]
	slot := func(symbol Expr) int { return slices.Index(path.variables, path.binding[symbol]) }
	for _, ramp := range f.ramps {
		described := kernel.Ramp{Start: slot(ramp[0]), End: slot(ramp[1])}
		if described.Start < path.states {
			described.First = slices.Index(f.stages[StageStart].variables, f.stages[StageStart].next[described.Start])
		}
		m.Ramps = append(m.Ramps, described)
	}
	for i, integer := range f.Integers {
		if m.Integers[i].Slot = slot(integer.Symbol); f.weights[i] != Zero {
			m.Integers[i].Weights = slot(f.weights[i])
		}
	}
	for i, states := range f.lagStates {
		m.Lags[i].Source, m.Lags[i].Queue = slot(states[0]), slot(states[1])
	}
	if len(p.Algebraics) > 0 {
		m.AlgebraicInput = slot(p.Algebraics[0].Symbols[0])
	}
	if !m.Discrete {
		m.Integrator = integratorNames[f.Integrator]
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
	for i := range f.Constraints {
		m.Constraints = append(m.Constraints, f.describeConstraint(i))
	}
	for _, setting := range f.Settings {
		m.Settings = append(m.Settings, kernel.Setting(setting))
	}
	return m
}

func (f *form) describeConstraint(index int) kernel.Constraint {
	c := &f.Constraints[index]
	described := kernel.Constraint{
		Label: c.Label, Text: c.Text, Line: c.Line, Path: c.alongPath(), Implied: index >= len(f.written.Constraints), Rewritten: f.rewritten[index],
	}
	roots := []Expr{c.From, c.To}
	for _, r := range c.Relations {
		roots, described.Elements = append(roots, r.Left, r.Right, r.Weight), max(described.Elements, r.Element+1)
	}
	described.Data = f.dataIn(roots...)
	return described
}

// dataIn names the data and series that the roots depend on.
func (r *reduction) dataIn(roots ...Expr) (names []string) {
	cone := r.g.Cone(roots...)
	note := func(name string, symbols ...[]Expr) {
		if slices.ContainsFunc(slices.Concat(symbols...), func(symbol Expr) bool { return contains(cone, symbol) }) {
			names = append(names, name)
		}
	}
	for _, datum := range r.Data {
		note(datum.Name, datum.Symbols)
	}
	for _, series := range r.Series {
		note(series.Name, series.Symbols, series.AtStart, series.AtEnd)
	}
	return names
}
