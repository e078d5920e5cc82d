package codegen_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
)

// precision lets a difference quotient resolve a second derivative far beyond a float64.
const precision = 600

func exact(x float64) *big.Float     { return new(big.Float).SetPrec(precision).SetFloat64(x) }
func add(a, b *big.Float) *big.Float { return exact(0).Add(a, b) }
func sub(a, b *big.Float) *big.Float { return exact(0).Sub(a, b) }
func mul(a, b *big.Float) *big.Float { return exact(0).Mul(a, b) }
func quo(a, b *big.Float) *big.Float { return exact(0).Quo(a, b) }

func exp(x *big.Float) *big.Float {
	if x.Cmp(exact(-1e8)) < 0 {
		return exact(0)
	}
	halvings := max(0, x.MantExp(nil)) + 30
	small, sum, term := exact(0).SetMantExp(x, -halvings), exact(1), exact(1)
	for n := 1.0; n < 22; n++ {
		term = quo(mul(term, small), exact(n))
		sum = add(sum, term)
	}
	for range halvings {
		sum = mul(sum, sum)
	}
	return sum
}

// ln is Halley's iteration, which triples the digits.
func ln(x *big.Float) *big.Float {
	mantissa := exact(0)
	twos := x.MantExp(mantissa)
	m, _ := mantissa.Float64()
	y := exact(math.Log(m) + float64(twos)*math.Ln2)
	for range 3 {
		e := exp(y)
		y = add(y, quo(mul(exact(2), sub(x, e)), add(x, e)))
	}
	return y
}

// steep is a formula whose parts overflow a float64 or sit on a root's edge, while the whole is tame.
type steep struct {
	text string
	at   func(x [variables]*big.Float) *big.Float
}

func join(format string, f func(a, b *big.Float) *big.Float, a, b steep) steep {
	return steep{fmt.Sprintf(format, a.text, b.text), func(x [variables]*big.Float) *big.Float { return f(a.at(x), b.at(x)) }}
}

func pickOne(r *rand.Rand, choices ...func() steep) steep { return choices[r.IntN(len(choices))]() }

func line(r *rand.Rand, slope float64) steep {
	i, offset := r.IntN(variables), float64(r.IntN(7)-3)/4+0.001
	return steep{fmt.Sprintf("(%v*(x[%d] + %v))", slope, i+1, offset), func(x [variables]*big.Float) *big.Float {
		return mul(exact(slope), add(x[i], exact(offset)))
	}}
}

// vast is positive, and anywhere from exp(-10⁴) to exp(10⁴).
func vast(r *rand.Rand, depth int) steep {
	z := line(r, []float64{1, 30, 400, -700, 2000}[r.IntN(5)])
	of := func(format string, f func(a, b *big.Float) *big.Float) func() steep {
		return func() steep { return join(format, f, vast(r, depth-1), vast(r, depth-1)) }
	}
	if depth == 0 {
		return pickOne(r,
			func() steep { return join("exp(%[1]s)", func(a, _ *big.Float) *big.Float { return exp(a) }, z, z) },
			func() steep {
				return join("10^%[1]s", func(a, _ *big.Float) *big.Float { return exp(mul(a, ln(exact(10)))) }, z, z)
			},
			func() steep {
				return join("cosh(%[1]s)", func(a, _ *big.Float) *big.Float { return quo(add(exp(a), quo(exact(1), exp(a))), exact(2)) }, z, z)
			})
	}
	return pickOne(r, of("(%s + %s)", add), of("(%s*%s)", mul), of("(%s/(%s))", quo),
		of("(2 + %[1]s)", func(a, _ *big.Float) *big.Float { return add(exact(2), a) }),
		of("(%[1]s)^2", func(a, _ *big.Float) *big.Float { return mul(a, a) }),
		of("sqrt(%[1]s)", func(a, _ *big.Float) *big.Float { return exact(0).Sqrt(a) }))
}

