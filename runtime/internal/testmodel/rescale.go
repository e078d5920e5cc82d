package testmodel

import (
	"testing"

	"github.com/ocpc/ocpc/runtime/kernel"
	"github.com/ocpc/ocpc/symbolic"
)

// Rescaled returns the model of a case in other units.
func Rescaled(t testing.TB, name string, scale Scale) *kernel.Model {
	t.Helper()
	problem := parse(t, name+".ocp", Text(t, name))
	scale.apply(problem)
	return mustInterpret(t, problem)
}

// Scale multiplies a model's states, controls and objective, as a change of units would.
type Scale struct{ States, Controls, Cost float64 }

func (s Scale) apply(p *symbolic.Problem) {
	g, inverse := p.Graph, map[symbolic.Expr]symbolic.Expr{}
	change := func(factor float64, expressions ...*symbolic.Expr) {
		for _, e := range expressions {
			*e = g.Mul(g.Const(factor), g.Substitute(inverse, *e)[0])
		}
	}
	divide := func(factor float64, symbols ...symbolic.Expr) {
		for _, symbol := range symbols {
			inverse[symbol] = g.Mul(g.Const(1/factor), symbol)
		}
	}
	variables := func(factor float64, list []symbolic.Variable) {
		for _, v := range list {
			divide(factor, v.Symbols...)
			for element, guess := range v.Guesses {
				v.Guesses[element] = g.Mul(g.Const(factor), guess)
			}
		}
	}
	variables(s.States, p.States)
	variables(s.Controls, p.Controls)
	for _, d := range p.Dynamics {
		divide(s.States, d.AtStart, d.AtEnd)
	}
	for i := range p.Dynamics {
		change(s.States, &p.Dynamics[i].Rate, &p.Dynamics[i].Initial)
	}
	for i := range p.Totals {
		change(1, &p.Totals[i].Term)
	}
	for i := range p.Delays {
		change(1, &p.Delays[i].Value, &p.Delays[i].First)
	}
	for _, c := range p.Constraints {
		for i := range c.Relations {
			change(1, &c.Relations[i].Left, &c.Relations[i].Right)
			change(s.Cost, &c.Relations[i].Weight)
		}
	}
	change(s.Cost, &p.Objective)
	p.Sites = nil
}
