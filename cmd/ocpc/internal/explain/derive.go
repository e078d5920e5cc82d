package explain

import (
	"fmt"
	"slices"

	"github.com/ocpc/ocpc/symbolic"
)

// state is a scalar with dynamics: one of the model's, or a value held by prev.
type state struct {
	symbolic.Dynamics
	symbol expr
	// costate is the running costate, which in discrete time is that of the next node.
	costate, costateAtStart expr
	costateName             string
}

// derivation holds the Hamiltonian H and the function G of the end values,
// whose derivatives are the necessary conditions.
type derivation struct {
	*vocabulary
	p *symbolic.Problem

	states           []state
	controls, params []expr
	hamiltonian      expr
	endFunction      expr
	// hName, gName and the ends of the horizon are typeset.
	hName, gName, first, last string
	// given replaces the shift of the horizon, and the initial values that are not free.
	given map[expr]expr
	// atEnd replaces running symbols by their values at the last node.
	atEnd map[expr]expr

	constraints, definitions []equation
	// limits has the words for the simple limits of each control and param that has any.
	limits  map[expr][]string
	remarks []string // on the Hamiltonian
}

func derive(p *symbolic.Problem, n notation) *derivation {
	v := &vocabulary{notation: n, g: p.Graph, names: map[expr]string{}, leading: map[expr]bool{}, taken: map[string]bool{}, counts: map[string]int{}}
	d := &derivation{vocabulary: v, p: p, limits: map[expr][]string{}, given: map[expr]expr{p.Horizon.Shift: symbolic.Zero}}
	d.nameModel()
	d.addStates()
	d.addRates()
	d.nameMoments()
	d.endFunction = p.Objective
	if p.Maximize {
		d.endFunction = d.g.Neg(p.Objective)
		d.remarks = append(d.remarks, "The objective is maximised, so these are the conditions for a minimum of its negative.")
	}
	pathTerms := d.adjoinConstraints()
	d.adjoinTotals()
	for _, s := range d.states {
		d.hamiltonian = d.g.Add(d.hamiltonian, d.g.Mul(s.costate, s.Rate))
	}
	d.hamiltonian = d.resolve(d.g.Add(d.hamiltonian, pathTerms))
	d.endFunction = d.resolve(d.endFunction)
	return d
}

func (d *derivation) resolve(e expr) expr { return d.g.Substitute(d.given, e)[0] }

func (d *derivation) nameModel() {
	p := d.p
	d.declare(symbolic.Declaration{Name: p.Horizon.Name, Symbols: []expr{p.Horizon.Time}})
	for _, v := range slices.Concat(p.States, p.Controls, p.Algebraics, p.Params) {
		d.declare(v.Declaration)
	}
	for _, datum := range p.Data {
		d.declare(datum.Declaration)
	}
	for _, series := range p.Series {
		d.declare(series.Declaration)
	}
	d.controls, d.params = symbolsOf(slices.Concat(p.Controls, p.Algebraics)), symbolsOf(p.Params)
	d.hName, d.gName = d.name(name{stem: d.fresh("H")}), d.name(name{stem: d.fresh("G")})
	d.nameLags()
	d.first, d.last = d.brief(p.Horizon.Start), d.brief(p.Horizon.End)
	for _, series := range p.Series {
		for i, symbol := range series.Symbols {
			d.names[series.AtStart[i]], d.names[series.AtEnd[i]] = d.at(d.names[symbol], d.first), d.at(d.names[symbol], d.last)
		}
	}
}

// brief typesets a time or a limit for use inside a name, or names it if it is not short.
func (d *derivation) brief(e expr) string {
	e = d.resolve(e)
	if cone := d.g.Cone(e); len(cone) <= sharedSize && !slices.ContainsFunc(cone, func(e expr) bool { return d.g.Op(e) == symbolic.OpLookup }) {
		return (&printer{vocabulary: d.vocabulary}).formula(e, false).text
	}
	text := d.name(d.next("a"))
	d.definitions = append(d.definitions, equation{left: text, right: e})
	return text
}

func symbolsOf(variables []symbolic.Variable) []expr {
	var symbols []expr
	for _, v := range variables {
		symbols = append(symbols, v.Symbols...)
	}
	return symbols
}

func (d *derivation) time() string { return d.names[d.p.Horizon.Time] }

