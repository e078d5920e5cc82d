package lower

import (
	"slices"

	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// totalKey is an accumulation without its symbol, text and line.
type totalKey = symbolic.Accumulation

// cutWindow takes a for clause over the time out of a call. In a sum, for k in 1..3 stays a plain loop.
func (l *lowerer) cutWindow(c *syntax.Call, s *scope, ofSum bool) (rest *syntax.Call, kind totalKey) {
	i := slices.IndexFunc(c.Loops, func(loop syntax.Loop) bool { return loop.Variable.Text == l.timeName() && (loop.To == nil || !ofSum) })
	if i < 0 {
		return c, kind
	}
	rest = new(*c)
	rest.Loops = slices.Delete(slices.Clone(c.Loops), i, i+1)
	times := l.windowEnds(&c.Loops[i], s)
	return rest, totalKey{Windowed: true, From: times[start], To: times[end]}
}

func (l *lowerer) integral(c *syntax.Call, s *scope) value {
	rest, kind := l.cutWindow(c, s, false)
	l.requirePlainArguments(rest)
	term := l.numeric(c.Args[0], s)
	l.running(term, "an integrand")
	kind.Sum = l.horizon().Discrete
	return l.total(c, term, kind)
}

func (l *lowerer) sumOverTime(c *syntax.Call, s *scope) value {
	rest, kind := l.cutWindow(c, s, true)
	kind.Sum = true
	if c.Over != nil && c.Over.Text != l.horizon().Name {
		kind.Samples = l.sampledSeries(c.Over)
	} else {
		l.requireSteps(c, "a sum over the nodes", ", or write integral")
	}
	term := l.sumOfTurns(rest, s)
	l.running(term, "a sum over time")
	return l.total(c, term, kind)
}

// sampledSeries returns the first element of the series that an over clause names.
func (l *lowerer) sampledSeries(over *syntax.Name) expr {
	if d := l.names[over.Text]; d != nil && d.role == roleData && len(d.params) > 0 {
		return l.valueOf(d).elements[0]
	}
	panic(l.fail(faultf(over, "over takes the time, which here is %s, or a series", l.timeName()).
		Fixf("write over %s, or to add up elements, for %s in 1..n", l.timeName(), over.Text)))
}

// extreme is min or max: of several arguments, of one's elements, or along the path.
func extreme(op symbolic.Op) func(*lowerer, *syntax.Call, *scope) value {
	return func(l *lowerer, c *syntax.Call, s *scope) value {
		pick := func(x []expr) expr {
			result := x[0]
			for _, next := range x[1:] {
				result = l.kink(l.apply(op, result, next), c, result, next)
			}
			return result
		}
		if len(c.Args) > 1 {
			l.requirePlainArguments(c)
			return l.elementwise(pick, l.numerics(c.Args, s)...)
		}
		rest, kind := l.cutWindow(c, s, c.Over == nil)
		term := operand{Span: c.Args[0].Where()}
		if len(rest.Loops) == 0 {
			term = l.numeric(c.Args[0], s)
		} else {
			l.repeat(rest.Loops, s, func(s *scope) { term.value = vector(append(term.elements, l.numeric(c.Args[0], s).elements...)) })
		}
		l.requireElements(term)
		switch {
		case c.Over != nil && c.Over.Text != l.horizon().Name:
			panic(l.fail(faultf(c.Over, "here over takes the time, which is %s", l.timeName()).Fixf("write over %s", l.timeName())))
		case c.Over != nil || kind.Windowed:
			l.running(term, "an extreme along the path")
			if kind.Extreme = 1; op == symbolic.OpMin {
				kind.Extreme = -1
			}
			return l.total(c, term, kind)
		case term.isScalar():
			panic(l.fail(faultf(c, "%s of one number is that number", op).
				Fixf("write it like %s(a, b), or for the extreme along the path, %[1]s(%s over %s)", op, l.quote(term), l.timeName())))
		}
		return scalar(pick(term.elements))
	}
}

// textWork is what a quotation costs in the budget.
const textWork = 50

func (l *lowerer) total(at located, term operand, key totalKey) value {
	return l.elementwise(func(args []expr) expr {
		if key.Term = args[0]; l.totals[key] == symbolic.Zero {
			l.spend(textWork)
			total := key
			total.Symbol, total.Text, total.Line = l.g.Symbol(symbolic.Total), l.quote(at), l.line(at)
			l.totals[key], l.problem.Totals = total.Symbol, append(l.problem.Totals, total)
		}
		return l.totals[key]
	}, term)
}
