package codegen_test

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/num/hyperdual"
	"pgregory.net/rapid"
)

const variables = 3

type number = hyperdual.Number

// formula is an expression in x[1..3], as text and as a function that shares nothing with the compiler.
type formula struct {
	text string
	at   func(x [variables]number) number
}

func constant(value float64) number { return number{Real: value} }

// squash maps any number into (-1, 1), and lift maps it above 1.
func squash(a number) number { return hyperdual.Scale(0.9, hyperdual.Tanh(offZero(a))) }
func lift(a number) number   { return hyperdual.Add(constant(1.5), hyperdual.Mul(a, a)) }

// offZero avoids package hyperdual's special cases at 0, which lose derivatives.
func offZero(a number) number {
	a.Real += 1e-300
	return a
}

func pick(holds bool, a, b number) number {
	if holds {
		return a
	}
	return b
}

// chain applies a function that is given by its value and two derivatives.
func chain(a number, f, slope, curvature float64) number {
	return number{Real: f, E1mag: slope * a.E1mag, E2mag: slope * a.E2mag, E1E2mag: slope*a.E1E2mag + curvature*a.E1mag*a.E2mag}
}

type rule struct {
	format string
	apply  func(a, b number) number
}

func unary(format string, outer func(number) number, inner ...func(number) number) rule {
	return rule{format, func(a, _ number) number {
		for _, f := range inner {
			a = f(a)
		}
		return outer(offZero(a))
	}}
}

func quotient(a, b number) number { return hyperdual.Mul(a, hyperdual.Inv(b)) }

func rules() []rule {
	return []rule{
		{"(%s + %s)", hyperdual.Add}, {"(%s - %s)", hyperdual.Sub}, {"(%s * %s)", hyperdual.Mul},
		{"(%[1]s - %[2]s - %[1]s*3)", func(a, b number) number { return hyperdual.Sub(hyperdual.Scale(-2, a), b) }},
		{"(%s/(1.5 + %s^2))", func(a, b number) number { return quotient(a, lift(b)) }},
		{"((1.5 + %s^2)^(0.9*tanh(%s)))", func(a, b number) number { return hyperdual.Exp(hyperdual.Mul(squash(b), hyperdual.Log(lift(a)))) }},
		{"atan2(%s, 1.5 + %s^2)", func(a, b number) number { return hyperdual.Atan(offZero(quotient(a, lift(b)))) }},
		{"hypot(%s, 1.5 + %s^2)", func(a, b number) number {
			return hyperdual.Sqrt(hyperdual.Add(hyperdual.Mul(a, a), hyperdual.Mul(lift(b), lift(b))))
		}},
		{"min(%s, %s + 0.123)", func(a, b number) number { b.Real += 0.123; return pick(a.Real < b.Real, a, b) }},
		{"max(%s, %s + 0.123)", func(a, b number) number { b.Real += 0.123; return pick(a.Real > b.Real, a, b) }},
		// The branch not taken is NaN.
		{"if(%[1]s > 0.01, sqrt(%[1]s)*log(%[1]s), %[2]s)", func(a, b number) number {
			return pick(a.Real > 0.01, hyperdual.Mul(hyperdual.Sqrt(a), hyperdual.Log(a)), b)
		}},
		unary("(-%[1]s)", func(a number) number { return hyperdual.Scale(-1, a) }),
		unary("(%[1]s^3)", func(a number) number { return hyperdual.Mul(a, hyperdual.Mul(a, a)) }),
		unary("((-1.5 - %[1]s^2)^-2)", func(a number) number { return hyperdual.Inv(hyperdual.Mul(a, a)) }, lift),
		unary("((1.5 + %[1]s^2)^1.5)", func(a number) number { return hyperdual.Mul(a, hyperdual.Sqrt(a)) }, lift),
		unary("abs(%[1]s + 0.123)", func(a number) number { a.Real += 0.123; return hyperdual.Scale(math.Copysign(1, a.Real), a) }),
		unary("sin(%[1]s)", func(a number) number { return chain(a, math.Sin(a.Real), math.Cos(a.Real), -math.Sin(a.Real)) }),
		unary("cos(%[1]s)", hyperdual.Cos), unary("atan(%[1]s)", hyperdual.Atan),
		unary("sqrt(1.5 + %[1]s^2)", hyperdual.Sqrt, lift), unary("log(1.5 + %[1]s^2)", hyperdual.Log, lift),
		unary("exp(0.9*tanh(%[1]s))", hyperdual.Exp, squash), unary("tan(0.9*tanh(%[1]s))", hyperdual.Tan, squash),
		unary("asin(0.9*tanh(%[1]s))", hyperdual.Asin, squash), unary("acos(0.9*tanh(%[1]s))", hyperdual.Acos, squash),
		unary("sinh(0.9*tanh(%[1]s))", hyperdual.Sinh, squash), unary("cosh(0.9*tanh(%[1]s))", hyperdual.Cosh, squash),
		unary("erf(%[1]s)", func(a number) number {
			slope := 2 / math.SqrtPi * math.Exp(-a.Real*a.Real)
			return chain(a, math.Erf(a.Real), slope, -2*a.Real*slope)
		}),
	}
}

func drawFormula(t *rapid.T, depth int) formula {
	if depth == 0 {
		i := rapid.IntRange(0, variables).Draw(t, "leaf")
		if i < variables {
			return formula{fmt.Sprintf("x[%d]", i+1), func(x [variables]number) number { return x[i] }}
		}
		value := rapid.SampledFrom([]float64{0, 1, -1, 2, 0.5, 0.3}).Draw(t, "constant")
		return formula{fmt.Sprintf("(%v)", value), func([variables]number) number { return constant(value) }}
	}
	// rapid favours the first of a list, which a permutation evens out.
	r := rapid.Permutation(rules()).Draw(t, "rule")[rapid.IntRange(0, 1000).Draw(t, "place")%len(rules())]
	a, b := drawFormula(t, depth-1), drawFormula(t, rapid.IntRange(0, depth-1).Draw(t, "depth"))
	return formula{fmt.Sprintf(r.format, a.text, b.text), func(x [variables]number) number { return r.apply(a.at(x), b.at(x)) }}
}

// derivatives returns a formula's value, its slope in x[i] and its second derivative in x[i] and x[j].
func (f formula) derivatives(point [variables]float64, i, j int) (value, slope, curvature float64) {
	var x [variables]number
	for n := range x {
		x[n] = constant(point[n])
	}
	x[i].E1mag, x[j].E2mag = 1, 1
	result := f.at(x)
	return result.Real, result.E1mag, result.E1E2mag
}
