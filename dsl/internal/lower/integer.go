package lower

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

const (
	// mostValues bounds an integer control's range, since a term may be written out for each value.
	mostValues = 1000
	// integerSteps is the grid of a model with integer controls that names none.
	integerSteps = 100
)

func (l *lowerer) defineInteger(d *declaration, symbol expr) {
	if d.role != roleControl || d.values.To == nil {
		fault := faultf(d.values, "a %s is declared without limits", d.role).Fixf("put them on a line of their own, as in 0 <= %s <= 1", d.name.Text)
		if d.role == roleControl {
			fault.Fix += "; for whole numbers write in 0..1"
		}
		panic(l.fail(fault))
	}
	least, most := l.whole(l.numeric(d.values.From, nil), "the start of a range"), l.whole(l.numeric(d.values.To, nil), "the end of a range")
	if most <= least || most-least >= mostValues {
		panic(l.fail(faultf(d.values, "an integer control takes from 2 to %d values", mostValues)))
	}
	l.problem.Integers = append(l.problem.Integers, symbolic.Integer{Symbol: symbol, Least: least, Most: most})
}

// integerOf returns the integer control that a symbol is, or nil.
func (l *lowerer) integerOf(symbol expr) *symbolic.Integer {
	if i := slices.IndexFunc(l.problem.Integers, func(n symbolic.Integer) bool { return n.Symbol == symbol }); i >= 0 {
		return &l.problem.Integers[i]
	}
	return nil
}

func (l *lowerer) switches(at located, args []operand) value {
	if slices.ContainsFunc(args[0].elements, func(e expr) bool { return l.integerOf(e) == nil }) {
		panic(l.fail(faultf(args[0], "switches takes an integer control, and %s is none", l.quote(args[0])).Fixf("declare one like control on in 0..1")))
	}
	return l.total(at, args[0], totalKey{Sum: true, Switches: true})
}

const dwellFix = "write it like dwell(on) >= 2, or for one value, dwell(on == 1) >= 2"

func (l *lowerer) strayDwell(c *syntax.Call, _ *scope) value {
	panic(l.fail(faultf(c, "dwell stands alone on one side of a hard constraint").Fixf(dwellFix)))
}

// setDwell takes dwell(on) >= time, and reports whether that is what a statement is.
func (l *lowerer) setDwell(r *syntax.Relation, s *scope) bool {
	chain, isChain := unwrap(r.Body).(*syntax.Chain)
	if !isChain || chain.Level != syntax.Comparison || len(chain.Operators) != 1 || r.Soft != nil || l.names["dwell"] != nil {
		return false
	}
	side := strings.IndexByte("><", chain.Operators[0].Text[0])
	c, isCall := chain.Operands[max(side, 0)].(*syntax.Call)
	if !isCall || side < 0 || len(c.Args) != 1 || l.quote(c.Callee) != "dwell" {
		return false
	}
	time, subject, dwell := l.numeric(chain.Operands[1-side], s), c.Args[0], symbolic.Dwell{All: true}
	l.allowOnly(time, symbolic.Data, "a dwell time", "use consts and data")
	l.requireFinite(time, "the dwell time")
	if left, right, isEquation := equation(subject); isEquation {
		subject, dwell = left, symbolic.Dwell{Value: l.whole(l.numeric(right, s), "the value of an integer control")}
	}
	controls := l.numeric(subject, s)
	for i, least := range l.fit(controls, time) {
		integer := l.integerOf(controls.elements[i])
		if integer == nil || !dwell.All && (dwell.Value < integer.Least || dwell.Value > integer.Most) {
			panic(l.fail(faultf(c.Args[0], "dwell takes an integer control, or one of its values").Fixf(dwellFix)))
		}
		dwell.Time = least
		integer.Dwells = append(integer.Dwells, dwell)
	}
	return true
}

// indexByControl evaluates v[e] or A[e, j] for each value of the integer control in a subscript, if one has any.
func (l *lowerer) indexByControl(e *syntax.Index, s *scope) (result value, found bool) {
	for i, subscript := range e.Subscripts {
		if subscript.To != nil || !l.hasIntegers {
			continue
		}
		position := l.numeric(subscript.From, s)
		if position.size() != 1 || !l.uses(position.value, symbolic.Control) {
			continue
		}
		cone := l.cone(position.elements[0])
		j := slices.IndexFunc(cone, func(symbol expr) bool { return l.integerOf(symbol) != nil })
		if j < 0 {
			continue
		}
		integer := *l.integerOf(cone[j])
		for n := integer.Least; n <= integer.Most; n++ {
			// A name that no model can have carries this value's subscript.
			name, inner := &syntax.Name{Span: subscript.Span, Text: fmt.Sprint("#", i)}, *e
			inner.Subscripts = slices.Clone(e.Subscripts)
			inner.Subscripts[i].From = name
			picked := l.index(&inner, &scope{name.Text, scalar(l.substitute(map[expr]expr{integer.Symbol: l.number(float64(n))}, position.elements)[0]), s})
			for k := 0; n > integer.Least && k < len(picked.elements); k++ {
				picked.elements[k] = l.apply(symbolic.OpSelect, l.apply(symbolic.OpEqual, integer.Symbol, l.number(float64(n))), picked.elements[k], result.elements[k])
			}
			result = picked
		}
		return result, true
	}
	return result, false
}
