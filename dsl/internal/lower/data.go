package lower

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

func (l *lowerer) defineDatum(d *declaration) value {
	o := l.numeric(d.body, nil)
	l.allowOnly(o, symbolic.Data, "the default of "+d.name.Text,
		fmt.Sprintf("for a series write data %s(%s) = ..., and for a named expression write let", d.name.Text, l.timeName()))
	if l.uses(o.value, symbolic.Data) {
		l.warnOfCopy(d, o, symbolic.Data)
		o.elements = l.substitute(l.defaults, o.elements)
	}
	l.requireNumber(o, "the default of "+d.name.Text)
	l.requireElements(o)
	v := l.symbols(d.name, o.shape, symbolic.Data)
	for i, symbol := range v.elements {
		l.defaults[symbol] = o.elements[i]
	}
	return v
}

func (l *lowerer) requireElements(o operand) {
	if o.size() == 0 {
		panic(l.fail(faultf(o, "%s has no elements", l.quote(o))))
	}
}

func (l *lowerer) warnOfCopy(d *declaration, o operand, kind symbolic.Kind) {
	l.warn(faultf(o, "%s takes the default of %s, and does not follow when that is set", d.name.Text, l.culprit(o.value, kind)).
		Fixf("to make it follow, write let in place of data"))
}

// seriesFormula returns a series' default. Without one it is NaN, so that the solver asks for values.
func (l *lowerer) seriesFormula(d *declaration) operand {
	if d.body == nil {
		return operand{value{elements: []expr{l.g.Const(math.NaN())}}, d.name.Span}
	}
	what, o := "the default of "+d.name.Text, l.numeric(d.body, nil)
	l.requireElements(o)
	if l.uses(o.value, symbolic.Series) {
		l.warnOfCopy(d, o, symbolic.Series)
		o.elements = l.substitute(l.seriesDefaults(), o.elements)
	}
	l.allowOnly(o, symbolic.Data|symbolic.Time, what, "use the time, consts and data, or write let in place of data")
	l.requireNumber(o, what)
	return o
}

func (l *lowerer) defineSeries(d *declaration) value {
	h := l.horizon()
	if len(d.params) != 1 || d.params[0].Text != h.Name {
		panic(l.fail(faultf(d.params[0].To(d.params[len(d.params)-1]), "a series depends on the time, %s, alone", h.Name).
			Fixf("write data %s(%s) = ..., or let for a function", d.name.Text, h.Name)))
	}
	o := l.seriesFormula(d)
	d.series = &symbolic.TimeSeries{Default: o.elements}
	s := o.shape
	switch list, isConstant := l.constants(o.value); {
	case isConstant && l.hasValueANode(s):
		d.series, s = &symbolic.TimeSeries{List: list}, shape{}
	case l.hasValueANode(s) && !l.uses(o.value, symbolic.Time) && len(h.Phases) == 0:
		d.series.Default, s = []expr{l.held(o, o.value)}, shape{}
	case isConstant && looksLikeRecord(d.body, list):
		l.requireSteps(o, "a list of values for the nodes", ", with option accuracy = 1e-5 to refine them")
		panic(l.fail(l.wrongListLength(o).Fixf("give it a value for each step or node; if it is one vector for all times, add + 0*%s", h.Name)))
	}
	v := l.symbols(d.name, s, symbolic.Series)
	d.series.AtStart, d.series.AtEnd = l.symbols(d.name, s, symbolic.Data).elements, l.symbols(d.name, s, symbolic.Data).elements
	for i, symbol := range v.elements {
		l.ends[start][symbol], l.ends[end][symbol] = d.series.AtStart[i], d.series.AtEnd[i]
		for side, ends := range l.ends {
			l.defaults[ends[symbol]] = l.seriesDefaultAt(d.series, i, side)
		}
	}
	return v
}

func (l *lowerer) seriesDefaultAt(series *symbolic.TimeSeries, i, side int) expr {
	if series.List != nil {
		return l.number(series.List[side*(len(series.List)-1)])
	}
	return l.number(l.atDefaults(l.substitute(l.ends[side], series.Default[i:i+1])[0]))
}

// seriesDefaults maps the series that have been defined to their defaults, as expressions of time.
func (l *lowerer) seriesDefaults() map[expr]expr {
	defaults := map[expr]expr{}
	l.spend(len(l.declared))
	for _, d := range l.declared {
		for i, symbol := range d.value.elements {
			switch {
			case d.series == nil:
			case d.series.List != nil:
				n := len(d.series.List)
				defaults[symbol] = l.held(d.name, l.fromDense(d.name, vectorOf(n), mat.NewVecDense(n, d.series.List)))
			default:
				defaults[symbol] = d.series.Default[i]
			}
			l.spend(1)
		}
	}
	return defaults
}

func (l *lowerer) hasValueANode(s shape) bool {
	steps := l.horizon().Steps
	return s.isVector() && !l.horizon().Open && (s.rows == steps || s.rows == steps+1)
}

func (l *lowerer) wrongListLength(o operand) *source.Fault {
	steps := l.horizon().Steps
	return faultf(o, "this list has %d values, but %d steps need %d or %d", o.size(), steps, steps, steps+1)
}

// longestPlainVector is the length past which varied numbers are taken for a record in time.
const longestPlainVector = 6

// looksLikeRecord reports whether a default of the wrong length is more likely a miscounted list than a vector.
func looksLikeRecord(body syntax.Expr, numbers []float64) bool {
	list, isList := body.(*syntax.List)
	distinct := slices.Compact(slices.Sorted(slices.Values(numbers)))
	return isList && !list.Matrix && len(numbers) > longestPlainVector && len(distinct) > longestPlainVector/2
}
