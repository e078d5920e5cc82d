package symbolic

import (
	"slices"
)

// gatherMoments turns values at inner times into sums over the nodes. The terms
// of a sum that have one time each share a total, which in the objective costs no state.
func (r *reduction) gatherMoments() {
	if len(r.Moments) == 0 {
		return
	}
	m := &momentGatherer{reduction: r, moments: map[Expr]Moment{}, times: map[Expr]Expr{}, gathered: map[Expr]Expr{}}
	for _, moment := range r.Moments {
		m.moments[moment.Symbol] = moment
	}
	r.Objective = m.gather(r.Objective)
	for _, c := range r.Constraints {
		for i := range c.Relations {
			c.Relations[i].Left, c.Relations[i].Right = m.gather(c.Relations[i].Left), m.gather(c.Relations[i].Right)
		}
	}
	for _, moment := range r.Moments {
		if r.Horizon.Discrete && r.g.Op(moment.Time) != OpConst {
			r.imply(moment.Text, moment.Line, Instant).From = moment.Time // so that the runtime checks it
		}
	}
	running := map[Expr]Expr{}
	for _, moment := range r.Moments {
		running[moment.Symbol] = moment.Value
	}
	r.Moments = nil
	r.substitute(running) // only the sites still have them
}

type momentGatherer struct {
	*reduction
	moments map[Expr]Moment
	// times has, for each node, one of its moments if they are all at one time, Zero if it has none, and otherwise mixed.
	times    map[Expr]Expr
	gathered map[Expr]Expr
}

const mixed = One

func (m *momentGatherer) timeOf(e Expr) Expr {
	g := m.g
	switch known, found := m.times[e]; {
	case found:
		return known
	case g.Uses(e, Final|Total):
		return mixed
	case !g.Uses(e, Inner):
		return Zero
	case g.Op(e) == OpSymbol:
		return e
	}
	time := Zero
	for _, arg := range g.Args(e) {
		switch other := m.timeOf(arg); {
		case other == Zero:
		case time == Zero:
			time = other
		case time == mixed || other == mixed || m.moments[time].Time != m.moments[other].Time || m.moments[time].After != m.moments[other].After:
			time = mixed
		}
	}
	m.times[e] = time
	return time
}

func (m *momentGatherer) gather(e Expr) Expr {
	g := m.g
	if result, found := m.gathered[e]; found {
		return result
	} else if !g.Uses(e, Inner) {
		return e
	}
	var single []weighted
	rest := Zero
	for _, t := range g.terms(e, Inner) {
		switch n := g.nodes[t.term]; {
		case !g.Uses(t.term, Inner):
		case m.timeOf(t.term) != mixed && !n.op.IsCondition():
			single = append(single, t)
			continue
		default:
			for i, arg := range n.args[:n.op.Arity()] {
				n.args[i] = m.gather(arg)
			}
			t.term = g.build(n)
		}
		rest = g.Add(rest, g.Mul(t.weight, t.term))
	}
	m.gathered[e] = rest
	if len(single) > 0 {
		m.gathered[e] = g.Add(rest, m.total(single))
	}
	return m.gathered[e]
}

// weighted is a term of a sum, with a known factor.
type weighted struct{ weight, term Expr }

// terms takes apart the sums that use symbols of some kinds.
func (g *Graph) terms(sum Expr, kinds Kind) (terms []weighted) {
	weights, cone := map[Expr]Expr{sum: One}, g.Cone(sum)
	isFactor := func(e Expr) bool { return !g.Uses(e, Unknown|Inner) }
	for _, e := range slices.Backward(cone) {
		weight, n := weights[e], g.nodes[e]
		pass := func(i int, factor Expr) { weights[n.args[i]] = g.Add(weights[n.args[i]], g.Mul(weight, factor)) }
		switch {
		case weight == Zero:
		case !g.Uses(e, kinds):
			terms = append(terms, weighted{weight, e})
		case n.op == OpAdd || n.op == OpSub || n.op == OpNeg:
			for i := range n.op.Arity() {
				pass(i, g.partial(e, i))
			}
		case n.op == OpMul && isFactor(n.args[0]):
			pass(1, n.args[0])
		case (n.op == OpMul || n.op == OpDiv) && isFactor(n.args[1]):
			pass(0, g.partial(e, 0))
		default:
			terms = append(terms, weighted{weight, e})
		}
	}
	slices.Reverse(terms)
	return terms
}