func (d *derivation) addStates() {
	for _, v := range d.p.States {
		for i, n := range elementNames(v.Declaration) {
			d.addState(n, v.Symbols[i], d.p.Dynamics[len(d.states)])
		}
	}
	var step expr
	if len(d.p.Delays) > 0 && !d.p.Horizon.Discrete {
		step = d.symbol(d.name(name{stem: d.fresh("Δ")}))
		d.remarks = append(d.remarks, fmt.Sprintf("Each prev is a state that follows its argument one step behind, and %s is the length of a step.",
			d.fresh("Δ")))
	}
	for _, delay := range d.p.Delays {
		rate := delay.Value
		if !d.p.Horizon.Discrete {
			rate = d.g.Div(d.g.Sub(rate, delay.Symbol), step)
		}
		n := d.next("z")
		d.names[delay.Symbol] = d.name(n)
		d.remarks = append(d.remarks, fmt.Sprintf("%s is %s.", n.stem, delay.Text))
		d.addState(n, delay.Symbol, symbolic.Dynamics{
			Rate: rate, AtStart: d.g.Symbol(symbolic.Initial), AtEnd: delay.AtEnd, Initial: d.resolve(delay.First),
		})
	}
}

func (d *derivation) addState(n name, symbol expr, dynamics symbolic.Dynamics) {
	s := state{Dynamics: dynamics, symbol: symbol, costateName: d.name(name{d.fresh("λ"), n.stem, n.index})}
	d.names[s.AtStart], d.names[s.AtEnd] = d.at(d.name(n), d.first), d.at(d.name(n), d.last)
	s.costate, s.costateAtStart = d.symbol(s.costateName), d.symbol(d.at(s.costateName, d.first))
	if d.p.Horizon.Discrete {
		d.names[s.costate] = d.at(s.costateName, d.time()+"+1")
	}
	if !s.Free {
		d.given[s.AtStart] = s.Initial
	}
	d.states = append(d.states, s)
}

// adjoinTotals moves each integral and sum into the Hamiltonian, weighted by its slope in the end function.
func (d *derivation) adjoinTotals() {
	g := d.g
	var totals []expr
	for _, total := range d.p.Totals {
		totals = append(totals, total.Symbol)
	}
	var comb expr
	moved := map[expr]expr{}
	for i, weight := range g.Gradient(d.endFunction, totals) {
		total := d.p.Totals[i]
		d.names[total.Symbol] = d.name(d.next("I"))
		if g.Uses(weight, symbolic.Initial|symbolic.Final|symbolic.Total) {
			slope := d.symbol(d.name(d.next("κ")))
			left := d.names[slope] + " = " + d.partial(d.gName, d.names[total.Symbol])
			d.definitions = append(d.definitions, equation{left: left, right: d.resolve(weight)})
			weight = slope
		} else {
			moved[total.Symbol] = symbolic.Zero
		}
		if total.Windowed {
			weight = g.Mul(weight, d.window(total))
		}
		if total.Switches || total.Extreme != 0 || total.Samples != symbolic.Zero {
			weight = g.Mul(weight, d.measure(total))
		} else if total.Sum && !d.p.Horizon.Discrete {
			if comb == symbolic.Zero {
				comb = d.symbol(d.name(name{stem: d.fresh("δ")}))
				d.remarks = append(d.remarks, d.fresh("δ")+" is a unit impulse at each node but the last, where a sum over time is paid.")
			}
			weight = g.Mul(weight, comb)
		}
		d.hamiltonian = g.Add(d.hamiltonian, g.Mul(weight, total.Term))
	}
	d.endFunction = g.Substitute(moved, d.endFunction)[0]
}

// defineTotals says what the totals stand for that the equations name.
func (d *derivation) defineTotals(equations []equation) []equation {
	var roots []expr
	for _, e := range equations {
		roots = append(roots, e.right)
	}
	cone := d.g.Cone(roots...)
	var definitions []equation
	for _, total := range d.p.Totals {
		if _, isNamed := slices.BinarySearch(cone, total.Symbol); isNamed {
			term := d.name(d.next("L"))
			definitions = append(definitions,
				equation{left: d.names[total.Symbol], right: d.symbol(d.total(term, d.time(), d.first, d.last, total.Sum)), note: noteOn(total)},
				equation{left: term, right: d.resolve(total.Term)})
		}
	}
	return definitions
}
