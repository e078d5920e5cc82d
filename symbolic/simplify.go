package symbolic

import (
	"math"
	"slices"
)

// Apply returns op applied to its arguments, simplified. It builds every
// operation that has arguments, except those on tables.
func (g *Graph) Apply(op Op, args ...Expr) Expr {
	n := node{op: op}
	copy(n.args[:], args)
	return g.build(n)
}

// Add returns a + b.
func (g *Graph) Add(a, b Expr) Expr { return g.Apply(OpAdd, a, b) }

// Sub returns a - b.
func (g *Graph) Sub(a, b Expr) Expr { return g.Apply(OpSub, a, b) }

// Mul returns a * b.
func (g *Graph) Mul(a, b Expr) Expr { return g.Apply(OpMul, a, b) }

// Div returns a / b.
func (g *Graph) Div(a, b Expr) Expr { return g.Apply(OpDiv, a, b) }

// Neg returns -a.
func (g *Graph) Neg(a Expr) Expr { return g.Apply(OpNeg, a) }

// Select returns a where the condition holds and b elsewhere. The branch not
// taken affects neither the value nor any derivative.
func (g *Graph) Select(condition, a, b Expr) Expr { return g.Apply(OpSelect, condition, a, b) }

func (g *Graph) scale(factor float64, e Expr) Expr { return g.Mul(g.Const(factor), e) }

func (g *Graph) square(e Expr) Expr { return g.Apply(OpSquare, e) }

func (g *Graph) build(n node) Expr {
	var values [3]float64
	allConst := n.op != OpFetch
	for i, arg := range n.args[:n.op.Arity()] {
		value, isConst := g.Value(arg)
		values[i], allConst = value, allConst && isConst
	}
	if allConst {
		return g.Const(g.compute(&n, values[0], values[1], values[2]))
	}
	a, b := n.args[0], n.args[1]
	switch n.op {
	case OpAdd:
		return g.sum(a, b)
	case OpSub:
		return g.difference(a, b)
	case OpMul:
		return g.product(a, b)
	case OpDiv:
		return g.quotient(a, b)
	case OpPow:
		return g.power(a, b)
	case OpSelect:
		return g.choice(a, b, n.args[2])
	case OpAnd, OpOr:
		return g.junction(n.op, a, b)
	case OpNeg, OpNot:
		if g.Op(a) == n.op {
			return g.arg(a)
		}
	case OpSquare:
		return g.squared(a)
	case OpAbs:
		if g.facts[a].nonNegative {
			return a
		}
	case OpMin, OpMax:
		if a == b {
			return a
		}
	default:
	}
	return g.add(n)
}

func (g *Graph) arg(e Expr) Expr { return g.nodes[e].args[0] }

func (g *Graph) binary(op Op, a, b Expr) Expr { return g.add(node{op: op, args: [3]Expr{a, b}}) }

// rank orders expressions by how often they change: never, each solve, each
// node, each evaluation.
func (g *Graph) rank(e Expr) int {
	switch {
	case g.Uses(e, Unknown):
		return 3
	case g.Uses(e, Running):
		return 2
	case g.Op(e) != OpConst:
		return 1
	}
	return 0
}

// ordered puts the steadier operand first, so that a commutative operation has one spelling.
func (g *Graph) ordered(a, b Expr) (Expr, Expr) {
	if ra, rb := g.rank(a), g.rank(b); ra > rb || ra == rb && a > b {
		return b, a
	}
	return a, b
}

// coefficient splits e into a known factor and the rest.
func (g *Graph) coefficient(e Expr) (factor, rest Expr) {
	if n := g.nodes[e]; n.op == OpMul && g.known(n.args[0]) && !g.known(e) {
		return n.args[0], n.args[1]
	}
	return One, e
}

func (g *Graph) sum(a, b Expr) Expr {
	a, b = g.ordered(a, b)
	switch {
	case a == Zero:
		return b
	case g.Op(b) == OpNeg:
		return g.Sub(a, g.arg(b))
	case g.Op(a) == OpNeg:
		return g.Sub(b, g.arg(a))
	}
	if merged, ok := g.likeTerms(OpAdd, a, b); ok {
		return merged
	}
	return g.binary(OpAdd, a, b)
}

func (g *Graph) difference(a, b Expr) Expr {
	switch {
	case b == Zero:
		return a
	case a == Zero:
		return g.Neg(b)
	case a == b:
		return Zero
	case g.Op(b) == OpNeg:
		return g.Add(a, g.arg(b))
	case g.Op(a) == OpNeg:
		return g.Neg(g.Add(g.arg(a), b))
	}
	if merged, ok := g.likeTerms(OpSub, a, b); ok {
		return merged
	}
	return g.binary(OpSub, a, b)
}

