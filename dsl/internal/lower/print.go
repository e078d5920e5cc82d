package lower

import (
	"fmt"
	"strings"

	"github.com/ocpc/ocpc/symbolic"
)

// print writes an expression in the language, for a message.
func (l *lowerer) print(e expr) string {
	const longest = 60
	if len(l.cone(e)) > longest {
		return "(its derivative)"
	}
	return l.printWithin(e, 0)
}

var levels = map[symbolic.Op]int{
	symbolic.OpOr: 1, symbolic.OpAnd: 2, symbolic.OpLess: 3, symbolic.OpLessEq: 3, symbolic.OpEqual: 3,
	symbolic.OpAdd: 4, symbolic.OpSub: 4, symbolic.OpNeg: 4, symbolic.OpMul: 5, symbolic.OpDiv: 5, symbolic.OpSquare: 6, symbolic.OpPow: 6,
}

func (l *lowerer) printWithin(e expr, outer int) (text string) {
	op, args := l.g.Op(e), l.g.Args(e)
	level, isOperator := levels[op]
	switch x, isConst := l.g.Value(e); {
	case isConst && x >= 0:
		return fmt.Sprint(x)
	case isConst:
		text, level = fmt.Sprint(x), levels[symbolic.OpNeg]
	case l.elements[e] != nil:
		return l.elements[e].String()
	case op == symbolic.OpSymbol:
		return l.symbolName(e)
	case !isOperator:
		var inner []string
		for _, arg := range args {
			inner = append(inner, l.printWithin(arg, 0))
		}
		return op.String() + "(" + strings.Join(inner, ", ") + ")"
	case op == symbolic.OpNeg:
		text = "-" + l.printWithin(args[0], level+1)
	case op == symbolic.OpSquare:
		text = l.printWithin(args[0], level+1) + "^2"
	case op == symbolic.OpPow:
		text = l.printWithin(args[0], level+1) + "^" + l.printWithin(args[1], level+1)
	case level == levels[symbolic.OpMul]:
		text = l.printWithin(args[0], level) + op.String() + l.printWithin(args[1], level+1)
	default:
		text = l.printWithin(args[0], level) + " " + op.String() + " " + l.printWithin(args[1], level+1)
	}
	if level < outer {
		return "(" + text + ")"
	}
	return text
}
