package symbolic

import (
	"math"
	"testing"
)

func TestAResidualIsSolvedForItsSeries(t *testing.T) {
	g := NewGraph()
	x, p, s := g.Symbol(State), g.Symbol(Param), g.Symbol(Series)
	log := func(e Expr) Expr { return g.Apply(OpLog, e) }
	for name, c := range map[string]struct {
		residual Expr
		want     float64 // at x = 6 and p = 2
	}{
		"x - s":             {g.Sub(x, s), 6},
		"s - p*x - p":       {g.Sub(g.Sub(s, g.Mul(p, x)), p), 14},
		"(x/p - s)/p":       {g.Div(g.Sub(g.Div(x, p), s), p), 3},
		"(x - s)/s":         {g.Div(g.Sub(x, s), s), 6},
		"3*(s - x)":         {g.Mul(g.Const(3), g.Sub(s, x)), 6},
		"x/s - 1":           {g.Sub(g.Div(x, s), One), 6},
		"log(x) - log(s)":   {g.Sub(log(x), log(s)), 6},
		"log(x/s)":          {log(g.Div(x, s)), 6},
		"x*s, no residual":  {g.Mul(x, s), 0},
		"x - sin(s), alike": {g.Sub(x, g.Apply(OpSin, s)), 0},
	} {
		curve := g.Substitute(map[Expr]Expr{x: g.Const(6), p: g.Const(2)}, g.solvedFor(s, c.residual))[0]
		if got, isConst := g.Value(curve); !isConst || math.Abs(got-c.want) > 1e-12 {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}
