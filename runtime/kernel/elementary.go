package kernel

import "math"

// These are as accurate as package math's functions and up to twice as quick,
// because their chains of dependent steps are shorter. Each polynomial meets
// its function's power series at the Chebyshev points of the reduced range.

// roundingShift, added to a number, leaves the nearest integer in the sum's last bits.
const roundingShift = 3 << 51

// Sincos returns the sine and the cosine.
func Sincos(x float64) (sin, cos float64) {
	// π/2 as a sum. The first two terms are short, so that their products with a count of quarters are exact.
	const (
		halfPi1      = 0x1.921fb544p0
		halfPi2      = 0x1.0b4611a6p-34
		halfPi3      = math.Pi/2 - halfPi1 - halfPi2
		largestAngle = 1 << 20
	)
	r, quadrant := x, uint64(0)
	switch size := math.Abs(x); {
	case size == 0:
		return x, 1
	case size <= math.Pi/4:
	case size <= largestAngle:
		shifted := x*(2/math.Pi) + roundingShift
		quarters := shifted - roundingShift
		r, quadrant = x-quarters*halfPi1-quarters*halfPi2-quarters*halfPi3, math.Float64bits(shifted)
	default:
		return math.Sincos(x)
	}
	z := r * r
	w := z * z
	sin = r + r*z*((-0.16666666666666666+z*0.008333333333330946)+
		w*(-0.00019841269836754215+z*2.7557316100287147e-06)+
		w*w*(-2.5051131372499116e-08+z*1.5918095236798882e-10))
	cos = 1 - 0.5*z + w*((0.04166666666666664-z*0.0013888888888880764)+
		w*(2.480158729368581e-05-z*2.755731556368423e-07)+
		w*w*(2.0875886316781337e-09-z*1.136797382152845e-11))
	if quadrant&1 != 0 {
		sin, cos = cos, -sin
	}
	if quadrant&2 != 0 {
		return -sin, -cos
	}
	return sin, cos
}

// Sin returns the sine.
func Sin(x float64) float64 {
	sin, _ := Sincos(x)
	return sin
}

// Cos returns the cosine.
func Cos(x float64) float64 {
	_, cos := Sincos(x)
	return cos
}

// Exp returns e^x.
func Exp(x float64) float64 {
	const (
		ln2High     = 0x1.62e42fefa38p-1
		ln2Low      = math.Ln2 - ln2High
		biasedShift = roundingShift + 1023
		largest     = 708 // beyond it, the power of two is not a normal number
	)
	if !(math.Abs(x) <= largest) {
		return math.Exp(x)
	}
	shifted := x*math.Log2E + biasedShift
	doublings := shifted - biasedShift
	r := x - doublings*ln2High - doublings*ln2Low
	z := r * r
	w := z * z
	tail := (0.5000000000000001 + r*0.16666666666666669) + z*(0.041666666666624136+r*0.008333333333330063) +
		w*((0.0013888888917209811+r*0.00019841269863050615)+z*(2.4801521302144032e-05+r*2.755726846475698e-06)) +
		w*w*(2.762008545756625e-07+r*2.51003831978315e-08)
	return (1 + (r + z*tail)) * math.Float64frombits(math.Float64bits(shifted)<<52)
}
