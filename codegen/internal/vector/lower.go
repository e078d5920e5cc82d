package vector

import (
	"math"

	"github.com/ocpc/ocpc/codegen/internal/loop"
	"github.com/ocpc/ocpc/symbolic"
)

// lowering turns a program into the instructions for one group of nodes.
type lowering struct {
	*builder
	*compilation
	// firstNode is where the group begins, counted from the arrays' pointers.
	firstNode int
	values    map[symbolic.Expr]value
}

// lower interleaves the groups, so that each has work to do while the other waits.
func (c *compilation) lower(groups int) *builder {
	b, all := newBuilder(c.width()), make([]lowering, groups)
	for i := range all {
		all[i] = lowering{b, c, i * b.lanes, make(map[symbolic.Expr]value, len(c.cone))}
	}
	for _, e := range c.cone {
		for i := range all {
			all[i].values[e] = all[i].expression(e)
		}
	}
	for i := range all {
		all[i].storeAll()
	}
	for i, carried := range loop.Carries(c.graph, c.program, mostCarried) {
		b.carries = append(b.carries, carry{all[0].values[carried.Load], all[0].values[carried.Value], int8(registerCount - 1 - i)})
	}
	return b
}

var direct = map[symbolic.Op]opcode{
	symbolic.OpMul: opMul, symbolic.OpDiv: opDiv, symbolic.OpSqrt: opSqrt,
	symbolic.OpFloor: opFloor, symbolic.OpCeil: opCeil,
	symbolic.OpLess: opLess, symbolic.OpLessEq: opLessEq, symbolic.OpEqual: opEqual,
	symbolic.OpAnd: opAnd, symbolic.OpOr: opOr,
}

func (l *lowering) expression(e symbolic.Expr) value {
	var args [3]value
	for i, arg := range l.graph.Args(e) {
		args[i] = l.values[arg]
	}
	x, y := args[0], args[1]
	switch op := l.graph.Op(e); op {
	case symbolic.OpConst:
		number, _ := l.graph.Value(e)
		return l.number(number)
	case symbolic.OpLoad:
		return l.load(l.graph.Slot(e))
	case symbolic.OpAdd:
		return l.sum(e, opAdd, opMulAdd, opMulAdd)
	case symbolic.OpSub:
		return l.sum(e, opSub, opMulSub, opNegMulAdd)
	case symbolic.OpNeg:
		return l.xor(x, l.bits(signBit))
	case symbolic.OpSquare:
		return l.mul(x, x)
	case symbolic.OpAbs:
		return l.abs(x)
	case symbolic.OpMin:
		return l.extreme(opMin, x, y)
	case symbolic.OpMax:
		return l.extreme(opMax, x, y)
	case symbolic.OpNot:
		return l.xor(x, l.bits(allBits))
	case symbolic.OpSelect:
		return l.selection(x, y, args[2])
	case symbolic.OpSegment:
		_, knots := l.graph.Table(e)
		return l.segment(knots, x)
	case symbolic.OpLookup:
		_, table := l.graph.Table(e)
		return l.lookup(table, l.graph.Args(e)[0])
	default:
		if machine, found := direct[op]; found {
			return l.apply(machine, x, y)
		}
		return l.elementary(op, x, y)
	}
}

func (b *builder) elementary(op symbolic.Op, x, y value) value {
	switch op {
	case symbolic.OpSin:
		sin, _ := b.sincos(x)
		return sin
	case symbolic.OpCos:
		_, cos := b.sincos(x)
		return cos
	case symbolic.OpTan:
		return b.div(b.sincos(x))
	case symbolic.OpAsin:
		return b.atan2(x, b.otherLeg(x))
	case symbolic.OpAcos:
		return b.atan2(b.otherLeg(x), x)
	case symbolic.OpAtan:
		return b.atan2(x, b.number(1))
	case symbolic.OpAtan2:
		return b.atan2(b.add(x, b.number(0)), b.add(y, b.number(0)))
	case symbolic.OpExp:
		return b.scaledExp(x, none, 0)
	case symbolic.OpLog:
		return b.log(x)
	case symbolic.OpPow:
		return b.pow(x, y)
	case symbolic.OpSinh:
		return b.sinh(x)
	case symbolic.OpCosh:
		return b.cosh(x)
	case symbolic.OpTanh:
		return b.tanh(x)
	case symbolic.OpErf:
		return b.erf(x)
	default:
		panic("vector: a program holds the operation " + op.String())
	}
}

// extreme is Go's min or max, which keep a NaN and put -0 below 0.
func (b *builder) extreme(op opcode, x, y value) value {
	for _, pair := range [][2]value{{x, y}, {y, x}} {
		if p, isConstant := b.patternOf(pair[0]); isConstant && math.Abs(math.Float64frombits(p[0])) > 0 {
			return b.apply(op, pair[0], pair[1])
		}
	}
	first, second := b.apply(op, x, y), b.apply(op, y, x)
	if op == opMin {
		return b.or(first, second)
	}
	return b.or(b.and(first, second), b.apply(opUnordered, x, y))
}

func (b *builder) selection(mask, yes, no value) value {
	switch b.number(0) {
	case no:
		return b.and(mask, yes)
	case yes:
		return b.without(no, mask)
	}
	return b.choose(mask, yes, no)
}
