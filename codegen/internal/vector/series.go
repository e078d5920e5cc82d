package vector

import (
	"math"
	"math/big"
)

// The polynomials behind the elementary functions are fitted here, in
// arithmetic that gives the same bits on every machine.

const precision = 256

func exact(x float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(x) }

// series returns the sum of a power series, given its first coefficient and
// the ratio of coefficient n + 1 to coefficient n.
func series(first float64, over int, ratio func(n int) (numerator, denominator int)) func(*big.Float) *big.Float {
	const negligible = -120 // as a power of two
	return func(x *big.Float) *big.Float {
		sum, term := exact(0), exact(first)
		term.Quo(term, exact(float64(over)))
		for n := 0; term.Sign() != 0 && term.MantExp(nil) > negligible; n++ {
			sum.Add(sum, term)
			numerator, denominator := ratio(n)
			term.Mul(term, x).Mul(term, exact(float64(numerator))).Quo(term, exact(float64(denominator)))
		}
		return sum
	}
}

// fit returns the coefficients, lowest first, of the polynomial that meets f
// at the Chebyshev points of an interval. It is within a bit of the best one.
func fit(f func(*big.Float) *big.Float, low, high float64, terms int) []float64 {
	const grid = 1 << 16 // so coarse that the last bits of a cosine do not matter
	points, c := make([]*big.Float, terms), make([]*big.Float, terms)
	for i := range points {
		share := math.Round(grid*math.Cos(math.Pi*(float64(i)+0.5)/float64(terms)))/(2*grid) + 0.5
		points[i] = exact(high - low)
		points[i].Mul(points[i], exact(share)).Add(points[i], exact(low))
		c[i] = f(points[i])
	}
	// Newton's divided differences, and then his form multiplied out.
	for order := 1; order < terms; order++ {
		for i := terms - 1; i >= order; i-- {
			c[i].Sub(c[i], c[i-1]).Quo(c[i], exact(0).Sub(points[i], points[i-order]))
		}
	}
	for order := terms - 2; order >= 0; order-- {
		for i := order; i < terms-1; i++ {
			c[i].Sub(c[i], exact(0).Mul(points[order], c[i+1]))
		}
	}
	coefficients := make([]float64, terms)
	for i := range c {
		coefficients[i], _ = c[i].Float64()
	}
	return coefficients
}
