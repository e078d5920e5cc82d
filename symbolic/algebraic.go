package symbolic

import (
	"maps"
	"slices"
)

// splitAlgebraics gives each algebraic variable two parts. Within a step it is
// a state, which the implicit integrator moves to keep its equation. At a
// node, where the controls may jump, it is an input under the same equation.
func (r *reduction) splitAlgebraics() {
	g := r.g
	names, inputs := scalars(r.Algebraics)
	if len(inputs) == 0 {
		return
	}
	if !r.Integrator.isImplicit() {
		r.Integrator = Radau
	}
	guessed, _ := guesses(r.Algebraics)
	guessed = g.Substitute(r.atStart(), guessed...)
	inStep, atNode := map[Expr]Expr{}, map[Expr]Expr{}
	first := len(r.Dynamics)
	for i, input := range inputs {
		state := g.Symbol(State)
		inStep[input], atNode[input] = state, g.Select(g.Apply(OpEqual, r.fraction, Zero), input, state)
		line := r.Constraints[r.Equations[i].Constraint].Line
		r.States = append(r.States, hidden(names[i], line, state))
		r.Dynamics = append(r.Dynamics, Dynamics{
			Rate: r.Equations[i].Residual, Line: line, AtStart: g.Symbol(Initial), AtEnd: g.Symbol(Final), Initial: guessed[i],
		})
	}
	r.layout.AlgebraicState, r.Equations = first, nil
	var flowing, standing []*Expr
	for i := range r.Dynamics {
		flowing = append(flowing, &r.Dynamics[i].Rate)
	}
	for i := range r.Totals {
		if !r.Totals[i].Sum {
			flowing = append(flowing, &r.Totals[i].Term)
		}
	}
	for i := range r.Delays {
		if r.Delays[i].late {
			// Its state already is the variable as the step before ended.
			if state, found := inStep[r.Delays[i].Value]; found {
				defer r.substitute(map[Expr]Expr{r.Delays[i].Symbol: state})
			}
		}
	}
	for i := range r.Sites {
		flowing = append(flowing, &r.Sites[i].Value)
		for j := range r.Sites[i].Operands {
			flowing = append(flowing, &r.Sites[i].Operands[j])
		}
	}
	for i, c := range r.Constraints {
		for j := range c.Relations {
			if relation := &c.Relations[j]; r.isEquation(i, *relation) {
				relation.site = atNodesOnly
			} else if c.alongPath() {
				standing = append(standing, &relation.Left, &relation.Right)
			}
		}
	}
	assign(flowing, g.Substitute(inStep, values(flowing)...))
	assign(standing, g.Substitute(atNode, values(standing)...))
	maps.Copy(r.previous, inStep)
}

func (r *reduction) isEquation(constraint int, relation Relation) bool {
	cone := r.g.Cone(relation.Left, relation.Right)
	_, symbols := scalars(r.Algebraics)
	return slices.ContainsFunc(r.written.Equations, func(e Equation) bool { return e.Constraint == constraint }) &&
		slices.ContainsFunc(symbols, func(symbol Expr) bool { return contains(cone, symbol) })
}

func (i Integrator) isImplicit() bool { return i >= Radau }

// atStart replaces what a guess may use by its value at the start.
func (r *reduction) atStart() map[Expr]Expr {
	start := map[Expr]Expr{r.Horizon.Time: r.g.Add(r.Horizon.Start, r.Horizon.Shift), r.Horizon.Phase: Zero}
	for _, series := range r.Series {
		for i, symbol := range series.Symbols {
			start[symbol] = series.AtStart[i]
		}
	}
	return start
}
