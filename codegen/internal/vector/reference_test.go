package vector_test

import (
	"math"
	"math/big"
)

// These mend the places where package math is too rough to measure against.

func exp(x float64) float64 {
	if x > 700 {
		return math.Exp(x-16) * math.Exp(16) // it overflows too early
	}
	return math.Exp(x)
}

func log(x float64) float64 {
	if 0 < x && x < 0x1p-1022 {
		return math.Log(x*0x1p100) - 100*math.Ln2
	}
	return math.Log(x)
}

func asin(x float64) float64 { return math.Atan2(x, math.Sqrt((1-x)*(1+x))) }
func acos(x float64) float64 { return math.Atan2(math.Sqrt((1-x)*(1+x)), x) }

func atan2(y, x float64) float64 { return math.Copysign(math.Atan2(y+0, x+0), y+0) }

func cosh(x float64) float64 {
	if x = math.Abs(x); x > 700 {
		return math.Cosh(x-16) * math.Exp(16)
	}
	return math.Cosh(x)
}

func sinh(x float64) float64 {
	if math.Abs(x) > 700 {
		return math.Copysign(cosh(x), x)
	}
	return math.Sinh(x)
}

// turned is sin(x + quarters·π/2). Unlike math.Sin, it keeps its digits near a zero.
func turned(x float64, quarters int) float64 {
	if math.IsNaN(x) || x == 0 && quarters == 0 {
		return x
	}
	halfPi, _ := long(0).SetString("1.57079632679489661923132169163975144209858469968755291048747")
	k := math.Round(x / (math.Pi / 2))
	r, _ := halfPi.Sub(long(x), halfPi.Mul(halfPi, long(k))).Float64()
	return [...]float64{math.Sin(r), math.Cos(r), -math.Sin(r), -math.Cos(r)}[(int(k)+quarters)&3]
}

func sin(x float64) float64 { return turned(x, 0) }
func cos(x float64) float64 { return turned(x, 1) }
func tan(x float64) float64 { return sin(x) / cos(x) }

// pow is exact to the last bit or so, whereas the error of math.Pow grows with the exponent.
func pow(x, y float64) float64 {
	rough := math.Pow(x, y)
	size, power := math.Abs(x), y*log(math.Abs(x))
	if math.IsNaN(rough) || !(math.Abs(power) < 750) || power == 0 {
		return rough
	}
	// One step of Newton's method doubles the digits of the logarithm.
	ln := long(log(size))
	correction := long(size)
	correction.Quo(correction, longExp(ln)).Sub(correction, long(1))
	result, _ := longExp(ln.Add(ln, correction).Mul(ln, long(y))).Float64()
	return math.Copysign(result, rough)
}

func long(x float64) *big.Float { return new(big.Float).SetPrec(192).SetFloat64(x) }

func longExp(x *big.Float) *big.Float {
	const halvings = 40
	r, sum := long(0).SetMantExp(x, -halvings), long(1)
	for n := 4.0; n > 0; n-- {
		sum.Mul(sum, r).Quo(sum, long(n)).Add(sum, long(1))
	}
	for range halvings {
		sum.Mul(sum, sum)
	}
	return sum
}
