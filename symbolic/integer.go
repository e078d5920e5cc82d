package symbolic

import (
	"fmt"
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// relaxIntegers lets whole numbers take the values between, within bounds that the runtime sets for each
// node. A term that is not linear in one becomes a mixture of its values (Sager, Bock and Diehl, Math. Program. 133, 2012).
func (r *reduction) relaxIntegers() {
	g := r.g
	for _, integer := range r.Integers {
		n, name := integer.Symbol, r.nameOf(integer.Symbol)
		described := kernel.Integer{Least: integer.Least, Most: integer.Most, Bounds: r.newFields(2)}
		var isKnown Expr
		isKnown, described.InForce = r.knob()
		inForce, _ := r.knob()
		r.layout.Integers, r.stepwise[n] = append(r.layout.Integers, described), true
		least, most := r.field(described.Bounds), r.field(described.Bounds+1)
		r.imply("the range of "+name, r.Horizon.Line, Path, Relation{Left: least, Right: n}, Relation{Left: n, Right: most})

		counted := slices.ContainsFunc(r.Totals, func(a Accumulation) bool { return a.Switches && a.Term == n })
		r.layout.Integers[len(r.layout.Integers)-1].Counted = counted
		var weights []Expr
		r.weights = append(r.weights, Zero)
		switch isLinear := slices.Max(r.degreesIn(n, values(r.formulas()))) <= 1; {
		case integer.Most == integer.Least+1:
			weights = []Expr{g.Sub(g.Const(float64(integer.Most)), n), g.Sub(n, g.Const(float64(integer.Least)))}
		case isLinear && !counted:
			r.note("%s is relaxed to its range, and then made whole by a search.", name)
			continue
		default:
			weights = r.addWeights(integer, name, least, most)
			r.weights[len(r.weights)-1] = weights[0]
		}
		r.note("%s is relaxed to a mixture of its values, and then made whole by a search.", name)
		r.mix(integer, weights)
		r.countSwitches(integer, weights, g.Apply(OpLess, Zero, isKnown), inForce)
	}
}

// boundOnceFixed makes bounds of relations such as power <= 50*on wherever the search has fixed the whole numbers.
// Two of them often leave one value, which as bounds is a pin, and as inequalities has no inside for a barrier.
func (r *reduction) boundOnceFixed() {
	g := r.g
	for i := range r.written.Constraints {
		for j, relation := range r.Constraints[i].Relations {
			fixed, isFixed := map[Expr]Expr{}, One
			for n, integer := range r.Integers {
				if least := r.field(r.layout.Integers[n].Bounds); contains(g.Cone(relation.Left, relation.Right), integer.Symbol) {
					fixed[integer.Symbol], isFixed = least, g.and(isFixed, g.Apply(OpEqual, least, r.field(r.layout.Integers[n].Bounds+1)))
				}
			}
			c, bound := r.Constraints[i], r.within(relation, fixed)
			isControl := func(e Expr) bool { return g.Op(e) == OpSymbol && g.Uses(e, Control) }
			isBound := isControl(bound.Left) && !g.Uses(bound.Right, Unknown|Inner) || isControl(bound.Right) && !g.Uses(bound.Left, Unknown|Inner)
			if len(fixed) > 0 && isBound && !relation.Soft && c.Scope == Path {
				c.Relations[j].except, bound.except = isFixed, g.not(isFixed)
				r.imply(c.Text, c.Line, Path, bound)
			}
		}
	}
}

func (r *reduction) degreesIn(symbol Expr, roots []Expr) []int {
	return r.g.degrees(roots, func(leaf Expr) bool { return leaf == symbol })
}

// addWeights returns a control for each value. They add up to 1, and their mean is the control itself.
func (r *reduction) addWeights(integer Integer, name string, least, most Expr) (weights []Expr) {
	g, sum, mean := r.g, Zero, Zero
	var relations []Relation
	for value := integer.Least; value <= integer.Most; value++ {
		v := g.Const(float64(value))
		w := r.addControl(fmt.Sprintf("the share of %s = %d", name, value), r.Horizon.Line, g.Const(1/float64(integer.Most-integer.Least+1)))
		r.stepwise[w], weights, sum, mean = true, append(weights, w), g.Add(sum, w), g.Add(mean, g.Mul(v, w))
		isAllowed := r.isBetween(v, least, most, 0)
		relations = append(relations,
			Relation{Left: g.Select(g.and(isAllowed, g.Apply(OpEqual, least, most)), One, Zero), Right: w},
			Relation{Left: w, Right: g.Select(isAllowed, One, Zero)})
	}
	whileFree := placing{except: g.Apply(OpEqual, least, most)}
	r.imply("the shares of "+name, r.Horizon.Line, Path, append(relations,
		Relation{Left: sum, Right: One, Equal: true, placing: whileFree}, Relation{Left: mean, Right: integer.Symbol, Equal: true, placing: whileFree})...)
	return weights
}

func (r *reduction) mix(integer Integer, weights []Expr) {
	g, n, formulas := r.g, integer.Symbol, r.formulas()
	for i, degree := range r.degreesIn(n, values(formulas)) {
		if degree <= 1 {
			continue
		}
		sum := Zero
		for _, t := range g.terms(*formulas[i], Control) {
			if term := t.term; r.degreesIn(n, []Expr{term})[0] > 1 {
				t.term = Zero
				for j, weight := range weights {
					t.term = g.Add(t.term, g.Mul(weight, g.Substitute(map[Expr]Expr{n: g.Const(float64(integer.Least + j))}, term)[0]))
				}
			}
			sum = g.Add(sum, g.Mul(t.weight, t.term))
		}
		*formulas[i] = sum
	}
}

// countSwitches adds up how much each weight rises, which for whole numbers is 1 at a change.
func (r *reduction) countSwitches(integer Integer, weights []Expr, isKnown, inForce Expr) {
	g := r.g
	for i, total := range r.Totals {
		if !total.Switches || total.Term != integer.Symbol {
			continue
		}
		changes, fall := Zero, Zero
		for j, weight := range weights[1:] {
			before := g.Symbol(Previous)
			first := g.Select(g.Apply(OpEqual, inForce, g.Const(float64(integer.Least+j+1))), One, Zero)
			r.Delays = append(r.Delays, Delay{
				Symbol: before, AtEnd: g.Symbol(Final), Value: g.Select(r.isStill(), before, weight), First: first, Text: total.Text, Line: total.Line,
			})
			rise := g.Select(g.or(isKnown, g.Apply(OpLess, Zero, r.nodeNumber())), g.Sub(weight, before), Zero)
			changes, fall = g.Add(changes, g.Apply(OpMax, rise, Zero)), g.Sub(fall, rise)
		}
		changes = g.Add(changes, g.Apply(OpMax, fall, Zero)) // the first weight rises as the others fall
		if len(weights) == 2 {
			changes = g.Apply(OpAbs, fall)
		}
		r.Totals[i].Term = changes
	}
}
