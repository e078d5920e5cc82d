package symbolic

import "math"

// A root's slope is infinite at 0, and 0·∞ is NaN even where the whole has a slope,
// as sqrt(leak·h) has with no leak. So derivatives are taken a hair away from 0, where
// all such products come out right, and what is then still vast is made infinite again.
const (
	// hair is lost in rounding beside any argument above 1e-104.
	hair = 0x1p-400
	// overflowing makes a slope above 1e45 infinite. A square root's is 8e59 at a hair from 0.
	overflowing = 0x1p874
)

// offRoots moves the roots in derivatives off 0, where their arguments vary.
func (g *Graph) offRoots(derivatives []Expr, varies func(Expr) bool) []Expr {
	return g.rewrite(derivatives, func(_, e Expr) Expr {
		n := g.nodes[e]
		exponent, isConst := g.Value(n.args[1])
		isRoot := n.op == OpSqrt && !g.facts[n.args[0]].sumOfSquares || n.op == OpPow && (!isConst || exponent != math.Trunc(exponent))
		if !isRoot || !varies(n.args[0]) {
			return e
		}
		n.args[0] = g.Add(g.Const(hair), n.args[0])
		return g.build(n)
	})
}

// withInfinities undoes offRoots for the derivatives that are truly infinite. No rewriting may follow it.
func (g *Graph) withInfinities(derivatives []Expr) []Expr {
	moved := map[Expr]bool{g.Const(hair): true}
	for _, e := range g.Cone(derivatives...) {
		for _, arg := range g.Args(e) {
			if moved[arg] {
				moved[e] = true
			}
		}
	}
	for i, e := range derivatives {
		if moved[e] {
			derivatives[i] = g.binary(OpMul, g.Const(1/overflowing), g.binary(OpMul, g.Const(overflowing), e))
		}
	}
	return derivatives
}
