package dsl

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"

	"github.com/ocpc/ocpc/symbolic"
)

func mustParse(t *testing.T, model string) *symbolic.Problem {
	t.Helper()
	p, _, err := Parse("model.ocp", []byte(model))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// numbers evaluates expressions with the given values for symbols.
func numbers(t *testing.T, g *symbolic.Graph, at map[symbolic.Expr]float64, list ...symbolic.Expr) []float64 {
	t.Helper()
	replacements := map[symbolic.Expr]symbolic.Expr{}
	for symbol, x := range at {
		replacements[symbol] = g.Const(x)
	}
	var result []float64
	for _, e := range g.Substitute(replacements, list...) {
		x, isConst := g.Value(e)
		if !isConst {
			t.Fatalf("an expression depends on more than %v", at)
		}
		result = append(result, x)
	}
	return result
}

// evaluate returns the elements of an expression for a = 2 and b = 3, which are params or consts.
func evaluate(t *testing.T, expression string, asParams bool) []float64 {
	t.Helper()
	declarations := "const a = 2\nconst b = 3\n"
	if asParams {
		declarations = "param a, b\n"
	}
	p := mustParse(t, complete(declarations+"("+expression+") <= inf"))
	at := map[symbolic.Expr]float64{}
	for i, param := range p.Params {
		at[param.Symbols[0]] = float64(2 + i)
	}
	var sides []symbolic.Expr
	for _, r := range p.Constraints[0].Relations {
		sides = append(sides, r.Left)
	}
	return numbers(t, p.Graph, at, sides...)
}

func checkValues(t *testing.T, table map[string][]float64) {
	t.Helper()
	for expression, want := range table {
		for _, asParams := range []bool{false, true} {
			if got := evaluate(t, expression, asParams); len(got) != len(want) || !floats.EqualApprox(got, want, 1e-10) {
				t.Errorf("%s = %v, want %v (with params: %t)", expression, got, want, asParams)
			}
		}
	}
}

func TestPrecedence(t *testing.T) {
	checkValues(t, map[string][]float64{
		"10 - a - b": {5}, "12/a*b": {18}, "12/a/b": {2}, "1 + a*b": {7}, "a-1": {1}, "a - -b": {5}, "--a": {2}, "+a": {2},
		"-a^2": {-4}, "a^-1": {0.5}, "a^b^a": {512}, "a^-a^a": {0.0625}, "a^-1*b": {1.5}, "a*-b": {-6}, "(-a)^b": {-8}, "a**b": {8},
		"-[a, b] .^ a": {-4, -9}, "a .^ b .^ a": {512}, "1 + [a, b] .* [a, b] ./ a": {3, 5.5},
		"if(a > 9 and b > 9 or a < b, 1, 0)": {1}, "if(a < b or a > 9 and b > 9, 1, 0)": {1}, "if((a < b or a > 9) and b > 9, 1, 0)": {0},
		"if(a + 2 > b, 1, 0)": {1},
	})
}

func TestNumbers(t *testing.T) {
	checkValues(t, map[string][]float64{
		"1/2": {0.5}, "010": {10}, "[.5, 5., 1e3, 1E-2, 2.5e+1, 1.e1]": {0.5, 5, 1000, 0.01, 25, 10},
		"6./[a, b]": {3, 2}, "2.^[a, b]": {4, 8}, "[i for i in 1..4]": {1, 2, 3, 4}, "[pi, π, min(inf, a)]": {math.Pi, math.Pi, 2},
	})
}

func TestVectorsAndMatrices(t *testing.T) {
	checkValues(t, map[string][]float64{
		"[a, [b, 4], 5]": {2, 3, 4, 5}, "[a; b]": {2, 3}, "[a, b,]": {2, 3}, "[1, a; b, 4;]*[1, 1]": {3, 7},
		"[[a, b], 1; 0, 0, 1]*[1, 1, 1]": {6, 1}, "[a, b;]*[1, 1]": {5},
		"[[10*i + j for j in 1..3] for i in 1..2]*[1, 0, a]": {37, 67},
		"[[i, a] for i in 0..1]":                             {0, 2, 1, 2},
		"[10*i + j for i in 1..2 for j in i..2]":             {11, 12, 22},
		"[a, [i for i in 1..0], zeros(0), [1, b][3..2]]":     {2},
		"[5, a, b, 7][2]":                                    {2}, "[5, a, b, 7][2..4]": {2, 3, 7}, "[1, a; b, 4][1, 2]": {2},
		"[1, a; b, 4][1..2, 1]": {1, 3}, "[1, a; b, 4][2, 1..2]": {3, 4}, "[1, a, 0; b, 4, 0][1..2, 2..3]*[1, 1]": {2, 4},
		"[1, a; b, 4]*[0, 1; 1, 0]": {2, 1, 4, 3}, "[1, a; b, 4] .* [0, 1; 1, 0]": {0, 2, 3, 0}, "[a, b]*transpose([1, 10])": {2, 20, 3, 30},
		"a*[1, b]": {2, 6}, "[1, b]*a": {2, 6}, "[a, 4]/a": {1, 2}, "a + [0, 1]": {2, 3}, "eye(2) - a": {-1, -2, -2, -1},
	})
}

func TestElementwiseFunctions(t *testing.T) {
	table := map[string][]float64{
		"atan2([a, -a], -b)": {math.Atan2(2, -3), math.Atan2(-2, -3)}, "hypot(b, [4, 0])": {5, 3}, "log10([50*a, 1])": {2, 0},
		"abs([a, -b])": {2, 3}, "sign([a, a - 2, -b])": {1, 0, -1}, "floor([b, -b]/a)": {1, -2}, "ceil([b, -b]/a)": {2, -1},
		"mod([7, -7, 6], b)": {1, 2, 0}, "mod(7, -b)": {-2}, "min(a, [1, b])": {1, 2}, "max(a, [1, b])": {2, 3}, "max(1, b, a)": {3},
		"clamp([1, 2.5, 4], a, b)": {2, 2.5, 3},
	}
	for name, f := range map[string]func(float64) float64{
		"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
		"sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh, "exp": math.Exp, "log": math.Log, "ln": math.Log, "sqrt": math.Sqrt, "erf": math.Erf,
	} {
		table[name+"([a, b]/4)"] = []float64{f(0.5), f(0.75)}
	}
	checkValues(t, table)
}

func TestConditions(t *testing.T) {
	table := map[string][]float64{
		"if(1 <= [0, a, 4] <= b, 1, 0)": {0, 1, 0}, "if(a < b, [a, b], [0, 0])": {2, 3},
		"if(a < b, 1, sqrt(a - b))": {1}, "if(a > b, sqrt(-1), 1)": {1},
		"[if(i > 1, [a, b][i-1], 0) for i in 1..3]":           {0, 2, 3},
		"[if(i > 1 and [a, b][i-1] > 2, 1, 0) for i in 1..3]": {0, 0, 1},
	}
	for sign, want := range map[string][]float64{"<": {1, 0, 0}, "<=": {1, 1, 0}, ">": {0, 0, 1}, ">=": {0, 1, 1}, "==": {0, 1, 0}, "!=": {1, 0, 1}} {
		table["if([1, 2, 3] "+sign+" a, 1, 0)"] = want
	}
	checkValues(t, table)
}

func TestLinearAlgebra(t *testing.T) {
	sin, cos := math.Sincos(0.5)
	checkValues(t, map[string][]float64{
		"sum([1, a, b])": {6}, "sum(i*a for i in 1..3)": {12}, "sum([i, a] for i in 1..3)": {6, 6}, "sum(a for i in 1..0)": {0},
		"dot([a, b], [1, 10])": {32}, "cross([1, a, b], [4, 5, 6])": {-3, 6, -3}, "sumsq([a, b])": {13}, "norm([b, 4])": {5}, "norm(-a)": {2},
		"quad([1, a; 0, b], [a, 1])": {11}, "transpose([a, b])*[1, 0; 0, 2]*[a, b]": {22}, "transpose([1, a, b; 4, 5, 6])": {1, 4, 2, 5, 3, 6},
		"diag([a, b])": {2, 0, 0, 3}, "diag([1, a; b, 4])": {1, 4}, "eye(2)": {1, 0, 0, 1}, "zeros(2)": {0, 0}, "ones(2, 3)*[1, a, b]": {6, 6},
		"expm([0, 0.5; -0.5, 0])": {cos, sin, -sin, cos}, "expm(zeros(2, 2))": {1, 0, 0, 1}, "expm(1)": {math.E},
		"expm(diag([-30, 2]))": {math.Exp(-30), 0, 0, math.Exp(2)},
	})
}

func TestSolveSurvivesZeroPivots(t *testing.T) {
	checkValues(t, map[string][]float64{
		"solve(a, b)": {1.5}, "solve(diag([a, b]), [1, 6])": {0.5, 2}, "solve([0, 1; 1, 0], [a, b])": {3, 2}, "solve([0, a; b, 0], [4, 9])": {3, 2},
		"solve([a - 2, 1; 1, b], [1, 5])": {2, 1}, "solve([a, 1; 1, 1], eye(2))": {1, -1, -1, 2},
		"solve([0, 0, 1; 1, 0, 0; 0, 1, 0], [1, a, b])":              {2, 3, 1},
		"solve([a - 2, 1, 0; 1, b - 3, 1; 0, 1, a], [2, 4, 8])":      {1, 2, 3}, // symmetric, but not definite
		"solve([1, 1, 0; 1, a - 1, 1; 0, 1, b], [3, 6, 11])":         {1, 2, 3}, // the second pivot cancels
		"solve([a - 2 + 1e-18, 1, 1; 1, 1, 0; 1, 0, b], [5, 3, 10])": {1, 2, 3},
	})
}

func TestSolveAgreesWithDenseElimination(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 7; n++ {
		for _, entry := range []string{"%g", "%g*a/2"} {
			m, x := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
			var rows, right []string
			for i := range n {
				var row []string
				for j := range n {
					m.Set(i, j, random.NormFloat64())
					row = append(row, fmt.Sprintf(entry, m.At(i, j)))
				}
				rows = append(rows, strings.Join(row, ", "))
				x.SetVec(i, random.NormFloat64())
			}
			for i := range n {
				right = append(right, fmt.Sprintf("%g*b/3", mat.Dot(m.RowView(i), x)))
			}
			checkValues(t, map[string][]float64{"solve([" + strings.Join(rows, "; ") + "], [" + strings.Join(right, ", ") + "])": x.RawVector().Data})
		}
	}
}

func TestMassMatrixNeedsNoPivoting(t *testing.T) {
	p := mustParse(t, complete(`state x[3]
x' = solve([[(4 - max(i, j))*cos(x[i] - x[j]) for j in 1..3] for i in 1..3], [u, 0, 0])`))
	for _, e := range p.Graph.Cone(p.Dynamics[0].Rate) {
		if p.Graph.Op(e) == symbolic.OpSelect {
			t.Fatal("the solution chooses pivots as it runs")
		}
	}
}

func TestTables(t *testing.T) {
	checkValues(t, map[string][]float64{
		"interp([0, 1, 3], [5, 7, 3], [-1, 0, 0.5, 1, a, b, 9])": {5, 5, 6, 7, 5, 3, 3},
		"interp([0, 1, 3], [a, b, 5], [-1, 0.5, a, 9])":          {2, 2.5, 4, 5},
		"spline([0, 1], [1, b], [-1, 0.5, a])":                   {-1, 2, 5},
		// Through (0, 0), (1, 1) and (2, 0) it is 1.5 x - 0.5 x³ up to 1.
		"spline([0, 1, 2], [0, 1, 0], [-a, 0.5, 1, 1.5, b])": {-3, 0.6875, 1, 0.6875, -1.5},
	})

	var natural interp.NaturalCubic
	if err := natural.Fit([]float64{0, 0.5, 1, 2, 4}, []float64{0, 3, -1, 2, 1}); err != nil {
		t.Fatal(err)
	}
	var want []float64
	for i := range 17 {
		want = append(want, natural.Predict(float64(i)/4))
	}
	checkValues(t, map[string][]float64{"spline([0, 0.5, 1, 2, 4], [0, b, -1, a, 1], [i*a/8 for i in 0..16])": want})
}