func tame(r *rand.Rand) steep {
	of := func(format string, f func(a, b *big.Float) *big.Float) func() steep {
		return func() steep { return join(format, f, vast(r, r.IntN(3)), vast(r, r.IntN(2))) }
	}
	root := func(format string, f func(a, b *big.Float) *big.Float) func() steep {
		return func() steep { return join(format, f, line(r, 1), line(r, 1)) }
	}
	return pickOne(r,
		of("1/(1 + %[1]s)", func(a, _ *big.Float) *big.Float { return quo(exact(1), add(exact(1), a)) }),
		of("%[1]s/(%[1]s + %[2]s)", func(a, b *big.Float) *big.Float { return quo(a, add(a, b)) }),
		of("log(%s + %s)", func(a, b *big.Float) *big.Float { return ln(add(a, b)) }),
		of("(1 + %[1]s)^-0.3", func(a, _ *big.Float) *big.Float { return exp(mul(exact(-0.3), ln(add(exact(1), a)))) }),
		of("exp(-(%[1]s))", func(a, _ *big.Float) *big.Float { return exp(sub(exact(0), a)) }),
		root("sqrt(none*(9 + %s)) + %s", func(_, b *big.Float) *big.Float { return b }),
		root("(max(%s, 0)/(9 + %s))^0.7", func(a, b *big.Float) *big.Float {
			if a.Sign() <= 0 {
				return exact(0)
			}
			return exp(mul(exact(0.7), ln(quo(a, add(exact(9), b)))))
		}))
}

// derivatives takes difference quotients with a step of 2⁻¹²⁰.
func (f steep) derivatives(point [variables]float64, i, j int) (value, slope, curvature float64) {
	h := exact(0x1p-120)
	at := func(di, dj float64) *big.Float {
		x := [variables]*big.Float{exact(point[0]), exact(point[1]), exact(point[2])}
		x[i] = add(x[i], mul(h, exact(di)))
		x[j] = add(x[j], mul(h, exact(dj)))
		return f.at(x)
	}
	centre, ahead := at(0, 0), at(1, 0)
	value, _ = centre.Float64()
	slope, _ = quo(sub(ahead, centre), h).Float64()
	curvature, _ = quo(sub(sub(at(1, 1), at(0, 1)), sub(ahead, centre)), mul(h, h)).Float64()
	return value, slope, curvature
}

func TestSlopesAreRightAtExtremeArguments(t *testing.T) {
	const count = 60
	r, formulas := rand.New(rand.NewPCG(1, 2)), make([]steep, count)
	var source strings.Builder
	fmt.Fprintf(&source, "time k in 0..1\nstate x[3], y[%d]\ndata none = 0\nx(k+1) = x\nx(0) = 0\ny(0) = 0\nminimize sum(y(1))\n", count)
	for i := range formulas {
		formulas[i] = tame(r)
		fmt.Fprintf(&source, "y[%d](k+1) = %s\n", i+1, formulas[i].text)
	}
	scalar, vector := probe(t, source.String(), true), probe(t, source.String(), false)
	for n, s := range scalar {
		i, j := n%variables, r.IntN(n%variables+1)
		value, slope, curvature := formulas[s.Formula].derivatives(s.Point, i, j)
		for _, s := range []sample{s, vector[n]} {
			// Each derivative may magnify rounding by the steepest exponent's slope.
			for order, pair := range [][2]float64{{s.Value, value}, {s.Jacobian[i], slope}, {s.Adjoint[i], slope}, {s.Hessian[i][j], curvature}} {
				if floor := []float64{1e-13, 1e-10, 1e-10, 1e-6}[order]; !(math.Abs(pair[0]-pair[1]) <= 1e-9*math.Abs(pair[1])+floor) {
					t.Errorf("%s at %v: output %d is %v, want %v", formulas[s.Formula].text, s.Point, order, pair[0], pair[1])
				}
			}
		}
	}
}
