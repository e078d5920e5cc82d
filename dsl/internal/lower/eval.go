package lower

import (
	"fmt"
	"math"

	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// scope holds the arguments of a function and the variables of loops.
type scope struct {
	name  string
	value value
	outer *scope
}

func (l *lowerer) local(s *scope, name string) (v value, found bool) {
	for searched := 0; s != nil; s = s.outer {
		if s.name == name {
			return s.value, true
		}
		searched++
		if searched%elementsPerOperation == 0 {
			l.spend(1)
		}
	}
	return value{}, false
}

var constants = map[string]float64{"pi": math.Pi, "π": math.Pi, "inf": math.Inf(1)}

func (l *lowerer) operand(e syntax.Expr, s *scope) operand { return operand{l.eval(e, s), e.Where()} }

// numeric evaluates an expression that must not be a condition.
func (l *lowerer) numeric(e syntax.Expr, s *scope) operand {
	o := l.operand(e, s)
	if o.isCondition {
		panic(l.fail(faultf(e, "%s is true or false, not a number", l.quote(e)).Fixf("for 1 or 0 write if(%s, 1, 0)", l.quote(unwrap(e)))))
	}
	return o
}

func (l *lowerer) condition(e syntax.Expr, s *scope) operand {
	o := l.operand(e, s)
	if !o.isCondition {
		panic(l.fail(faultf(e, "%s is a number, not a condition", l.quote(e)).Fixf("compare it, as in %s > 0", l.quote(e))))
	}
	return o
}

func unwrap(e syntax.Expr) syntax.Expr {
	if paren, isParen := e.(*syntax.Paren); isParen {
		return unwrap(paren.Inner)
	}
	return e
}

func (l *lowerer) eval(e syntax.Expr, s *scope) value {
	l.spend(1)
	l.depth++
	if l.depth > maxDepth {
		l.exhausted = true
		panic(l.fail(faultf(e, "names and functions nest more than %d deep", maxDepth)))
	}
	v := l.evalNode(e, s)
	l.depth--
	return v
}

func (l *lowerer) evalNode(e syntax.Expr, s *scope) value {
	switch e := e.(type) {
	case *syntax.Number:
		return scalar(l.g.Const(e.Value))
	case *syntax.Name:
		return l.lookUp(e, s)
	case *syntax.Paren:
		return l.eval(e.Inner, s)
	case *syntax.Signed:
		o := l.numeric(e.Operand, s)
		if e.Negative {
			return l.mapped(symbolic.OpNeg, o)
		}
		return o.value
	case *syntax.Chain:
		return l.chain(e, s)
	case *syntax.Index:
		return l.index(e, s)
	case *syntax.List:
		return l.list(e, s)
	case *syntax.Call:
		return l.call(e, s)
	}
	prime, _ := e.(*syntax.Prime)
	return l.rate(prime, s)
}

func (l *lowerer) lookUp(name *syntax.Name, s *scope) value {
	if v, isLocal := l.local(s, name.Text); isLocal {
		return v
	}
	d := l.names[name.Text]
	if d != nil && (!d.isFunction() || d.progress == failed) {
		return l.valueOf(d)
	}
	if x, isConstant := constants[name.Text]; isConstant && d == nil {
		return scalar(l.g.Const(x))
	}
	if l.file.Unread[name.Text] && d == nil {
		panic(abandoned{})
	}
	panic(l.fail(faultf(name, "%s is a function", name.Text).Fixf("put its arguments in round brackets after it, as in %s(x)", name.Text)))
}

// repeat calls body for each turn of the loops.
func (l *lowerer) repeat(loops []syntax.Loop, s *scope, body func(*scope)) {
	if len(loops) == 0 {
		body(s)
		return
	}
	loop := loops[0]
	if loop.To == nil {
		panic(l.fail(faultf(loop.Range, "%s must run over a range of whole numbers", loop.Variable.Text).Fixf("write it like 1..n")))
	}
	first, last := l.whole(l.numeric(loop.From, s), "the start of a range"), l.whole(l.numeric(loop.To, s), "the end of a range")
	l.spend(max(last-first, 0))
	for i := first; i <= last; i++ {
		l.repeat(loops[1:], &scope{loop.Variable.Text, scalar(l.number(float64(i))), s}, body)
	}
}

func (l *lowerer) call(c *syntax.Call, s *scope) value {
	if name, isName := c.Callee.(*syntax.Name); isName {
		_, isLocal := l.local(s, name.Text)
		switch d, b := l.names[name.Text], l.builtins[name.Text]; {
		case isLocal:
		case d != nil && d.isFunction():
			return l.callFunction(d, c, s)
		case d == nil && b != nil:
			return l.callBuiltin(b, c, s)
		}
	}
	return l.valueAt(c, s)
}

func (l *lowerer) requirePlainArguments(c *syntax.Call) {
	if c.After {
		panic(l.fail(faultf(c, "a value is missing after +")))
	}
	if len(c.Loops) > 0 {
		panic(l.fail(faultf(c, "%s takes no such for clause", l.quote(c.Callee)).Fixf("build a vector first, as in %s([e for i in 1..n])", l.quote(c.Callee))))
	}
	if c.Over != nil {
		panic(l.fail(faultf(c.Over, "only sum, max and min take an over clause").Fixf("leave out over %s", c.Over.Text)))
	}
}

func (l *lowerer) callFunction(d *declaration, c *syntax.Call, s *scope) value {
	if d.progress == failed {
		panic(abandoned{})
	}
	l.requirePlainArguments(c)
	if len(c.Args) != len(d.params) {
		panic(l.fail(faultf(c, "%s takes %s, not %d", d.name.Text, arguments(len(d.params)), len(c.Args)).
			Fixf("write it like %s", l.quote(d.name.To(d.params[len(d.params)-1]))+")")))
	}
	var inner *scope
	for i, arg := range c.Args {
		inner = &scope{d.params[i].Text, l.eval(arg, s), inner}
	}
	return l.eval(d.body, inner)
}

func arguments(n int) string {
	if n == 1 {
		return "1 argument"
	}
	return fmt.Sprintf("%d arguments", n)
}
