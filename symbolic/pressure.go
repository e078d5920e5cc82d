package symbolic

import (
	"cmp"
	"slices"
)

// pressure says which way a value can move without harm to the objective or
// any constraint, as the signs of disciplined convex programming do (Grant, Boyd and Ye, 2006).
type pressure uint8

const (
	downwards pressure = 1 << iota // less is never worse
	upwards
	bothWays = downwards | upwards
)

// times turns a pressure round for a negative factor. One whose sign is unknown has both.
func (p pressure) times(s sign) pressure {
	var product pressure
	if s&canBePositive != 0 {
		product |= p
	}
	if s&canBeNegative != 0 {
		product |= p&downwards<<1 | p&upwards>>1
	}
	return product
}

// sign is the set of signs that a value can have, besides 0.
type sign uint8

const (
	canBePositive sign = 1 << iota
	canBeNegative
	anySign = canBePositive | canBeNegative
)

func signOf(x float64) sign {
	switch {
	case x > 0:
		return canBePositive
	case x < 0:
		return canBeNegative
	}
	return 0
}

func (s sign) times(other sign) sign { return sign(pressure(s).times(other)) }

// pressures finds the pressure on each node of a problem.
type pressures struct {
	g     *Graph
	on    map[Expr]pressure
	signs map[Expr]sign
	// behind has what a symbol stands for and grows with: the term of a total, or the rate of a state.
	behind map[Expr][]Expr
}

// pressures analyses the problem. With trustData, data keep the signs of their defaults.
func (r *reduction) pressures(trustData bool) *pressures {
	g := r.g
	p := &pressures{g: g, on: map[Expr]pressure{}, signs: map[Expr]sign{}, behind: map[Expr][]Expr{}}
	r.knownSigns(p, trustData)
	for _, total := range r.Totals {
		p.behind[total.Symbol] = []Expr{total.Term}
	}
	for _, m := range r.Moments {
		p.behind[m.Symbol] = []Expr{m.Value}
	}
	for _, d := range r.Delays {
		p.behind[d.Symbol], p.behind[d.AtEnd] = []Expr{d.Value, d.First}, []Expr{d.Value, d.First}
	}
	_, states := scalars(r.States)
	for i, d := range r.Dynamics {
		// A state grows with its rate at any earlier time. Feedback that works against that comes round with the other sign.
		p.behind[states[i]], p.behind[d.AtEnd] = []Expr{d.Rate, d.Initial}, states[i:i+1]
	}
	for _, d := range r.Dynamics {
		p.press(d.impulse, bothWays)
	}
	return p.pressAll(r)
}

func (p *pressures) pressAll(r *reduction) *pressures {
	if r.Maximize {
		p.press(r.Objective, upwards)
	} else {
		p.press(r.Objective, downwards)
	}
	for _, c := range r.Constraints {
		for _, relation := range c.Relations {
			left := downwards
			if relation.Equal {
				left = bothWays
			}
			p.press(relation.Left, left)
			p.press(relation.Right, left.times(canBeNegative))
		}
	}
	for _, e := range r.Equations {
		p.press(e.Residual, bothWays)
	}
	return p
}

// knownSigns takes the signs of symbols from their hard, constant bounds.
func (r *reduction) knownSigns(p *pressures, trustData bool) {
	g := r.g
	for _, c := range r.Constraints {
		for _, relation := range c.Relations {
			left, isLeftConst := g.Value(relation.Left)
			right, isRightConst := g.Value(relation.Right)
			switch {
			case relation.Soft || c.Scope != Path && (c.Scope != Boundary || r.uses(relation, ^Param)):
			case isLeftConst && left >= 0 && g.Op(relation.Right) == OpSymbol:
				p.signs[relation.Right] = canBePositive
			case isRightConst && right <= 0 && g.Op(relation.Left) == OpSymbol:
				p.signs[relation.Left] = canBeNegative
			}
		}
	}
	for _, datum := range r.Data {
		for i, symbol := range datum.Symbols {
			if trustData {
				p.signs[symbol] = cmp.Or(signOf(datum.Default[i]), canBePositive)
			}
		}
	}
}

func (p *pressures) sign(e Expr) sign {
	if s, found := p.signs[e]; found {
		return s
	}
	s, n := anySign, p.g.nodes[e]
	switch value, isConst := p.g.Value(e); {
	case isConst:
		s = signOf(value)
	case p.g.facts[e].nonNegative || n.op == OpSqrt:
		s = canBePositive
	case n.op == OpNeg:
		s = p.sign(n.args[0]).times(canBeNegative)
	case n.op == OpMul || n.op == OpDiv:
		s = p.sign(n.args[0]).times(p.sign(n.args[1]))
	case n.op == OpAdd:
		s = p.sign(n.args[0]) | p.sign(n.args[1])
	case n.op == OpSub:
		s = p.sign(n.args[0]) | p.sign(n.args[1]).times(canBeNegative)
	case n.op == OpSelect:
		s = p.sign(n.args[1]) | p.sign(n.args[2])
	case n.op == OpMax:
		a, b := p.sign(n.args[0]), p.sign(n.args[1])
		s = (a|b)&canBePositive | a&b&canBeNegative
	case n.op == OpMin:
		a, b := p.sign(n.args[0]), p.sign(n.args[1])
		s = (a|b)&canBeNegative | a&b&canBePositive
	case n.op == OpPow && p.sign(n.args[0])&canBeNegative == 0:
		s = canBePositive
	}
	p.signs[e] = s
	return s
}

// press adds a pressure to a node, and passes on what is new.
func (p *pressures) press(e Expr, added pressure) {
	if added &^= p.on[e]; added == 0 || !p.g.Uses(e, Unknown|Inner) {
		return
	}
	p.on[e] |= added
	for _, source := range p.behind[e] {
		p.press(source, added)
	}
	for i, arg := range slices.Clone(p.g.Args(e)) {
		p.press(arg, added.times(p.slope(e, i)))
	}
}

// slope is the sign of a node's slope in its i-th argument.
func (p *pressures) slope(e Expr, i int) sign {
	switch n := p.g.nodes[e]; {
	case n.op == OpNeg || n.op == OpSub && i == 1:
		return canBeNegative
	case slices.Contains([]Op{OpAdd, OpSub, OpExp, OpLog, OpSqrt, OpTanh, OpAtan, OpErf, OpSinh, OpMax, OpMin}, n.op), n.op == OpSelect && i > 0:
		return canBePositive
	case n.op == OpMul || n.op == OpDiv && i == 0:
		return p.sign(n.args[1-i])
	case n.op == OpDiv && p.sign(n.args[1]) != anySign:
		return p.sign(n.args[0]).times(canBeNegative)
	case n.op == OpSquare || n.op == OpAbs:
		return p.sign(n.args[0])
	case n.op == OpPow && i == 0 && p.sign(n.args[0])&canBeNegative == 0:
		return p.sign(n.args[1])
	}
	return anySign
}
