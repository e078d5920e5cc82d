package symbolic

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// kinkRewriter makes a problem smooth. A hinge that the problem presses down becomes a slack that
// lies above both branches, which is exact. The runtime smooths the others, and sharpens them again.
type kinkRewriter struct {
	*reduction
	pressures *pressures
	kinks     map[Expr]kink
	// exact has, for the gap of each hinge, the condition on the data under which its slack is exact.
	exact map[Expr]Expr
	// isOn is the condition of the knob, and images what each node or hinge becomes under it.
	isOn           Expr
	images, hinges map[Expr]Expr
	sites          map[Expr]Site
	added          []Site
	// smoothing has the condition under which each hinge has a width.
	smoothing map[Expr]Expr
	// pending adds the slacks, once the rest has been rewritten.
	pending []func()
}

func (r *reduction) rewriteKinks() {
	g := r.g
	k := &kinkRewriter{
		reduction: r, kinks: map[Expr]kink{}, exact: map[Expr]Expr{},
		images: map[Expr]Expr{}, hinges: map[Expr]Expr{}, sites: map[Expr]Site{}, smoothing: map[Expr]Expr{},
	}
	nodes := k.find(values(r.formulas()))
	if len(nodes) == 0 {
		return
	}
	for _, site := range r.Sites {
		k.sites[site.Value] = site
	}
	k.pressures = r.pressures(false)
	k.findExact(nodes)
	var on Expr
	on, r.layout.Rewriting = r.knob()
	k.isOn = g.Apply(OpLess, Zero, on)
	r.rewrite(func(roots []Expr) []Expr {
		for i, root := range roots {
			roots[i] = k.image(root)
		}
		return roots
	})
	for _, finish := range k.pending {
		finish()
	}
	r.Sites = append(r.Sites, k.added...)
}

// find lists the nodes to rewrite, without the parts of tables.
func (k *kinkRewriter) find(roots []Expr) (nodes []Expr) {
	g, seen := k.g, map[Expr]bool{}
	for pending := slices.Clone(roots); len(pending) > 0; {
		e := pending[len(pending)-1]
		if pending = pending[:len(pending)-1]; seen[e] || !g.Uses(e, Unknown|Inner) {
			continue
		}
		seen[e] = true
		found, isKink := k.kinkOf(e)
		if isKink {
			k.kinks[e] = found
		}
		if isKink || k.isNorm(e) || k.isSwitch(e) {
			nodes = append(nodes, e)
		}
		if line, isTable := g.polylines[e]; isTable {
			pending = append(pending, line.x)
		} else if hinge, isSmooth := k.smoothedByPower(e); isSmooth {
			pending = append(pending, g.Args(hinge)...)
		} else if !flat(g.Op(e)) {
			pending = append(pending, g.Args(e)...)
		}
	}
	slices.Sort(nodes)
	return nodes
}

// smoothedByPower returns the kink in a node such as max(e, 0)^2 or abs(e)^3, which has a continuous slope as it is.
func (k *kinkRewriter) smoothedByPower(e Expr) (hinge Expr, isSmooth bool) {
	g, n := k.g, k.g.nodes[e]
	exponent, _ := g.Value(n.args[1])
	if hinge = n.args[0]; n.op != OpSquare && (n.op != OpPow || exponent < 2) {
		return Zero, false
	}
	return hinge, g.Op(hinge) == OpAbs || (g.Op(hinge) == OpMax || g.Op(hinge) == OpMin) && slices.Contains(g.Args(hinge), Zero)
}

// isNorm reports whether a node is the root of a sum of squares, even one that a small constant has rounded off.
func (k *kinkRewriter) isNorm(e Expr) bool {
	const small = 1e-3
	g := k.g
	if g.Op(e) != OpSqrt || !g.facts[g.arg(e)].nonNegative {
		return false
	}
	return !slices.ContainsFunc(g.terms(g.arg(e), Unknown|Inner), func(t weighted) bool {
		value, isConst := g.Value(g.Mul(t.weight, t.term))
		return !g.facts[t.term].sumOfSquares && !(isConst && value <= small)
	}) || g.facts[g.arg(e)].sumOfSquares
}

// isSwitch reports whether a node is an if on one comparison of unknowns.
func (k *kinkRewriter) isSwitch(e Expr) bool {
	g := k.g
	return g.Op(e) == OpSelect && (g.Op(g.arg(e)) == OpLess || g.Op(g.arg(e)) == OpLessEq) && g.Uses(g.arg(e), Unknown|Inner)
}

