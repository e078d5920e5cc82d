package lower

import (
	"strings"

	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

func (l *lowerer) chain(c *syntax.Chain, s *scope) value {
	switch c.Level {
	case syntax.Or, syntax.And:
		return l.junction(c, s)
	case syntax.Comparison:
		return l.comparison(c, s)
	default:
		result := l.numeric(c.Operands[0], s)
		for i, operator := range c.Operators {
			right := l.numeric(c.Operands[i+1], s)
			result = operand{l.arithmetic(operator, result, right), result.To(right)}
		}
		return result.value
	}
}

// junction stops at an operand that decides it, so that i > 1 and x[i-1] > 0 is safe.
func (l *lowerer) junction(c *syntax.Chain, s *scope) value {
	op, decisive := symbolic.OpAnd, symbolic.Zero
	if c.Level == syntax.Or {
		op, decisive = symbolic.OpOr, symbolic.One
	}
	result := l.condition(c.Operands[0], s)
	for _, e := range c.Operands[1:] {
		if result.isScalar() && result.elements[0] == decisive {
			break
		}
		result = operand{l.mapped(op, result, l.condition(e, s)), result.To(e)}
	}
	result.isCondition = true
	return result.value
}

func (l *lowerer) comparison(c *syntax.Chain, s *scope) value {
	left := l.numeric(c.Operands[0], s)
	result := left
	for i, operator := range c.Operators {
		if operator.Text == "=" {
			panic(l.fail(faultf(operator, "= cannot stand inside an expression").Fixf("to compare two values, write ==")))
		}
		right := l.numeric(c.Operands[i+1], s)
		holds := l.elementwise(func(args []expr) expr { return l.compare(operator.Text, args[0], args[1]) }, left, right)
		if i > 0 {
			holds = l.mapped(symbolic.OpAnd, result, operand{holds, left.To(right)})
		}
		result, left = operand{holds, result.To(right)}, right
	}
	result.isCondition = true
	return result.value
}

func (l *lowerer) compare(sign string, a, b expr) expr {
	switch sign {
	case "<":
		return l.apply(symbolic.OpLess, a, b)
	case "<=":
		return l.apply(symbolic.OpLessEq, a, b)
	case ">":
		return l.apply(symbolic.OpLess, b, a)
	case ">=":
		return l.apply(symbolic.OpLessEq, b, a)
	case "==":
		return l.apply(symbolic.OpEqual, a, b)
	}
	return l.apply(symbolic.OpNot, l.apply(symbolic.OpEqual, a, b))
}

func (l *lowerer) arithmetic(operator syntax.Operator, a, b operand) value {
	switch operator.Text {
	case "+":
		return l.mapped(symbolic.OpAdd, a, b)
	case "-":
		return l.mapped(symbolic.OpSub, a, b)
	case "*":
		if !a.isScalar() && !b.isScalar() {
			return l.matrixProduct(operator, a, b)
		}
		return l.mapped(symbolic.OpMul, a, b)
	case ".*":
		return l.mapped(symbolic.OpMul, a, b)
	case "/":
		if b.size() != 1 {
			fix := "to divide element by element, write ./"
			if b.isMatrix() {
				fix += "; for the inverse times a vector, write solve(M, b)"
			}
			panic(l.fail(faultf(operator, "/ takes a scalar on its right, but %s is %s", l.quote(b), b.shape).Fixf("%s", fix)))
		}
		b.shape = shape{}
		return l.watched(symbolic.OpDiv, a.To(b), a, b)
	case "./":
		return l.watched(symbolic.OpDiv, a.To(b), a, b)
	case "^":
		for _, o := range []operand{a, b} {
			if o.size() != 1 {
				panic(l.fail(faultf(operator, "^ takes scalars, but %s is %s", l.quote(o), o.shape).Fixf("%s", powerFix(o))))
			}
		}
	}
	return l.watched(symbolic.OpPow, a.To(b), a, b)
}

func powerFix(o operand) string {
	if o.isMatrix() {
		return "write .^ for each element, A*A for the matrix product, and solve(A, b) for A^-1*b"
	}
	return "write .^ for each element, or sumsq(v) for the sum of squares"
}

func (l *lowerer) matrixProduct(operator syntax.Operator, a, b operand) value {
	if a.cols == b.rows {
		return l.product(a.To(b), a.value, b.value)
	}
	fault := l.mismatch(operator, "these cannot be multiplied", a, b)
	switch written := l.file.Raw(operator); {
	case a.isVector() && b.isVector() && strings.ContainsAny(written, "×⨯"):
		fault.Fixf("write cross(a, b) for the cross product, or dot(a, b) for the inner product")
	case a.isVector() && b.isVector():
		fault.Fixf("write dot(a, b) for the inner product, a .* b for each element, or cross(a, b)")
	case a.isVector():
		fault.Fixf("a vector is a column: write transpose(x)*A, or quad(Q, x) for xᵀQx")
	default:
		fault.Fixf("the left side has %d columns, so the right side needs %[1]d rows", a.cols)
	}
	panic(l.fail(fault))
}
