package symbolic

import (
	"fmt"
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// assembler turns a form's expressions into a model's programs.
type assembler struct {
	*form
	model  *Model
	shared *shelf
}

// stageAssembler does so for one stage.
type stageAssembler struct {
	*assembler
	*calculus
	s         *stage
	id        StageID
	described *kernel.Stage
	strides   [ArrayCount]int
	// chained are the programs of the rates that read the stage's Timed.
	chained []*Program
}

// stores writes values to consecutive slots.
func stores(array Array, first int, values []Expr, notes ...string) []Store {
	list := make([]Store, len(values))
	for i, value := range values {
		list[i] = Store{Slot: Slot{array, first + i}, Value: value}
		if i < len(notes) {
			list[i].Note = notes[i]
		}
	}
	return list
}

// revalue passes a program's values through a rewriting.
func revalue(p *Program, rewrite func([]Expr) []Expr) {
	for i, value := range rewrite(p.Values()) {
		p.Stores[i].Value = value
	}
}

func (a *assembler) assemble() {
	layout := &a.model.Layout
	layout.LinearQuadratic, layout.LinearRewrite = true, layout.Rewriting > 0 && !a.large
	var stages []*stageAssembler
	unroll := !a.large
	for id, described := range []*kernel.Stage{&layout.Start, &layout.Path, &layout.End} {
		s := a.stages[id]
		c := a.g.differentiate(s)
		stages = append(stages, &stageAssembler{assembler: a, calculus: c, s: s, id: StageID(id), described: described})
		unroll = unroll && riccatiWork(s, c) <= largestUnrolledRiccati
		outputs := slices.Concat([]Expr{c.cost}, c.next, s.rows)
		layout.LinearQuadratic = layout.LinearQuadratic && a.g.isLinearQuadratic(outputs)
		layout.LinearRewrite = layout.LinearRewrite && a.g.isLinearQuadratic(a.g.Substitute(map[Expr]Expr{a.input(layout.Rewriting): One}, outputs...))
	}
	for _, s := range stages {
		s.describe()
		s.addFastKernels()
		if unroll {
			s.addRiccati()
		}
		s.addGuess()
		s.addSensitivity()
		s.addWatch()
	}
	a.addModelKernels()
}

// isLinearQuadratic takes a cost and then the other outputs of a stage.
func (g *Graph) isLinearQuadratic(outputs []Expr) bool {
	return g.degree(outputs[1:]...) <= 1 && g.degree(outputs[0]) <= 2
}

// addToModel makes a kernel that belongs to no stage.
func (a *assembler) addToModel(role Role, lists ...[]Store) *Program {
	p := &Program{Stores: slices.Concat(lists...)}
	a.model.Kernels = append(a.model.Kernels, Kernel{StageNone, role, p})
	return p
}

// addModelKernels comes after the stages, whose hoisted values Setup computes.
func (a *assembler) addModelKernels() {
	g, start := a.g, a.stages[StageStart]
	instants := make([]Expr, len(a.Constraints))
	for i, c := range a.Constraints {
		if c.Scope == Instant && a.layout.Grid == nil {
			instants[i] = start.bind(g, a.position(c.From))
		}
	}
	for i, integer := range a.Integers {
		for _, dwell := range integer.Dwells {
			slot := g.Slot(a.shared.load(g, start.bind(g, dwell.Time)))
			a.model.Layout.Integers[i].Dwells = append(a.model.Layout.Integers[i].Dwells, kernel.Dwell{All: dwell.All, Value: dwell.Value, Time: slot.Index})
		}
	}
	a.model.Layout.Shared = len(a.shared.values)
	a.addToModel(RoleSetup, stores(ArrayShared, 0, a.shared.values), stores(ArrayOut, 0, instants))

	span := g.Substitute(start.binding, g.Add(a.Horizon.Start, a.Horizon.Shift), g.Add(a.Horizon.End, a.Horizon.Shift))
	a.addToModel(RoleSpan, stores(ArrayOut, 0, span, "the first time", "the last time"))
	if a.layout.Grid != nil {
		a.addToModel(RoleBoundaryTimes, stores(ArrayOut, 0, g.Substitute(start.binding, a.boundaries()...)))
		a.addToModel(RoleMarkTimes, stores(ArrayOut, 0, g.Substitute(start.binding, a.markTimes...)))
	}
	if len(a.lagTimes) > 0 {
		a.addToModel(RoleLagTimes, stores(ArrayOut, 0, g.Substitute(start.binding, a.lagTimes...)))
	}
	a.addSeriesKernels()
	if !a.large {
		a.addRates()
	}
	a.addLets()
}

func (a *assembler) addSeriesKernels() {
	g := a.g
	var defaults []Expr
	var names []string
	for _, series := range a.Series {
		names = append(names, series.scalarNames()...)
		defaults = append(defaults, series.Default...)
		if series.Default == nil {
			defaults = append(defaults, Zero) // a list, which the runtime reads itself
		}
	}
	binding := a.guessedParams()
	binding[a.Horizon.Time] = g.Substitute(binding, a.timeAt(Zero))[0]
	defaults = g.Substitute(binding, defaults...)
	p := a.addToModel(RoleSeriesDefaults, stores(ArrayOut, 0, defaults, names...))
	p.Strides[ArrayNode], p.Strides[ArrayOut] = a.nodeWidth(), len(defaults)

	slopes := g.Gradient(g.dot(Zero, sparse(defaults), g.loads(ArrayMultiplier, 0, len(defaults))), a.inputs)
	if len(sparse(slopes)) > 0 {
		a.addToModel(RoleSeriesSensitivity, stores(ArrayOut, 0, g.finishSlopes(slopes)))
	}
}

func pattern(m matrix) []kernel.Entry {
	var entries []kernel.Entry
	for i, row := range m {
		for _, e := range row {
			entries = append(entries, kernel.Entry{Row: int32(i), Column: int32(e.column)})
		}
	}
	return entries
}

func (a *stageAssembler) describe() {
	s, width := a.s, a.s.width()
	*a.described = kernel.Stage{
		States: s.states, Inputs: len(s.variables) - s.states, Rows: len(s.rows), Next: len(s.next),
		Names: s.names, Jacobian: pattern(a.jacobian), Hessian: pattern(a.hessian),
	}
	for _, c := range s.conditions {
		a.described.Conditions = append(a.described.Conditions, c.Condition)
	}
	a.strides = [ArrayCount]int{
		ArrayNode: a.nodeWidth(), ArrayLimit: 2 * len(s.conditions), ArrayCost: 1,
		ArrayJacobian: len(a.described.Jacobian), ArrayHessian: len(a.described.Hessian),
		ArrayNext: len(s.next), ArrayDefect: len(s.next), ArrayCostate: s.states, ArrayCostateStep: s.states,
		ArrayPoint: width, ArrayMultiplier: width, ArrayGradient: width, ArrayCostGradient: width,
		ArrayWeight: width, ArrayRHS: width, ArrayFeed: width, ArrayStep: width,
	}
}

// add makes a kernel of the stage, with the strides as they are now.
func (a *stageAssembler) add(role Role, order Order, lists ...[]Store) *Program {
	p := &Program{Order: order, Strides: a.strides, Stores: slices.Concat(lists...), Notes: map[Slot]string{}}
	for j, name := range a.s.names {
		p.Notes[Slot{ArrayPoint, j}] = name
	}
	a.model.Kernels = append(a.model.Kernels, Kernel{a.id, role, p})
	return p
}

func (a *stageAssembler) nextNotes() []string {
	notes := make([]string, len(a.next))
	for i := range notes {
		switch state := a.state[i]; {
		case a.id == StageStart:
			notes[i] = "first " + state.name
		case state.line > 0:
			notes[i] = fmt.Sprintf("next %s, line %d", state.name, state.line)
		default:
			notes[i] = "next " + state.name
		}
	}
	return notes
}

func (a *stageAssembler) derivativeStores(gradient []Store) []Store {
	names, rowNames := a.s.names, slices.Concat(a.nextNotes(), a.s.rowNotes)
	list := slices.Clone(gradient)
	for _, e := range a.costGradient {
		list = append(list, Store{Slot{ArrayCostGradient, e.column}, e.value, "∂cost/∂" + names[e.column]})
	}
	var notes []string
	for _, e := range a.described.Jacobian {
		notes = append(notes, fmt.Sprintf("∂(%s)/∂%s", rowNames[e.Row], names[e.Column]))
	}
	list, notes = append(list, stores(ArrayJacobian, 0, a.jacobian.values(), notes...)...), nil
	for _, e := range a.described.Hessian {
		notes = append(notes, fmt.Sprintf("∂²H/∂%s∂%s", names[e.Row], names[e.Column]))
	}
	return append(list, stores(ArrayHessian, 0, a.hessian.values(), notes...)...)
}

// addFastKernels adds the kernels that run in every iteration, and Prepare for what they hoist.
func (a *stageAssembler) addFastKernels() {
	g, s := a.g, a.s
	own := append(stores(ArrayPoint, len(s.variables), s.rows, s.rowNotes...),
		Store{Slot{ArrayCost, 0}, a.cost, fmt.Sprintf("the cost, line %d", a.ObjectiveLine)})
	var slopeNotes []string
	for _, name := range s.names {
		slopeNotes = append(slopeNotes, "∂H/∂"+name)
	}
	gradient := stores(ArrayGradient, 0, a.gradient, slopeNotes...)

	values := a.add(RoleValues, AnyOrder, stores(ArrayNext, 0, a.next, a.nextNotes()...), own)
	forward := a.add(RoleForward, Forwards, stores(ArrayPoint, s.width(), a.next, a.nextNotes()...), own)
	backward := a.add(RoleBackward, Backwards, stores(ArrayCostate, 0, a.gradient[:s.states], slopeNotes...), gradient[s.states:])
	derivatives := a.add(RoleDerivatives, AnyOrder, a.derivativeStores(gradient))
	for _, p := range []*Program{backward, derivatives} {
		revalue(p, func(roots []Expr) []Expr { return g.offRoots(roots, g.unknown) })
	}
	programs, timed := []*Program{values, forward, backward, derivatives}, newShelf(ArrayTimed)
	if a.large && s.rates != nil {
		a.addChainedRates(timed)
	}
	for _, p := range programs {
		revalue(p, func(roots []Expr) []Expr { return g.hoist(roots, a.shared, timed) })
	}
	tape, taped := g.tape(forward.Values(), backward.Values())
	revalue(backward, func([]Expr) []Expr { return g.withInfinities(taped) })
	revalue(derivatives, g.withInfinities)
	forward.Stores = append(forward.Stores, stores(ArrayTape, 0, tape.values)...)

	var limits []Store
	for i, c := range s.conditions {
		note := a.Constraints[c.Constraint].note()
		limits = append(limits, stores(ArrayLimit, 2*i, []Expr{c.limit, c.weight}, note)...)
	}
	prepare := a.add(RolePrepare, AnyOrder, stores(ArrayTimed, 0, timed.values), limits)
	revalue(prepare, func(roots []Expr) []Expr { return g.hoist(roots, a.shared, nil) })

	a.described.Timed, a.described.Tape = len(timed.values), len(tape.values)
	for _, p := range slices.Concat(programs, a.chained, []*Program{prepare}) {
		p.Strides[ArrayTimed], p.Strides[ArrayTape] = a.described.Timed, a.described.Tape
	}
}

func (a *stageAssembler) addRiccati() {
	r := a.g.newRecursion(a.s, a.calculus)
	a.described.Riccati = &kernel.Riccati{FactorSize: r.factorSize()}
	a.strides[ArrayFactor] = r.factorSize()
	a.add(RoleRiccatiFactor, Backwards, r.factorise()).Strides[ArrayOut] = 1
	a.add(RoleRiccatiBackward, Backwards, r.backward())
	a.add(RoleRiccatiForward, Forwards, r.forward())
}
