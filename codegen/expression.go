package codegen

import (
	"fmt"
	"strings"

	"github.com/ocpc/ocpc/symbolic"
)

// Go's levels of precedence.
const (
	levelOr = iota + 1
	levelAnd
	levelCompare
	levelSum
	levelProduct
	levelUnary
	levelAtom
)

var infixLevels = map[symbolic.Op]int{
	symbolic.OpOr: levelOr, symbolic.OpAnd: levelAnd,
	symbolic.OpLess: levelCompare, symbolic.OpLessEq: levelCompare, symbolic.OpEqual: levelCompare,
	symbolic.OpAdd: levelSum, symbolic.OpSub: levelSum, symbolic.OpMul: levelProduct, symbolic.OpDiv: levelProduct,
}

// operand returns Go for a node, in brackets if it binds less tightly than the level.
func (b *block) operand(e symbolic.Expr, level int) string {
	if name, found := b.variable(e); found {
		return name
	}
	text, own := b.expression(e)
	if own < level {
		return "(" + text + ")"
	}
	return text
}

// expression returns Go that computes a node from its arguments, and how tightly it binds.
func (b *block) expression(e symbolic.Expr) (text string, level int) {
	g := b.model.Graph
	op, args := g.Op(e), g.Args(e)
	switch op {
	case symbolic.OpConst:
		value, _ := g.Value(e)
		if value < 0 {
			return b.number(value), levelUnary
		}
		return b.number(value), levelAtom
	case symbolic.OpLoad:
		return b.element(g.Slot(e)), levelAtom
	case symbolic.OpNeg:
		return "-" + b.operand(args[0], levelAtom), levelUnary
	case symbolic.OpNot:
		return "!" + b.operand(args[0], levelAtom), levelUnary
	case symbolic.OpSquare:
		base := b.operand(args[0], levelUnary)
		return base + " * " + base, levelProduct
	case symbolic.OpSegment:
		return fmt.Sprintf("ocpkernel.Segment(%s[:], %s)", b.table(e), b.operand(args[0], 0)), levelAtom
	case symbolic.OpLookup:
		return fmt.Sprintf("%s[int(%s)]", b.table(e), b.operand(args[0], 0)), levelAtom
	case symbolic.OpFetch:
		_, base := g.Fetched(e)
		return fmt.Sprintf("f.Input[%d+int(%s)]", base, b.operand(args[0], 0)), levelAtom
	case symbolic.OpAtan2: // adding 0 turns -0 into 0
		return b.math("Atan2") + "(" + b.operand(args[0], levelSum) + "+0, " + b.operand(args[1], levelSum) + "+0)", levelAtom
	default:
	}
	if op == symbolic.OpDiv && args[1] == symbolic.Zero {
		return b.operand(args[0], levelProduct) + " * " + b.math("Inf(1)"), levelProduct // Go rejects x/0
	}
	if level, found := infixLevels[op]; found {
		return b.operand(args[0], level) + " " + infixSign(op) + " " + b.operand(args[1], level+1), level
	}
	operands := make([]string, len(args))
	for i, arg := range args {
		operands[i] = b.operand(arg, 0)
	}
	return b.function(op) + "(" + strings.Join(operands, ", ") + ")", levelAtom
}

func infixSign(op symbolic.Op) string {
	switch op {
	case symbolic.OpAnd:
		return "&&"
	case symbolic.OpOr:
		return "||"
	default:
		return op.String()
	}
}

func (g *generator) function(op symbolic.Op) string {
	switch name := TypeName(op.String()); op {
	case symbolic.OpSelect:
		return "ocpkernel.Select"
	case symbolic.OpMin, symbolic.OpMax, symbolic.OpSin, symbolic.OpCos, symbolic.OpExp:
		return "ocpkernel." + name
	default:
		return g.math(name)
	}
}

func (g *generator) table(e symbolic.Expr) string {
	id, entries := g.model.Graph.Table(e)
	g.tables[id] = entries
	return g.tableName(id)
}

func (g *generator) tableName(id int) string { return fmt.Sprintf("%sTable%d", g.prefix, id) }
