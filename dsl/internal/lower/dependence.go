package lower

import (
	"fmt"
	"math"
	"slices"

	"github.com/ocpc/ocpc/symbolic"
)

const (
	// sampled is the kind of a symbol that stands for a running value at one node.
	sampled = symbolic.Inner
	anyKind = sampled<<1 - 1

	steady   = symbolic.Data | symbolic.Param
	atTheEnd = symbolic.Initial | symbolic.Final | symbolic.Total
)

// paramFix is the way round most mixtures of times.
const paramFix = "declare a param p, tie it to that value with a constraint of its own, and use p here"

// kindNames says what each kind of symbol is to the author, the most telling first.
var kindNames = []struct {
	kind symbolic.Kind
	name string
}{
	{sampled, "a value at one node"},
	{symbolic.Total, "a total over the horizon"},
	{symbolic.Initial | symbolic.Final, "an end value"},
	{symbolic.Control, "a control"},
	{symbolic.State, "a state"},
	{symbolic.Previous, "an earlier value"},
	{symbolic.Series, "a series"},
	{symbolic.Time, "the time"},
	{symbolic.Param, "a param"},
	{symbolic.Data, "data"},
}

// allowOnly refuses an operand that depends on other kinds of symbol than those allowed.
func (l *lowerer) allowOnly(o operand, allowed symbolic.Kind, what, fix string) {
	if l.uses(o.value, anyKind&^allowed) {
		panic(l.fail(faultf(o, "%s cannot depend on %s", what, l.culprit(o.value, anyKind&^allowed)).Fixf("%s", fix)))
	}
}

// culprit describes something of the given kinds that v depends on.
func (l *lowerer) culprit(v value, kinds symbolic.Kind) string {
	cone := l.cone(v.elements...)
	for _, candidate := range kindNames {
		i := slices.IndexFunc(cone, func(e expr) bool { return l.g.Uses(e, candidate.kind&kinds) })
		if i >= 0 {
			return fmt.Sprintf("%s (%s)", l.symbolName(cone[i]), candidate.name)
		}
	}
	return ""
}

// symbolName is how the author would write a symbol.
func (l *lowerer) symbolName(symbol expr) string {
	if s, found := l.samples[symbol]; found {
		return l.quote(s.written)
	}
	for _, rate := range l.problem.Rates {
		if rate.Symbol == symbol {
			return rate.Text
		}
	}
	if i := l.lagIndex(symbol); i >= 0 {
		return l.problem.Lags[i].Text
	}
	for _, total := range l.problem.Totals {
		if total.Symbol == symbol {
			return total.Text
		}
	}
	for _, delay := range l.problem.Delays {
		if delay.Symbol == symbol || delay.AtEnd == symbol {
			return delay.Text
		}
	}
	for _, d := range l.declared {
		if d.role == roleConst || d.role == roleLet || d.role == rolePhase {
			continue
		}
		for _, e := range d.value.elements {
			switch symbol {
			case e:
				return d.name.Text
			case l.ends[start][e]:
				return d.name.Text + "(" + l.endText(start) + ")"
			case l.ends[end][e]:
				return d.name.Text + "(" + l.endText(end) + ")"
			}
		}
	}
	if symbol == l.problem.Horizon.Phase {
		return "the phase"
	}
	return l.timeName() // the shift of the horizon
}

// finiteness finds expressions that no data or unknowns can make finite.
type finiteness struct {
	// hopeless has an entry for each node that has been looked at.
	hopeless []bool
}

// requireFinite refuses an operand that is NaN or infinite through its constants alone.
func (l *lowerer) requireFinite(o operand, what string) {
	l.requireNumber(o, what)
	if slices.ContainsFunc(o.elements, l.isInfinite) {
		panic(l.fail(faultf(o, "%s is infinite", what).Fixf("look for a division by zero, log(0) or an overflow")))
	}
}

// requireNumber is like requireFinite, but lets plain infinities pass.
func (l *lowerer) requireNumber(o operand, what string) {
	for e := expr(len(l.hopeless)); int(e) < l.g.Len(); e++ {
		l.hopeless = append(l.hopeless, l.isHopeless(e))
	}
	if slices.ContainsFunc(o.elements, func(e expr) bool { return l.hopeless[e] }) {
		panic(l.fail(faultf(o, "%s is never a finite number", what).
			Fixf("look for a division by zero, or a constant such as sqrt(-1) or log(0)")))
	}
}

func (l *lowerer) isInfinite(e expr) bool {
	x, _ := l.g.Value(e)
	return math.IsInf(x, 0)
}

func (l *lowerer) isHopeless(e expr) bool {
	op, args := l.g.Op(e), l.g.Args(e)
	x, _ := l.g.Value(e)
	switch {
	case math.IsNaN(x):
		return true
	case op == symbolic.OpSelect:
		return l.hopeless[args[1]] && l.hopeless[args[2]]
	case op.IsCondition():
		return false
	case op == symbolic.OpDiv && args[1] == symbolic.Zero:
		return l.g.Uses(e, symbolic.Unknown)
	case op == symbolic.OpAdd || op == symbolic.OpSub || op == symbolic.OpMul:
		if l.g.Uses(e, symbolic.Unknown) && slices.ContainsFunc(args, l.isInfinite) {
			return true
		}
	}
	return slices.ContainsFunc(args, func(arg expr) bool { return l.hopeless[arg] })
}

// atDefaults returns the value of an expression of data when the data have their defaults.
func (l *lowerer) atDefaults(e expr) float64 {
	x, _ := l.g.Value(l.substitute(l.defaults, []expr{e})[0])
	return x
}
