package symbolic

import (
	"github.com/ocpc/ocpc/runtime/kernel"
)

// form is a reduced problem in three stages. Free time, integrals in
// constraints, tied ends and prev have become plain states.
type form struct {
	*reduction
	// large leaves the integration to the runtime, so that the path stage has only what belongs to the node.
	large bool

	state   []carried
	flowing int
	// free lists the states whose initial value is unknown.
	free   []int
	stages [3]*stage
	// inputs are the loads of the data and of the series' ends; series those of the series.
	inputs, series []Expr
	// inputBinding replaces the Data and Series symbols.
	inputBinding map[Expr]Expr
}

func newForm(r *reduction, large bool) *form {
	f := &form{reduction: r, large: large}
	f.bindInputs()
	parts, totals := f.splitObjective()
	f.chooseState(parts, totals)
	f.buildStages(parts)
	f.placeConstraints()
	return f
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
	if grid := f.layout.Grid; grid != nil && grid.SegmentField > 0 {
		f.inputBinding[f.Horizon.Phase] = f.field(grid.SegmentField)
	}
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
	for i := range f.Constraints {
		for _, r := range f.Constraints[i].Relations {
			if test(&f.Constraints[i], r) {
				sides = append(sides, r.Left, r.Right)
			}
		}
	}
	return sides
}

// atEnd are the kinds that only the end stage has. What runs stands for its value at the last node there.
const atEnd = Final | Total | Running

// inStartStage reports whether a relation belongs to the start stage.
func (f *form) inStartStage(c *Constraint, r Relation) bool {
	return r.site == beforeStart || c.Scope == Boundary && !f.uses(r, atEnd)
}

// nodeWidth is the length of a record of ArrayNode.
func (f *form) nodeWidth() int { return 1 + len(f.series) + f.layout.Fields }