// image returns what a node becomes: under the knob its rewrite, and otherwise itself.
func (k *kinkRewriter) image(e Expr) Expr {
	g := k.g
	if image, found := k.images[e]; found || !g.Uses(e, Unknown|Inner) || g.Op(e).Arity() == 0 || flat(g.Op(e)) {
		return cmp.Or(image, e)
	}
	n, written := g.nodes[e], e
	if line, isTable := g.polylines[e]; isTable {
		written = g.Substitute(map[Expr]Expr{line.x: k.image(line.x)}, e)[0]
	} else {
		for i, arg := range n.args[:n.op.Arity()] {
			n.args[i] = k.image(arg)
		}
		written = g.build(n)
	}
	image := written
	if found, isKink := k.kinks[e]; isKink {
		sum := k.image(found.base)
		for _, hinge := range found.hinges {
			sum = g.Add(sum, g.Mul(hinge.weight, k.hinge(hinge.term, e)))
		}
		image = g.Select(k.isInUse(found), sum, written)
	} else if k.isNorm(e) {
		image = k.smooth(e, written, written, func(width Expr) Expr { return g.Apply(OpSqrt, g.Add(g.square(width), n.args[0])) })
	} else if k.isSwitch(e) {
		gap := k.image(g.Sub(g.nodes[g.arg(e)].args[1], g.nodes[g.arg(e)].args[0]))
		image = k.smooth(e, gap, written, func(width Expr) Expr { return k.blend(gap, width, n.args[1], n.args[2], written) })
	}
	k.images[e] = image
	return image
}

// isInUse is the condition under which a kink is not taken as written.
func (k *kinkRewriter) isInUse(found kink) Expr {
	used := Zero
	for _, hinge := range found.hinges {
		used = k.g.or(used, k.g.or(k.g.and(k.isOn, k.exact[hinge.term]), k.smoothing[hinge.term]))
	}
	return used
}

func (k *kinkRewriter) describe(e Expr) (text string, line int) {
	if site, found := k.sites[e]; found {
		return site.Text, site.Line
	} else if k.isNorm(e) {
		return "a norm", 0
	}
	if k.g.Uses(e, Previous) && len(k.Integers) > 0 {
		return "a count of switches", 0
	}
	return "a table", 0
}

func (k *kinkRewriter) noteOn(e Expr, what string) {
	text, line := k.describe(e)
	if line > 0 {
		text = fmt.Sprintf("%s (line %d)", text, line)
	}
	k.note("%s %s.", text, what)
}

// hinge returns the stand-in for max(gap, 0), which the node e has.
func (k *kinkRewriter) hinge(written, e Expr) Expr {
	if value, found := k.hinges[written]; found {
		return value
	}
	g, gap, exact := k.g, k.image(written), k.exact[written]
	value := Zero
	if exact != One {
		value = k.smooth(e, gap, g.Apply(OpMax, gap, Zero), func(width Expr) Expr {
			k.smoothing[written] = g.Apply(OpLess, Zero, width)
			return g.roundedHinge(gap, width)
		})
	}
	if exact != Zero {
		value = g.Select(exact, k.slack(gap, g.and(k.isOn, exact), e), value)
	}
	k.hinges[written] = value
	return value
}

// slack returns an input that lies above 0 and a gap where it is in use, and is 0 elsewhere.
func (k *kinkRewriter) slack(gap, inUse, e Expr) Expr {
	g := k.g
	text, line := k.describe(e)
	k.noteOn(e, "becomes an added unknown that lies above both branches, which is exact wherever the problem presses it down")
	scope, symbol := Boundary, g.Symbol(Param)
	if g.Uses(gap, Running) {
		scope, symbol = Path, g.Symbol(Control)
	}
	k.pending = append(k.pending, func() {
		if variable := hidden("the slack of "+text, line, symbol); scope == Path {
			k.Controls = append(k.Controls, variable)
		} else {
			k.Params = append(k.Params, variable)
		}
		k.rewritten[len(k.Constraints)] = true
		k.imply(text, cmp.Or(line, k.ObjectiveLine), scope,
			Relation{Left: Zero, Right: symbol},
			Relation{Left: symbol, Right: Zero, placing: placing{except: inUse}},
			Relation{Left: gap, Right: symbol, placing: placing{except: g.not(inUse), slack: symbol}})
	})
	return symbol
}

// smooth returns a value that is sharp until the runtime gives it a width, for which it measures the gap.
func (k *kinkRewriter) smooth(e, gap, sharp Expr, smoothed func(width Expr) Expr) Expr {
	k.noteOn(e, "is smoothed if the optimum lies on its kink, and then sharpened until the model holds as written")
	width, knob := k.knob()
	value := k.g.Select(k.g.Apply(OpLess, Zero, width), smoothed(width), sharp)
	k.added = append(k.added, Site{Value: value, Operands: []Expr{gap}, Kink: true, width: knob})
	return value
}

// blend passes from b to a as the gap crosses 0, with two continuous derivatives. A branch that is not finite is left out.
func (k *kinkRewriter) blend(gap, width, a, b, sharp Expr) Expr {
	g := k.g
	x := g.Div(gap, width)
	square := g.square(x)
	share := g.Add(g.Const(0.5), g.Mul(x, g.Add(g.Const(15./16), g.Mul(square, g.Add(g.Const(-5./8), g.scale(3./16, square))))))
	rise := g.Sub(a, b)
	isNear := g.and(g.Apply(OpLess, square, One), g.Apply(OpLess, g.Apply(OpAbs, rise), g.Const(math.MaxFloat64)))
	return g.Select(isNear, g.Add(b, g.Mul(share, rise)), sharp)
}
