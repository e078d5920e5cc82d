package explain

import (
	"slices"
	"strings"

	"github.com/ocpc/ocpc/symbolic"
)

func (d *derivation) sections() []section {
	sections := []section{
		{"Hamiltonian", []equation{{left: d.hName, right: d.hamiltonian}}, d.remarks},
		{heading: "Rewrites", remarks: symbolic.Rewrites(d.p)},
		{"Constraints", d.constraints, d.constraintRemarks()},
		d.phaseHamiltonians(), d.delays(), d.stateEquations(), d.adjointEquations(), d.controlConditions(),
		d.innerConditions(), d.endConditions(), d.paramConditions(),
	}
	var all []equation
	for _, s := range sections {
		all = append(all, s.equations...)
	}
	all = append(all, d.definitions...)
	return append(sections, section{heading: "Definitions", equations: append(d.defineTotals(all), d.definitions...)})
}

func (d *derivation) stateEquations() section {
	s := section{heading: "State equations"}
	for _, x := range d.states {
		left := d.rate(d.names[x.symbol])
		if d.p.Horizon.Discrete {
			left = d.at(d.names[x.symbol], d.time()+"+1")
		}
		s.equations = append(s.equations, equation{left: left, right: d.resolve(x.Rate)})
	}
	return s
}

func (d *derivation) pick(part func(state) expr) []expr {
	parts := make([]expr, len(d.states))
	for i, s := range d.states {
		parts[i] = part(s)
	}
	return parts
}

func (d *derivation) adjointEquations() section {
	s := section{heading: "Adjoint equations"}
	for i, slope := range d.g.Gradient(d.hamiltonian, d.pick(func(s state) expr { return s.symbol })) {
		x := d.states[i]
		partial := d.partial(d.hName, d.names[x.symbol])
		e := equation{left: d.rate(x.costateName) + " = -" + partial, right: d.g.Neg(slope)}
		if d.p.Horizon.Discrete {
			e = equation{left: d.at(x.costateName, d.time()) + " = " + partial, right: slope}
		}
		s.equations = append(s.equations, e)
	}
	return s
}

const limitRemark = "At a lower limit the expression may be positive instead, and at an upper limit negative."

func (d *derivation) limitNote(unknown expr) string {
	if len(d.limits[unknown]) == 0 {
		return ""
	}
	return "within " + strings.Join(d.limits[unknown], " and ")
}

func (d *derivation) limitRemarks(unknowns []expr) []string {
	if slices.ContainsFunc(unknowns, func(e expr) bool { return len(d.limits[e]) > 0 }) {
		return []string{limitRemark}
	}
	return nil
}

func (d *derivation) controlConditions() section {
	s := section{heading: "Conditions on the controls", remarks: d.limitRemarks(d.controls)}
	for i, slope := range d.g.Gradient(d.hamiltonian, d.controls) {
		u := d.controls[i]
		s.equations = append(s.equations, equation{d.partial(d.hName, d.names[u]), slope, " = 0", d.limitNote(u)})
	}
	return s
}

// startFunction is the end function with the given initial values adjoined, each by its costate.
func (d *derivation) startFunction() expr {
	sum := d.endFunction
	for _, x := range d.states {
		if !x.Free {
			sum = d.g.Add(sum, d.g.Mul(x.costateAtStart, x.Initial))
		}
	}
	return d.resolve(sum)
}

func (d *derivation) endConditions() section {
	g := d.g
	definition := equation{left: d.gName, right: d.endFunction, note: "the cost and the constraints at the ends"}
	s := section{heading: "End conditions", equations: []equation{definition}}
	starts := d.pick(func(s state) expr { return s.AtStart })
	alongPath := g.Gradient(d.hamiltonian, starts)
	for i, slope := range g.Gradient(d.startFunction(), starts) {
		x := d.states[i]
		if !x.Free {
			s.equations = append(s.equations, equation{left: d.names[x.AtStart], right: d.resolve(x.Initial)})
			continue
		}
		if alongPath[i] != symbolic.Zero {
			s.equations = append(s.equations, equation{left: d.partial(d.hName, d.names[x.AtStart]), right: alongPath[i]})
			slope = g.Add(slope, d.totalSlope(x.AtStart))
		}
		s.equations = append(s.equations, equation{left: d.names[x.costateAtStart], right: g.Neg(slope), note: "the initial value is free"})
	}
	for i, slope := range g.Gradient(d.endFunction, d.pick(func(s state) expr { return s.AtEnd })) {
		x := d.states[i]
		s.equations = append(s.equations, equation{left: d.at(x.costateName, d.last) + " = " + d.partial(d.gName, d.names[x.AtEnd]), right: slope})
	}
	return s
}

// totalSlope stands for the Hamiltonian's slope in a constant, added up over the horizon.
func (d *derivation) totalSlope(constant expr) expr {
	return d.symbol(d.total(d.partial(d.hName, d.names[constant]), d.time(), d.first, d.last, d.p.Horizon.Discrete))
}

// paramConditions sets the total derivative in each param to zero. A param
// that moves an end of the horizon adds the Hamiltonian there.
func (d *derivation) paramConditions() section {
	g, h := d.g, d.p.Horizon
	s := section{heading: "Conditions on the params", remarks: d.limitRemarks(d.params)}
	moved := g.Sub(g.Mul(d.symbol(d.at(d.hName, d.last)), h.End), g.Mul(d.symbol(d.at(d.hName, d.first)), h.Start))
	for i := 1; i < len(h.Phases); i++ {
		time := d.brief(h.Phases[i].Start)
		moved = g.Add(moved, g.Mul(g.Sub(d.symbol(d.at(d.hName, time)), d.symbol(d.at(d.hName, time+"+"))), h.Phases[i].Start))
	}
	for _, jump := range d.p.Jumps {
		if !jump.Free {
			moved = g.Add(moved, g.Mul(d.costateAfter(jump.State, d.brief(h.Phases[jump.Phase].Start)), d.resolve(jump.Value)))
		}
	}
	atEnds := g.Gradient(g.Add(d.startFunction(), moved), d.params)
	for i, slope := range g.Gradient(d.hamiltonian, d.params) {
		p, partial := d.params[i], d.partial(d.hName, d.names[d.params[i]])
		if slope != symbolic.Zero {
			atEnds[i] = g.Add(atEnds[i], d.totalSlope(p))
		}
		s.equations = append(s.equations, equation{left: partial, right: slope}, equation{left: "0", right: atEnds[i], note: d.limitNote(p)})
	}
	return s
}
