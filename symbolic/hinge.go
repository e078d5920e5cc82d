package symbolic

import (
	"maps"
	"math"
	"slices"
)

// kink is a piecewise linear node: a base plus multiples of hinges max(gap, 0).
type kink struct {
	base   Expr
	hinges []weighted
}

// mostKnots bounds the tables that are taken apart into hinges.
const mostKnots = 32

func (k *kinkRewriter) kinkOf(e Expr) (found kink, isKink bool) {
	g := k.g
	a, b := g.nodes[e].args[0], g.nodes[e].args[1]
	if line, isTable := g.polylines[e]; isTable && len(line.knots) <= mostKnots {
		return k.hingesOf(line), true
	} else if isTable {
		return k.nearestHingeOf(line), true
	}
	if isInfinite := func(x Expr) bool { value, _ := g.Value(x); return math.IsInf(value, 0) }; isInfinite(a) || isInfinite(b) {
		return found, false
	}
	switch g.Op(e) {
	case OpMax:
		b, a = g.ordered(a, b)
		return kink{b, []weighted{{One, g.Sub(a, b)}}}, !k.mayBeInfinite(b)
	case OpMin:
		b, a = g.ordered(a, b)
		return kink{a, []weighted{{g.Const(-1), g.Sub(a, b)}}}, !k.mayBeInfinite(b)
	case OpAbs:
		return kink{g.Neg(a), []weighted{{g.Const(2), a}}}, true
	default:
		return found, false
	}
}

// mayBeInfinite reports whether a datum's default is, as that of a limit which is lifted.
func (k *kinkRewriter) mayBeInfinite(e Expr) bool {
	return !k.g.Uses(e, ^Data) && math.IsInf(k.atGuess()(e), 0)
}

// hingesOf leaves out the knots that the argument's own bounds keep it from passing.
func (k *kinkRewriter) hingesOf(line polyline) (found kink) {
	g := k.g
	least, most := k.boundsOf(line.x)
	first := 0
	for first < len(line.knots) && line.knots[first] <= least {
		first++
	}
	found.base = g.Add(g.Const(line.values[first]), g.scale(line.slopes[first], g.Sub(line.x, g.Const(line.knots[max(0, first-1)]))))
	for i := first; i < len(line.knots) && line.knots[i] < most; i++ {
		if bend := line.slopes[i+1] - line.slopes[i]; math.Abs(bend) > 1e-14*math.Abs(line.slopes[i]) {
			found.hinges = append(found.hinges, weighted{g.Const(bend), g.Sub(line.x, g.Const(line.knots[i]))})
		}
	}
	return found
}

// nearestHingeOf takes a long table as the two pieces that meet at the nearest knot.
func (k *kinkRewriter) nearestHingeOf(line polyline) kink {
	g, n := k.g, len(line.knots)
	knot, past := g.nearestKnot(line.knots, line.x)
	base := g.Add(g.onTable(OpLookup, line.values[1:], knot), g.Mul(g.onTable(OpLookup, line.slopes[:n], knot), past))
	return kink{base, []weighted{{g.column(knot, n, func(i int) float64 { return line.slopes[i+1] - line.slopes[i] }), past}}}
}

// boundsOf returns the constant bounds that every evaluation of a control or param keeps.
func (r *reduction) boundsOf(symbol Expr) (least, most float64) {
	least, most = math.Inf(-1), math.Inf(1)
	for _, c := range r.Constraints {
		for _, relation := range c.Relations {
			if relation.Soft || c.Scope != Path && c.Scope != Boundary || r.g.Op(symbol) != OpSymbol || !r.g.Uses(symbol, Control|Param) {
				continue
			}
			if limit, isConst := r.g.Value(relation.Left); isConst && relation.Right == symbol {
				least = max(least, limit)
			} else if limit, isConst := r.g.Value(relation.Right); isConst && relation.Left == symbol {
				most = min(most, limit)
			}
		}
	}
	return least, most
}

// findExact takes a hinge's sign from the pressures or, if only the objective has it and that linearly, from the data.
func (k *kinkRewriter) findExact(nodes []Expr) {
	g := k.g
	prices, priced, pressed, mayBePressed := map[Expr]Expr{}, map[Expr]bool{}, map[Expr]bool{}, map[Expr]bool{}
	uses := k.findUses()
	for _, e := range nodes {
		for _, hinge := range k.kinks[e].hinges {
			if _, seen := k.exact[hinge.term]; !seen {
				k.exact[hinge.term], priced[hinge.term], pressed[hinge.term] = Zero, true, true
			}
			canSlack, pressure := k.canSlack(e, hinge.term, uses), k.pressures.on[e].times(k.pressures.sign(hinge.weight))
			pressed[hinge.term] = pressed[hinge.term] && canSlack && pressure == downwards
			mayBePressed[hinge.term] = mayBePressed[hinge.term] || pressure&downwards != 0
			priced[hinge.term] = priced[hinge.term] && canSlack
		}
	}
	for _, e := range nodes {
		// A price takes a pass over the cost, so it is found only where it decides.
		decides := func(hinge weighted) bool {
			return priced[hinge.term] && mayBePressed[hinge.term] && !pressed[hinge.term]
		}
		if !slices.ContainsFunc(k.kinks[e].hinges, decides) {
			continue
		}
		price, isPriced := k.priceOf(e, uses)
		for _, hinge := range k.kinks[e].hinges {
			priced[hinge.term] = priced[hinge.term] && isPriced
			prices[hinge.term] = g.Add(prices[hinge.term], g.Mul(price, hinge.weight))
		}
	}
	for _, gap := range slices.Sorted(maps.Keys(k.exact)) {
		if pressed[gap] {
			k.exact[gap] = One
		} else if priced[gap] && mayBePressed[gap] {
			k.exact[gap] = g.Apply(OpLess, Zero, prices[gap])
		}
	}
}

