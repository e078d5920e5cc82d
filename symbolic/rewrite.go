package symbolic

import (
	"maps"
	"slices"
)

// clone returns a problem that a pass may change, on the same graph.
func (p *Problem) clone() *Problem {
	q := *p
	if q.Horizon.Division = new(Division); p.Horizon.Division != nil {
		*q.Horizon.Division = *p.Horizon.Division
	}
	q.States, q.Controls, q.Params = slices.Clone(p.States), slices.Clone(p.Controls), slices.Clone(p.Params)
	for _, list := range [][]Variable{q.States, q.Controls, q.Params} {
		for i := range list {
			list[i].Guesses = maps.Clone(list[i].Guesses)
		}
	}
	q.Moments, q.Jumps, q.Equations = slices.Clone(p.Moments), slices.Clone(p.Jumps), slices.Clone(p.Equations)
	q.Data, q.Series = slices.Clone(p.Data), slices.Clone(p.Series)
	for i := range q.Series {
		q.Series[i].Default = slices.Clone(q.Series[i].Default)
	}
	q.Dynamics, q.Totals, q.Delays = slices.Clone(p.Dynamics), slices.Clone(p.Totals), slices.Clone(p.Delays)
	q.Constraints, q.Sites = slices.Clone(p.Constraints), slices.Clone(p.Sites)
	for i := range q.Constraints {
		q.Constraints[i].Relations = slices.Clone(q.Constraints[i].Relations)
	}
	for i := range q.Sites {
		q.Sites[i].Operands = slices.Clone(q.Sites[i].Operands)
	}
	return &q
}

// formulas points to the expressions that define the problem.
func (p *Problem) formulas() []*Expr {
	all := []*Expr{&p.Objective}
	for i := range p.Dynamics {
		all = append(all, &p.Dynamics[i].Rate, &p.Dynamics[i].Initial, &p.Dynamics[i].impulse)
	}
	for i := range p.Totals {
		all = append(all, &p.Totals[i].Term)
	}
	for i := range p.Delays {
		all = append(all, &p.Delays[i].Value, &p.Delays[i].First)
	}
	for _, c := range p.Constraints {
		for i := range c.Relations {
			all = append(all, &c.Relations[i].Left, &c.Relations[i].Right, &c.Relations[i].Weight, &c.Relations[i].slack)
		}
	}
	for i := range p.Moments {
		all = append(all, &p.Moments[i].Value)
	}
	for i := range p.Jumps {
		all = append(all, &p.Jumps[i].Value)
	}
	for i := range p.Equations {
		all = append(all, &p.Equations[i].Residual)
	}
	for _, series := range p.Series {
		for i := range series.Default {
			all = append(all, &series.Default[i])
		}
	}
	return all
}

// rewrite passes all the formulas at once through a change, and the sites with them.
func (p *Problem) rewrite(change func([]Expr) []Expr) {
	all := p.formulas()
	for i := range p.Sites {
		all = append(all, &p.Sites[i].Value)
		for j := range p.Sites[i].Operands {
			all = append(all, &p.Sites[i].Operands[j])
		}
	}
	assign(all, change(values(all)))
}

func assign(pointers []*Expr, list []Expr) {
	for i, e := range list {
		*pointers[i] = e
	}
}

func values(pointers []*Expr) []Expr {
	list := make([]Expr, len(pointers))
	for i, e := range pointers {
		list[i] = *e
	}
	return list
}

// substitute replaces symbols throughout.
func (p *Problem) substitute(replacements map[Expr]Expr) {
	if len(replacements) > 0 {
		p.rewrite(func(roots []Expr) []Expr { return p.Graph.Substitute(replacements, roots...) })
	}
}
