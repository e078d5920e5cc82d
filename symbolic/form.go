package symbolic

import (
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// form is a problem reduced to three stages. Free time, integrals in
// constraints, tied ends and delays have become plain states.
type form struct {
	*Problem
	g *Graph

	state   []carried
	flowing int
	// free lists the states whose initial value is unknown.
	free   []int
	stages [3]*stage
	// inputs are the loads of the data and of the series' ends; series those of the series.
	inputs, series []Expr
	// inputBinding replaces the Data and Series symbols.
	inputBinding map[Expr]Expr
	constraints  []Constraint
}

func newForm(p *Problem) *form {
	f := &form{Problem: p, g: p.Graph, constraints: slices.Clone(p.Constraints)}
	if length := f.length(); f.g.unknown(length) {
		f.constraints = append(f.constraints, Constraint{
			Text: "the horizon has a positive length", Line: p.Horizon.Line,
			Relations: []Relation{{Left: f.g.Const(shortestHorizon), Right: length, Reversed: true}},
		})
	}
	f.bindInputs()
	parts, totals := f.splitObjective()
	f.chooseState(parts, totals)
	f.buildStages(parts)
	f.placeConstraints()
	return f
}

// shortestHorizon keeps a free horizon from collapsing.
const shortestHorizon = 1e-8

func (f *form) length() Expr { return f.g.Sub(f.Horizon.End, f.Horizon.Start) }

func (f *form) input(index int) Expr { return f.g.Load(Slot{ArrayInput, index}) }

func (f *form) nodeNumber() Expr { return f.g.Load(Slot{ArrayNode, 0}) }

func (f *form) steps() Expr {
	if f.Horizon.Discrete {
		return f.g.Const(float64(f.Horizon.Steps))
	}
	return f.input(kernel.InputSteps)
}

func (f *form) stepLength() Expr {
	if f.g.known(f.length()) {
		return f.g.Div(f.length(), f.steps())
	}
	return f.g.Mul(f.g.Div(One, f.steps()), f.length())
}

// timeAt is the time at a fraction of the step that starts at the node.
func (f *form) timeAt(fraction Expr) Expr {
	g, h := f.g, f.stepLength()
	now := g.Add(g.Add(f.Horizon.Start, f.Horizon.Shift), g.Mul(f.nodeNumber(), h))
	return g.Add(now, g.Mul(fraction, h))
}

// partStart is where, as a fraction of its step, the path stage starts.
func (f *form) partStart() Expr {
	if f.Horizon.Discrete {
		return Zero
	}
	return f.g.Div(f.input(kernel.InputPart), f.input(kernel.InputParts))
}

// bindInputs gives the data and the series their places, in the order of [kernel.Frame.Input].
func (f *form) bindInputs() {
	f.inputBinding = map[Expr]Expr{f.Horizon.Shift: f.input(kernel.InputShift)}
	bind := func(symbols []Expr) {
		for _, symbol := range symbols {
			f.inputBinding[symbol] = f.input(kernel.InputData + len(f.inputs))
			f.inputs = append(f.inputs, f.inputBinding[symbol])
		}
	}
	for _, datum := range f.Data {
		bind(datum.Symbols)
	}
	for _, series := range f.Series {
		bind(series.AtStart)
		for _, symbol := range series.Symbols {
			f.inputBinding[symbol] = f.g.Load(Slot{ArrayNode, 1 + len(f.series)})
			f.series = append(f.series, f.inputBinding[symbol])
		}
	}
	for _, series := range f.Series {
		bind(series.AtEnd)
	}
}

// sides lists both sides of every relation of the constraints that pass the test.
func (f *form) sides(test func(c *Constraint, r Relation) bool) []Expr {
	var sides []Expr
	for i := range f.constraints {
		for _, r := range f.constraints[i].Relations {
			if test(&f.constraints[i], r) {
				sides = append(sides, r.Left, r.Right)
			}
		}
	}
	return sides
}

func (f *form) uses(r Relation, kinds Kind) bool {
	return f.g.Uses(r.Left, kinds) || f.g.Uses(r.Right, kinds)
}

// atStart reports whether a relation belongs to the start stage.
func (f *form) atStart(c *Constraint, r Relation) bool {
	return c.Scope == Boundary && !f.uses(r, Final|Total)
}
