package symbolic

// carried is an element of the canonical state.
type carried struct {
	name string
	// running and atEnd are the problem's symbols for it, or Zero.
	running, atEnd Expr
	// first is its value at node 0. It then moves by rate, if it flows, and otherwise becomes next.
	first, rate, next Expr
	impulse           Expr
	line              int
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

// chooseState lists what passes from node to node. What the integrator moves comes first.
func (f *form) chooseState(parts objectiveParts, totals []Accumulation) {
	names, symbols := scalars(f.States)
	for i, d := range f.Dynamics {
		state := carried{name: names[i], running: symbols[i], atEnd: d.AtEnd, first: d.AtStart, next: d.Rate, impulse: d.impulse, line: d.Line}
		if !f.Horizon.Discrete {
			state.rate, state.next = d.Rate, state.running
		}
		f.state = append(f.state, state)
		if d.Free {
			f.free = append(f.free, i)
		}
	}
	for _, total := range totals {
		if !total.Sum {
			f.state = append(f.state, carried{name: total.Text, running: total.Symbol, next: total.Symbol, rate: total.Term, line: total.Line})
		}
	}
	f.flowing = len(f.state)
	for _, total := range totals {
		if total.Sum {
			f.state = append(f.state, carried{name: total.Text, running: total.Symbol, next: f.g.Add(total.Symbol, total.Term), line: total.Line})
		}
	}
	for _, d := range f.Delays {
		f.state = append(f.state, carried{name: d.Text, running: d.Symbol, atEnd: d.AtEnd, first: d.First, next: d.Value, line: d.Line})
	}
	f.carryStartInputs(parts)
}

// carryStartInputs makes constant states of the params and free initial values that are needed after the start.
func (f *form) carryStartInputs(parts objectiveParts) {
	g := f.g
	late := f.sides(func(c *Constraint, r Relation) bool { return !f.inStartStage(c, r) })
	late = append(append(late, parts.end, parts.integrand, parts.summand), f.boundaries()...)
	for _, state := range f.state {
		late = append(late, state.rate, state.next, state.impulse)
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