// shape is terms that differ only in their time and in what is known, so that one formula serves them all.
type shape struct {
	formula Expr
	// holes has, for each stand-in of the formula, its value at each node, and present the nodes that have a term.
	holes   []Expr
	present Expr
	nodes   map[Expr]bool
}

// total returns the sum of terms that have one time each.
func (m *momentGatherer) total(terms []weighted) Expr {
	g := m.g
	var shapes []*shape
	var standIns []Expr
	for _, t := range terms {
		moment := m.moments[m.timeOf(t.term)]
		formula, known := m.abstract(t, &standIns)
		hasControl, isBoundary := g.Uses(formula, Control), slices.Contains(m.boundaries()[1:], moment.Time)
		if hasControl && isBoundary && !moment.After {
			formula = g.Substitute(m.leftLimits(Control, formula), formula)[0]
		}
		key := markKey{time: moment.Time, after: moment.After || hasControl && !isBoundary, exact: true, required: true}
		// Times that are data may coincide, and two terms of one shape cannot share a node.
		mayCoincide := g.Op(moment.Time) != OpConst && !isBoundary && len(terms) > fewTerms
		key.apart = mayCoincide && !hasControl && m.layout.Grid != nil
		node := m.nodeOf(key, moment.Text, moment.Line)
		i := slices.IndexFunc(shapes, func(s *shape) bool { return s.formula == formula && !s.nodes[node] && !s.nodes[-1] })
		alone := g.Op(moment.Time) != OpConst && !key.apart
		if i < 0 || alone {
			i, shapes = len(shapes), append(shapes, &shape{formula: formula, holes: known, nodes: map[Expr]bool{-1: alone}})
		}
		s, here := shapes[i], m.isNode(node)
		for j, value := range known {
			s.holes[j] = g.Select(here, value, s.holes[j])
		}
		s.present, s.nodes[node] = g.or(s.present, here), true
	}
	sum := Zero
	for _, s := range shapes {
		filled := map[Expr]Expr{}
		for j, hole := range s.holes {
			filled[standIns[j]] = hole
		}
		isPresent := g.Apply(OpLess, Zero, g.Select(s.present, One, Zero)) // as a number, it is worked out only once
		sum = g.Add(sum, g.Select(isPresent, g.Substitute(filled, s.formula)[0], Zero))
	}
	first := m.moments[m.timeOf(terms[0].term)]
	return m.sumOverAllNodes(sum, first.Text, first.Line)
}

// fewTerms is how many terms at times that are data keep a formula each.
const fewTerms = 3

// abstract returns a term in running values, with a stand-in for each known part, and those parts.
func (m *momentGatherer) abstract(t weighted, standIns *[]Expr) (formula Expr, known []Expr) {
	g, images := m.g, map[Expr]Expr{}
	standIn := func(e Expr) Expr {
		if known = append(known, e); len(known) > len(*standIns) {
			*standIns = append(*standIns, g.Symbol(Series))
		}
		return (*standIns)[len(known)-1]
	}
	var visit func(e Expr) Expr
	visit = func(e Expr) Expr {
		n := g.nodes[e]
		if image, found := images[e]; found {
			return image
		} else if moment, isMoment := m.moments[e]; isMoment {
			return moment.Value
		} else if !g.Uses(e, Unknown|Inner) && !n.op.IsCondition() {
			return standIn(e)
		} else if !g.Uses(e, Inner) {
			return e
		}
		for i, arg := range n.args[:n.op.Arity()] {
			if n.op != OpPow || i == 0 || g.Op(arg) != OpConst {
				n.args[i] = visit(arg)
			}
		}
		images[e] = g.build(n)
		return images[e]
	}
	formula = visit(t.term)
	return g.Mul(standIn(t.weight), formula), known
}

// sumOverAllNodes returns a total that has the last node too, where the controls are those of the last step.
func (r *reduction) sumOverAllNodes(term Expr, text string, line int) Expr {
	g, symbol := r.g, r.g.Symbol(Total)
	r.Totals = append(r.Totals, Accumulation{Symbol: symbol, Term: term, Sum: true, Text: text, Line: line})
	// The end stage takes what runs at its own node.
	atEnd := g.Substitute(map[Expr]Expr{r.nodeNumber(): r.steps()}, term)[0]
	return g.Add(symbol, g.Substitute(r.leftLimits(Control, atEnd), atEnd)[0])
}