// canSlack reports whether a slack, which has one value a node, can stand for a hinge wherever the problem evaluates a node.
func (k *kinkRewriter) canSlack(e, gap Expr, uses kinkUses) bool {
	g := k.g
	if !g.Uses(gap, Running) {
		return !g.Uses(gap, Inner) || len(k.Moments) <= fewTerms // each would add states
	}
	isRamp := !k.Horizon.Adaptive && (k.Controlled == LinearControls || len(k.Rates) > 0) && g.Uses(gap, Control)
	movesInStep := !k.Horizon.Discrete && (g.Uses(gap, State) || g.Uses(gap, Time) && !k.Horizon.Adaptive || isRamp || len(k.Algebraics) > 0)
	return !contains(uses.atLastNode, e) && (!movesInStep || !k.Horizon.Adaptive && !contains(uses.flowing, e))
}

// kinkUses has the cones of what is evaluated within a step, and at the last node; of the formulas that are no total's term; and of the objective.
type kinkUses struct{ flowing, atLastNode, others, objective []Expr }

func (k *kinkRewriter) findUses() kinkUses {
	var flowing, atLastNode []Expr
	for _, d := range k.Dynamics {
		flowing, atLastNode = append(flowing, d.Rate), append(atLastNode, d.impulse)
	}
	for _, total := range k.Totals {
		if !total.Sum {
			flowing = append(flowing, total.Term)
		} else if total.Samples != Zero {
			atLastNode = append(atLastNode, total.Term)
		}
	}
	for _, c := range k.Constraints {
		for _, relation := range c.Relations {
			if !k.uses(relation, Control) || c.Scope != Path {
				atLastNode = append(atLastNode, relation.Left, relation.Right)
			}
		}
	}
	for _, m := range k.Moments {
		atLastNode = append(atLastNode, m.Value)
	}
	var others []Expr
	for _, formula := range k.formulas() {
		if !slices.ContainsFunc(k.Totals, func(a Accumulation) bool { return a.Term == *formula }) && formula != &k.Objective {
			others = append(others, *formula)
		}
	}
	return kinkUses{k.g.Cone(flowing...), k.g.Cone(append(atLastNode, k.Objective)...), k.g.Cone(others...), k.g.Cone(k.Objective)}
}

// priceOf returns the factor of a node in the cost along the path, if that is known, the same all over a step, and its only use.
func (k *kinkRewriter) priceOf(e Expr, uses kinkUses) (price Expr, found bool) {
	g, stand := k.g, k.g.Symbol(State)
	if contains(uses.others, e) || contains(uses.objective, e) {
		return Zero, false
	}
	for _, total := range k.Totals {
		if !contains(g.Cone(total.Term), e) {
			continue
		}
		if total.Windowed || contains(uses.others, total.Symbol) {
			return Zero, false
		}
		term := g.Substitute(map[Expr]Expr{e: stand}, total.Term)[0]
		factor := g.Mul(g.Gradient(k.Objective, []Expr{total.Symbol})[0], g.Gradient(term, []Expr{stand})[0])
		if !total.Sum {
			factor = g.Mul(factor, k.stepLength())
		}
		price = g.Add(price, factor)
	}
	if k.Maximize {
		price = g.Neg(price)
	}
	varies := g.Uses(price, Time) && !k.Horizon.Discrete || g.Uses(price, Series) && k.Horizon.Adaptive && k.usesSeries(price)
	return price, !g.Uses(price, Unknown|Inner) && !varies
}

func (k *kinkRewriter) usesSeries(e Expr) bool {
	return slices.ContainsFunc(k.g.Cone(e), func(leaf Expr) bool { return k.g.Op(leaf) == OpSymbol && k.g.Uses(leaf, Series) })
}

// roundedHinge is a smooth max(gap, 0). At the nearest knot of a table it must not reach the next, and is
// a parabola that at first fills the whole room. Any other is the hyperbola of Chen and Harker (SIAM J. Matrix Anal. Appl. 14, 1993).
func (g *Graph) roundedHinge(gap, width Expr) Expr {
	if room, isNearest := g.roomAround(gap); isNearest {
		const widening = 20
		width = g.Apply(OpMin, g.scale(widening, width), room)
		parabola := g.Div(g.square(g.Add(gap, width)), g.scale(4, width))
		return g.Select(g.Apply(OpLess, g.square(gap), g.square(width)), parabola, g.Apply(OpMax, gap, Zero))
	}
	return g.scale(0.5, g.Add(gap, g.Apply(OpSqrt, g.Add(g.square(width), g.square(gap)))))
}