// likeTerms turns p·x ± q·x into (p ± q)·x.
func (g *Graph) likeTerms(op Op, a, b Expr) (Expr, bool) {
	p, x := g.coefficient(a)
	q, y := g.coefficient(b)
	if x != y {
		return Zero, false
	}
	return g.Mul(g.Apply(op, p, q), x), true
}

func (g *Graph) product(a, b Expr) Expr {
	a, b = g.ordered(a, b)
	value, _ := g.Value(a)
	switch {
	case a == Zero:
		return Zero
	case a == One:
		return b
	case value == -1:
		return g.Neg(b)
	case g.Op(a) == OpNeg:
		return g.Neg(g.Mul(g.arg(a), b))
	case g.Op(b) == OpNeg:
		return g.Neg(g.Mul(a, g.arg(b)))
	case a == b:
		return g.square(a)
	}
	// Known factors gather, so that their product is computed once.
	if factor, rest := g.coefficient(b); factor != One && g.known(a) && !g.leavesRange(a, factor) {
		return g.Mul(g.Mul(a, factor), rest)
	}
	if paired, ok := g.pairRoots(a, b); ok {
		return paired
	}
	return g.binary(OpMul, a, b)
}

// leavesRange reports whether the product of two numbers overflows or underflows.
func (g *Graph) leavesRange(a, b Expr) bool {
	x, isConstA := g.Value(a)
	y, isConstB := g.Value(b)
	return isConstA && isConstB && !(0x1p-1022 <= math.Abs(x*y) && math.Abs(x*y) <= math.MaxFloat64)
}

func (g *Graph) squared(a Expr) Expr {
	if g.Op(a) == OpNeg || g.Op(a) == OpAbs {
		return g.square(g.arg(a))
	}
	if paired, ok := g.pairRoots(a, a); ok {
		return paired
	}
	return g.add(node{op: OpSquare, args: [3]Expr{a}})
}

func (g *Graph) quotient(a, b Expr) Expr {
	divisor, isConst := g.Value(b)
	fraction, _ := math.Frexp(divisor)
	switch {
	case a == Zero:
		return Zero
	case isConst && math.Abs(fraction) == 0.5 && !math.IsInf(1/divisor, 0):
		return g.scale(1/divisor, a) // exact for a power of two
	case g.Op(a) == OpNeg:
		return g.Neg(g.Div(g.arg(a), b))
	}
	return g.binary(OpDiv, a, b)
}

func (g *Graph) power(base, exponent Expr) Expr {
	switch n, isConst := g.Value(exponent); {
	case !isConst:
	case n == 0:
		return One
	case n == 1:
		return base
	case n == 2:
		return g.square(base)
	case n == 0.5:
		return g.Apply(OpSqrt, base)
	case n == -1:
		return g.Div(One, base)
	case g.isNorm(base):
		return g.Apply(OpPow, g.arg(base), g.Const(n/2))
	}
	return g.binary(OpPow, base, exponent)
}

func (g *Graph) choice(condition, a, b Expr) Expr {
	if g.Op(a) == OpSelect && g.arg(a) == condition {
		a = g.nodes[a].args[1]
	}
	if g.Op(b) == OpSelect && g.arg(b) == condition {
		b = g.nodes[b].args[2]
	}
	switch {
	case condition == One || a == b:
		return a
	case condition == Zero:
		return b
	case g.Op(condition) == OpNot:
		return g.choice(g.arg(condition), b, a)
	}
	return g.add(node{op: OpSelect, args: [3]Expr{condition, a, b}})
}

func (g *Graph) junction(op Op, a, b Expr) Expr {
	neutral, decisive := One, Zero
	if op == OpOr {
		neutral, decisive = Zero, One
	}
	a, b = min(a, b), max(a, b)
	switch {
	case a == neutral || a == b:
		return b
	case a == decisive || g.Op(b) == OpNot && g.arg(b) == a:
		return decisive
	}
	// No operand comes twice in a chain, which go vet would object to in generated code.
	if present := g.operandsOf(op, a); g.Op(a) == op || g.Op(b) == op {
		for _, operand := range g.operandsOf(op, b) {
			if !slices.Contains(present, operand) {
				a = g.binary(op, min(a, operand), max(a, operand))
			}
		}
		return a
	}
	return g.binary(op, a, b)
}

func (g *Graph) operandsOf(op Op, e Expr) []Expr {
	if n := g.nodes[e]; n.op == op {
		return append(g.operandsOf(op, n.args[0]), g.operandsOf(op, n.args[1])...)
	}
	return []Expr{e}
}
