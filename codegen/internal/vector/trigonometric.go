package vector

import (
	"math"
	"sync"
)

// roundingShift, added to a number, leaves the nearest integer in the sum's last bits.
const roundingShift = 3 << (fractionBits - 1)

// largestAngle is where three terms of π/2 stop being enough to reduce an angle.
const largestAngle = 1 << 30

// π/2 as a sum of three float64s.
const (
	halfPi1 = 0x1.921fb54442d18p0
	halfPi2 = 0x1.1a62633145c07p-54
	halfPi3 = math.Pi/2 - halfPi1 - halfPi2
)

// The polynomials are in z = r².
var (
	// sineTail is (sin r - r)/r³ up to r = π/4.
	sineTail = sync.OnceValue(func() []float64 {
		return fit(series(-1, 6, func(n int) (int, int) { return -1, (2*n + 4) * (2*n + 5) }), 0, 0.617, 6)
	})
	// cosineTail is (cos r - 1)/r² up to r = π/4.
	cosineTail = sync.OnceValue(func() []float64 {
		return fit(series(-1, 2, func(n int) (int, int) { return -1, (2*n + 3) * (2*n + 4) }), 0, 0.617, 7)
	})
	// arctangentTail is (atan r - r)/r³ up to r = tan(π/8).
	arctangentTail = sync.OnceValue(func() []float64 {
		return fit(series(-1, 3, func(n int) (int, int) { return -(2*n + 3), 2*n + 5 }), 0, 0.1716, 11)
	})
)

// sincos makes the kernel give up if the angle is too large.
func (b *builder) sincos(x value) (sin, cos value) {
	size := b.abs(x)
	b.apply(opGiveUp, b.less(b.number(largestAngle), size), b.lanesInUse())

	shifted := b.mulAdd(size, b.number(2/math.Pi), b.number(roundingShift))
	quarters := b.sub(shifted, b.number(roundingShift))
	r := b.negMulAdd(quarters, b.number(halfPi2), b.negMulAdd(quarters, b.number(halfPi1), size))
	z := b.mul(r, r)
	// The third term matters only where r is so small that it is its own sine.
	s := b.mulAdd(b.mul(r, z), b.polynomial(z, sineTail()), b.negMulAdd(quarters, b.number(halfPi3), r))
	c := b.mulAdd(z, b.polynomial(z, cosineTail()), b.number(1))

	odd, secondHalf := b.shift(opShiftLeft, shifted, 63), b.shift(opShiftLeft, shifted, 62)
	sin = b.xor(b.choose(odd, c, s), b.sign(b.xor(secondHalf, x)))
	cos = b.xor(b.choose(odd, s, c), b.sign(b.xor(secondHalf, odd)))
	return sin, cos
}

func (b *builder) atan2(y, x value) value {
	one, rise, run := b.number(1), b.abs(y), b.abs(x)
	ratio := b.div(b.apply(opMin, rise, run), b.apply(opMax, rise, run))
	// Equal sides may be 0/0 or ∞/∞.
	ratio = b.choose(b.equal(rise, run), b.and(b.less(b.number(0), run), one), ratio)

	turned := b.less(b.number(math.Sqrt2-1), ratio)
	r := b.choose(turned, b.div(b.sub(ratio, one), b.add(ratio, one)), ratio)
	z := b.mul(r, r)
	angle := b.mulAdd(b.mul(r, z), b.polynomial(z, arctangentTail()), r)
	angle = b.add(angle, b.and(turned, b.number(math.Pi/4)))

	angle = b.choose(b.less(run, rise), b.sub(b.number(math.Pi/2), angle), angle)
	angle = b.choose(x, b.sub(b.number(math.Pi), angle), angle)
	return b.or(angle, b.or(b.sign(y), b.apply(opUnordered, x, y)))
}

// otherLeg is √(1 - x²).
func (b *builder) otherLeg(x value) value { return b.apply(opSqrt, b.negMulAdd(x, x, b.number(1))) }
