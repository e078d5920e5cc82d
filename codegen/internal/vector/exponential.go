package vector

import (
	"math"
	"math/big"
	"sync"
)

const exponentBias = 1023

// ln 2 as a sum. The first term is short, so that its product with an exponent is exact.
const (
	ln2High = 0x1.62e42fefa38p-1
	ln2Low  = math.Ln2 - ln2High
)

// Beyond these, even e^x is 0 and even e^x/2 is infinite.
const (
	lowestExponent  = -746
	highestExponent = 711
)

var (
	// exponentialTail is (e^r - 1 - r)/r² up to |r| = ln(2)/2.
	exponentialTail = sync.OnceValue(func() []float64 {
		return fit(series(1, 2, func(n int) (int, int) { return 1, n + 3 }), -0.3466, 0.3466, 10)
	})
	// logarithmTail is (2·atanh s - 2s)/s³ in s², up to s = (√2 - 1)/(√2 + 1).
	logarithmTail = sync.OnceValue(func() []float64 {
		return fit(series(2, 3, func(n int) (int, int) { return 2*n + 3, 2*n + 5 }), 0, 0.02944, 8)
	})
	// sinhTail is (sinh r - r)/r³ in r², up to r = 1.
	sinhTail = sync.OnceValue(func() []float64 {
		return fit(series(1, 6, func(n int) (int, int) { return 1, (2*n + 4) * (2*n + 5) }), 0, 1, 7)
	})
)

// splitExponent returns k and r with x = k·ln 2 + r. The last bits of k hold k + bias.
func (b *builder) splitExponent(x value, bias float64) (k, r value) {
	k = b.mulAdd(x, b.number(math.Log2E), b.number(roundingShift+bias))
	whole := b.sub(k, b.number(roundingShift+bias))
	return k, b.negMulAdd(whole, b.number(ln2Low), b.negMulAdd(whole, b.number(ln2High), x))
}

// smallExpm1 is e^r - 1 for an r from splitExponent.
func (b *builder) smallExpm1(r value) value {
	return b.mulAdd(b.mul(r, r), b.polynomial(r, exponentialTail()), r)
}

// scaledExp is 2^power·e^(x + correction). The correction is tiny, or none.
func (b *builder) scaledExp(x, correction value, power float64) value {
	k, r := b.splitExponent(b.atMost(b.atLeast(x, lowestExponent), highestExponent), 2*exponentBias+power)
	if correction != none {
		r = b.add(r, correction)
	}
	// As two factors, 2^k reaches the subnormal numbers and infinity.
	half := b.shift(opShiftRight, k, 1)
	first, second := b.shift(opShiftLeft, half, fractionBits), b.shift(opShiftLeft, b.apply(opSubBits, k, half), fractionBits)
	return b.mul(b.mulAdd(b.smallExpm1(r), first, first), second)
}

func (b *builder) cosh(x value) value {
	half := b.scaledExp(b.abs(x), none, -1)
	return b.add(half, b.div(b.number(0.25), half))
}

func (b *builder) sinh(x value) value {
	size, z := b.abs(x), b.mul(x, x)
	half := b.scaledExp(size, none, -1)
	small := b.mulAdd(b.mul(size, z), b.polynomial(z, sinhTail()), size)
	large := b.sub(half, b.div(b.number(0.25), half))
	return b.or(b.choose(b.less(size, b.number(1)), small, large), b.sign(x))
}

func (b *builder) tanh(x value) value {
	const saturated = 20
	size := b.atMost(b.abs(x), saturated)
	k, r := b.splitExponent(b.add(size, size), exponentBias)
	scale := b.shift(opShiftLeft, k, fractionBits)
	expm1 := b.mulAdd(b.smallExpm1(r), scale, b.sub(scale, b.number(1)))
	return b.or(b.div(expm1, b.add(expm1, b.number(2))), b.sign(x))
}

// splitMantissa returns k and m with x = 2^k·m and m between √½ and √2, for a finite positive x.
func (b *builder) splitMantissa(x value) (k, m value) {
	const lift = 54 // makes any subnormal number normal
	subnormal := b.less(x, b.number(0x1p-1022))
	x = b.choose(subnormal, b.mul(x, b.number(1<<lift)), x)

	least := math.Float64bits(math.Sqrt2 / 2)
	moved := b.apply(opAddBits, x, b.bits(math.Float64bits(1)-least))
	m = b.apply(opAddBits, b.and(moved, b.bits(1<<fractionBits-1)), b.bits(least))
	k = b.or(b.shift(opShiftRight, moved, fractionBits), b.number(roundingShift))
	k = b.sub(k, b.number(roundingShift+exponentBias))
	return b.sub(k, b.and(subnormal, b.number(lift))), m
}

