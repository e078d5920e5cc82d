package symbolic

import (
	"maps"
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// stage is one stage of the canonical form. Its expressions read only
// ArrayPoint, ArrayInput and ArrayNode.
type stage struct {
	// variables are the loads of the states and then the inputs.
	variables []Expr
	states    int
	names     []string
	// binding replaces the problem's symbols by their values in this stage.
	binding map[Expr]Expr

	// next and cost are what the node itself contributes; in continuous time
	// the path stage's flow adds to both.
	next []Expr
	cost Expr
	flow *flow

	rows       []Expr
	rowNotes   []string
	conditions []condition
}

func (s *stage) width() int { return len(s.variables) + len(s.rows) }

// slots are the values that conditions can limit.
func (s *stage) slots() []Expr { return slices.Concat(s.variables, s.rows) }

// carried is an element of the canonical state.
type carried struct {
	name string
	// running and atEnd are the problem's symbols for it, or Zero.
	running, atEnd Expr
	// first is its value at node 0. It then moves by rate, if it flows, and otherwise becomes next.
	first, rate, next Expr
	line              int
}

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

// objectiveParts is the minimised cost, split by where it is paid.
type objectiveParts struct {
	start, end         Expr
	integrand, summand Expr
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

func (f *form) atStart(c *Constraint, r Relation) bool {
	return c.Scope == Boundary && !f.uses(r, Final|Total)
}

// splitObjective pays each total that only the objective holds, and linearly,
// along the path. It returns the other totals, which must be carried.
func (f *form) splitObjective() (parts objectiveParts, carry []Accumulation) {
	g, rest := f.g, f.Objective
	if f.Maximize {
		rest = g.Neg(rest)
	}
	constrained := g.Cone(f.sides(func(*Constraint, Relation) bool { return true })...)
	for _, total := range f.Totals {
		weight := g.Gradient(rest, []Expr{total.Symbol})[0]
		degree := g.degrees([]Expr{rest}, func(leaf Expr) bool { return leaf == total.Symbol })[0]
		if contains(constrained, total.Symbol) || degree > 1 || g.Uses(weight, Initial|Final|Total) {
			carry = append(carry, total)
			continue
		}
		if total.Sum {
			parts.summand = g.Add(parts.summand, g.Mul(weight, total.Term))
		} else {
			parts.integrand = g.Add(parts.integrand, g.Mul(weight, total.Term))
		}
		rest = g.Substitute(map[Expr]Expr{total.Symbol: Zero}, rest)[0]
	}
	parts.start, parts.end = f.splitEnds(rest)
	return parts, carry
}

// splitEnds separates the terms that are known at the start, so that their unknowns need not be carried.
func (f *form) splitEnds(cost Expr) (start, end Expr) {
	g := f.g
	halves := map[Expr][2]Expr{}
	for _, e := range g.Cone(cost) {
		n := g.nodes[e]
		a, b := halves[n.args[0]], halves[n.args[1]]
		switch {
		case !g.Uses(e, Final|Total):
			halves[e] = [2]Expr{e, Zero}
		case n.op == OpAdd || n.op == OpSub:
			halves[e] = [2]Expr{g.Apply(n.op, a[0], b[0]), g.Apply(n.op, a[1], b[1])}
		case n.op == OpNeg:
			halves[e] = [2]Expr{g.Neg(a[0]), g.Neg(a[1])}
		default:
			halves[e] = [2]Expr{Zero, e}
		}
	}
	return halves[cost][0], halves[cost][1]
}

func contains(cone []Expr, e Expr) bool {
	_, found := slices.BinarySearch(cone, e)
	return found
}

// initialValues replaces the Initial symbols that have a value.
func (f *form) initialValues() map[Expr]Expr {
	values := map[Expr]Expr{}
	for _, d := range f.Dynamics {
		if !d.Free {
			values[d.AtStart] = d.Initial
		}
	}
	return values
}

func (f *form) chooseState(parts objectiveParts, totals []Accumulation) {
	g := f.g
	names, symbols := scalars(f.States)
	for i, d := range f.Dynamics {
		state := carried{name: names[i], running: symbols[i], atEnd: d.AtEnd, first: d.AtStart, next: d.Rate, line: d.Line}
		if !f.Horizon.Discrete {
			state.rate, state.next = d.Rate, state.running
		}
		f.state = append(f.state, state)
		if d.Free {
			f.free = append(f.free, i)
		}
	}
	carryTotals := func(sums bool) {
		for _, total := range totals {
			state := carried{name: total.Text, running: total.Symbol, next: total.Symbol, rate: total.Term, line: total.Line}
			if sums {
				state.next, state.rate = g.Add(total.Symbol, total.Term), Zero
			}
			if total.Sum == sums {
				f.state = append(f.state, state)
			}
		}
	}
	carryTotals(false)
	f.flowing = len(f.state)
	carryTotals(true)
	for _, d := range f.Delays {
		f.state = append(f.state, carried{name: d.Text, running: d.Symbol, atEnd: d.AtEnd, first: d.First, next: d.Value, line: d.Line})
	}

	late := f.sides(func(c *Constraint, r Relation) bool { return !f.atStart(c, r) })
	late = append(late, parts.end, parts.integrand, parts.summand, f.Horizon.Start, f.Horizon.End)
	for _, state := range f.state {
		late = append(late, state.rate, state.next)
	}
	needed := g.Cone(g.Substitute(f.initialValues(), late...)...)
	startNames, startSymbols := f.startInputs()
	for i, symbol := range startSymbols {
		if contains(needed, symbol) {
			f.state = append(f.state, carried{name: startNames[i], running: symbol, first: symbol, next: symbol})
		}
	}
}

// startInputs are the params and the free initial values.
func (f *form) startInputs() (names []string, symbols []Expr) {
	names, symbols = scalars(f.Params)
	for _, i := range f.free {
		names, symbols = append(names, f.state[i].name+" at the start"), append(symbols, f.Dynamics[i].AtStart)
	}
	return names, symbols
}

// newStage binds the given states and inputs. Time is at a fraction of the node's step.
func (f *form) newStage(states []carried, inputNames []string, inputs []Expr, fraction Expr) *stage {
	g := f.g
	s := &stage{states: len(states), binding: maps.Clone(f.inputBinding)}
	add := func(name string, symbols ...Expr) {
		load := g.Load(Slot{ArrayPoint, len(s.variables)})
		s.variables, s.names = append(s.variables, load), append(s.names, name)
		for _, symbol := range symbols {
			s.binding[symbol] = load
		}
	}
	for _, state := range states {
		add(state.name, state.running, state.atEnd)
	}
	for i, symbol := range inputs {
		add(inputNames[i], symbol)
	}
	delete(s.binding, Zero)
	for _, d := range f.Dynamics {
		if !d.Free {
			s.binding[d.AtStart] = s.bind(g, d.Initial)
		}
	}
	s.binding[f.Horizon.Time] = s.bind(g, f.timeAt(fraction))
	return s
}

func (s *stage) bind(g *Graph, e Expr) Expr { return g.Substitute(s.binding, e)[0] }

func (f *form) buildStages(parts objectiveParts) {
	g := f.g
	var first, next, rates []Expr
	for _, state := range f.state {
		first, next, rates = append(first, state.first), append(next, state.next), append(rates, state.rate)
	}
	names, symbols := f.startInputs()
	start := f.newStage(nil, names, symbols, Zero)
	start.next, start.cost = g.Substitute(start.binding, first...), start.bind(g, parts.start)

	names, symbols = scalars(f.Controls)
	path := f.newStage(f.state, names, symbols, f.partStart())
	path.next, path.cost = g.Substitute(path.binding, next...), path.bind(g, parts.summand)
	if !f.Horizon.Discrete {
		path.cost = g.Mul(g.Select(g.Apply(OpEqual, f.input(kernel.InputPart), Zero), One, Zero), path.cost)
		path.flow = f.newFlow(path, append(rates[:f.flowing], parts.integrand))
	}

	end := f.newStage(f.state, nil, nil, Zero)
	end.cost = end.bind(g, parts.end)
	f.stages = [3]*stage{StageStart: start, StagePath: path, StageEnd: end}
}
