package symbolic

import (
	"math"
)

// branches describes a node that equals one of two others: a where the
// condition holds, and b elsewhere. At a tie, min and max follow the operand
// that can move, so that a start on the kink does not look flat.
func (g *Graph) branches(e Expr) (condition, a, b Expr, ok bool) {
	n := g.nodes[e]
	if n.op == OpSelect {
		return n.args[0], n.args[1], n.args[2], true
	}
	if n.op != OpMin && n.op != OpMax {
		return Zero, Zero, Zero, false
	}
	b, a = g.ordered(n.args[0], n.args[1])
	if n.op == OpMin {
		return g.Apply(OpLessEq, a, b), a, b, true
	}
	return g.Apply(OpLessEq, b, a), a, b, true
}

// partial is the derivative of e, which has no branches, in its i-th argument.
func (g *Graph) partial(e Expr, i int) Expr {
	n := g.nodes[e]
	a, b := n.args[0], n.args[1]
	inverse := func(x Expr) Expr { return g.Div(One, x) }
	switch n.op {
	case OpAdd:
		return One
	case OpSub:
		return g.Const(float64(1 - 2*i))
	case OpMul:
		return n.args[1-i]
	case OpDiv:
		if i == 0 {
			return inverse(b)
		}
		return g.Neg(g.Mul(e, inverse(b)))
	case OpNeg:
		return g.Const(-1)
	case OpSquare:
		return g.scale(2, a)
	case OpPow:
		if i == 0 {
			return g.Select(g.Apply(OpEqual, b, Zero), Zero, g.Mul(b, g.Apply(OpPow, a, g.Sub(b, One))))
		}
		return g.Select(g.Apply(OpEqual, a, Zero), Zero, g.Mul(e, g.Apply(OpLog, a)))
	case OpSqrt:
		slope := g.scale(0.5, inverse(e))
		if g.facts[a].sumOfSquares {
			// A norm has no slope at 0. Taking none keeps ‖v‖·v right there.
			return g.Select(g.Apply(OpEqual, a, Zero), Zero, slope)
		}
		return slope
	case OpExp:
		return e
	case OpLog:
		return inverse(a)
	case OpSin:
		return g.Apply(OpCos, a)
	case OpCos:
		return g.Neg(g.Apply(OpSin, a))
	case OpTan:
		return g.Add(One, g.square(e))
	case OpAsin:
		return inverse(g.Apply(OpSqrt, g.Sub(One, g.square(a))))
	case OpAcos:
		return g.Neg(inverse(g.Apply(OpSqrt, g.Sub(One, g.square(a)))))
	case OpAtan:
		return inverse(g.Add(One, g.square(a)))
	case OpAtan2:
		return g.Mul([2]Expr{b, g.Neg(a)}[i], inverse(g.Add(g.square(a), g.square(b))))
	case OpSinh:
		return g.Apply(OpCosh, a)
	case OpCosh:
		return g.Apply(OpSinh, a)
	case OpTanh:
		return g.Sub(One, g.square(e))
	case OpErf:
		return g.scale(2/math.SqrtPi, g.Apply(OpExp, g.Neg(g.square(a))))
	case OpAbs:
		return g.Select(g.Apply(OpLess, a, Zero), g.Const(-1), One)
	default:
		return Zero
	}
}

// flat reports whether an operation has zero slope wherever it has one.
func flat(op Op) bool {
	return op.IsCondition() || op == OpFloor || op == OpCeil || op == OpSegment || op == OpLookup || op == OpFetch
}