// finishLog replaces a logarithm where x is not finite and positive.
func (b *builder) finishLog(x, log value) value {
	zero := b.number(0)
	special := b.choose(b.equal(x, zero), b.number(math.Inf(-1)), b.or(x, b.less(x, zero)))
	return b.choose(b.and(b.less(zero, x), b.less(x, b.number(math.Inf(1)))), log, special)
}

func (b *builder) log(x value) value {
	k, m := b.splitMantissa(x)
	f := b.sub(m, b.number(1))
	s := b.div(f, b.add(m, b.number(1)))
	z := b.mul(s, s)
	// 2s = f - s·f, and f is exact.
	log := b.negMulAdd(s, b.negMulAdd(z, b.polynomial(z, logarithmTail()), f), b.mulAdd(k, b.number(ln2Low), f))
	return b.finishLog(x, b.mulAdd(k, b.number(ln2High), log))
}

// longLog is log x as a sum of two numbers, good to about 59 bits.
func (b *builder) longLog(x value) (high, low value) {
	one := b.number(1)
	k, m := b.splitMantissa(x)
	f, d := b.sub(m, one), b.add(m, one)
	s := b.div(f, d)
	z := b.mul(s, s)
	// What s lost to rounding, times m + 1. Then 2/((m + 1)(1 - s²)) is about 1 - s + s².
	lost := b.negMulAdd(s, b.sub(m, b.sub(d, one)), b.negMulAdd(s, d, f))
	tail := b.mulAdd(lost, b.add(b.sub(one, s), z), b.mul(k, b.number(ln2Low)))
	tail = b.mulAdd(b.mul(s, z), b.polynomial(z, logarithmTail()), tail)

	high, low = b.exactSum(b.mul(k, b.number(ln2High)), b.add(s, s))
	high, low = b.exactSum(high, b.add(low, tail))
	return b.finishLog(x, high), low
}

// exactSum returns a sum and its rounding error. The larger term comes first, unless it is 0.
func (b *builder) exactSum(x, y value) (sum, lost value) {
	sum = b.add(x, y)
	return sum, b.add(b.sub(x, sum), y)
}

func (b *builder) pow(x, y value) value {
	zero, size := b.number(0), b.abs(x)
	high, low := b.longLog(size)
	product := b.mul(y, high)
	// Only a product that is out of range has a larger correction, or a NaN.
	correction := b.confine(b.mulAdd(y, low, b.apply(opMulSub, y, high, product)), -0x1p-40, 0x1p-40)
	isOne := b.or(b.equal(y, zero), b.equal(size, b.number(1)))
	power := b.choose(isOne, b.number(1), b.scaledExp(product, correction, 0))

	whole := func(v value) value { return b.equal(b.apply(opFloor, v), v) }
	odd := b.without(whole(y), whole(b.mul(y, b.number(0.5))))
	undefined := b.without(b.and(b.less(x, zero), b.less(size, b.number(math.Inf(1)))), whole(y))
	return b.or(power, b.or(b.and(odd, b.sign(x)), undefined))
}

// erfPiece is a polynomial for 1 - erf, in the distance from its centre.
type erfPiece struct {
	from, centre float64
	coefficients []float64
}

// erfSaturated is where erf has become 1.
const erfSaturated = 6

var (
	// erfSeries is erf(r)/r in r².
	erfSeries = series(2/math.SqrtPi, 1, func(n int) (int, int) { return -(2*n + 1), (n + 1) * (2*n + 3) })
	erfSmall  = sync.OnceValue(func() []float64 { return fit(erfSeries, 0, 1, 12) })
	erfPieces = sync.OnceValue(func() []erfPiece {
		return []erfPiece{fitErf(1, 2.5), fitErf(2.5, 4), fitErf(4, erfSaturated)}
	})
)

func fitErf(from, to float64) erfPiece {
	centre := (from + to) / 2
	complement := func(distance *big.Float) *big.Float {
		r := exact(0).Add(distance, exact(centre))
		return r.Sub(exact(1), exact(0).Mul(r, erfSeries(exact(0).Mul(r, r))))
	}
	return erfPiece{from, centre, fit(complement, from-centre, to-centre, 22)}
}

func (b *builder) erf(x value) value {
	size := b.atMost(b.abs(x), erfSaturated)
	result := b.mul(size, b.polynomial(b.mul(x, x), erfSmall()))
	for _, piece := range erfPieces() {
		complement := b.polynomial(b.sub(size, b.number(piece.centre)), piece.coefficients)
		result = b.choose(b.less(b.number(piece.from), size), b.sub(b.number(1), complement), result)
	}
	return b.or(result, b.sign(x))
}
