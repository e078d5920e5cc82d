package symbolic_test

import (
	"math"
	"testing"

	"github.com/ocpc/ocpc/symbolic"
)

// evaluate computes an expression with one symbol set, as generated code would: both branches and all.
func evaluate(g *symbolic.Graph, e, symbol symbolic.Expr, at float64) float64 {
	values := map[symbolic.Expr]float64{symbol: at}
	for _, node := range g.Cone(e) {
		var args [3]float64
		for i, arg := range g.Args(node) {
			args[i] = values[arg]
		}
		if value, isConst := g.Value(node); isConst {
			values[node] = value
		} else if node != symbol {
			values[node] = g.Compute(node, args[0], args[1], args[2])
		}
	}
	return values[e]
}

func TestDerivativesAreFiniteWhereTheFunctionIsSmooth(t *testing.T) {
	g := symbolic.NewGraph()
	x := g.Symbol(symbolic.State)
	power := func(base symbolic.Expr, n float64) symbolic.Expr { return g.Apply(symbolic.OpPow, base, g.Const(n)) }
	root, positive := g.Apply(symbolic.OpSqrt, x), g.Apply(symbolic.OpLess, symbolic.Zero, x)
	norm := g.Apply(symbolic.OpSqrt, g.Add(power(x, 2), power(g.Mul(g.Const(2), x), 2)))
	for _, test := range []struct {
		name string
		f    symbolic.Expr
		at   float64
		want [3]float64
	}{
		{"a branch not taken", g.Select(positive, g.Mul(root, g.Apply(symbolic.OpLog, x)), power(x, 2)), -3, [3]float64{9, -6, 2}},
		{"a root of a guard", g.Apply(symbolic.OpSqrt, g.Apply(symbolic.OpMax, x, symbolic.Zero)), -1, [3]float64{0, 0, 0}},
		{"a whole power at 0", power(x, 3), 0, [3]float64{0, 0, 0}},
		{"a whole power of a negative base", power(x, -3), -2, [3]float64{-1. / 8, -3. / 16, -12. / 32}},
		{"a fractional power at 0", power(x, 2.5), 0, [3]float64{0, 0, 0}},
		{"a squared norm at 0", power(norm, 2), 0, [3]float64{0, 0, 10}},
		{"a norm times itself at 0", g.Mul(g.Mul(g.Const(3), norm), norm), 0, [3]float64{0, 0, 30}},
	} {
		f := test.f
		for order, want := range test.want {
			if got := evaluate(g, f, x, test.at); !(math.Abs(got-want) <= 1e-14) {
				t.Errorf("%s: derivative %d is %v, want %v", test.name, order, got, want)
			}
			f = g.Gradient(f, []symbolic.Expr{x})[0]
		}
	}
}

func TestEqualExpressionsShareANode(t *testing.T) {
	g := symbolic.NewGraph()
	x, y := g.Symbol(symbolic.State), g.Symbol(symbolic.Control)
	for name, pair := range map[string][2]symbolic.Expr{
		"x·y and y·x":      {g.Mul(x, y), g.Mul(y, x)},
		"x + -y and x - y": {g.Add(x, g.Neg(y)), g.Sub(x, y)},
		"2x + 3x and 5x":   {g.Add(g.Mul(g.Const(2), x), g.Mul(g.Const(3), x)), g.Mul(g.Const(5), x)},
		"x - x and 0":      {g.Sub(x, x), symbolic.Zero},
		"∂(sin y)/∂x, 0":   {g.Gradient(g.Apply(symbolic.OpSin, y), []symbolic.Expr{x})[0], symbolic.Zero},
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s are different nodes", name)
		}
	}
}
