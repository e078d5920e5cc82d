package vec

import "math"

// Dot sums a·b.
func (u Unit) Dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	if u.avx2 {
		return dotAVX2(a, b)
	} else if len(a) >= 2*lanes {
		var s0, s1, s2, s3 float64 // so that the additions overlap
		for ; len(a) >= lanes && len(b) >= lanes; a, b = a[lanes:], b[lanes:] {
			s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
		}
		sum = (s0 + s1) + (s2 + s3)
	}
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// AllFinite reports whether no element is NaN or infinite.
func (u Unit) AllFinite(a []float64) bool { return u.timesZero(a) == 0 }

// timesZero is 0 or NaN.
func (u Unit) timesZero(a []float64) (sum float64) {
	if u.avx2 {
		return timesZeroAVX2(a)
	}
	for i := range a {
		sum += a[i] * 0
	}
	return sum
}

// LargestScaled returns the largest |a·scale|, or NaN if one of those is.
func (u Unit) LargestScaled(a, scale []float64) float64 {
	scale = scale[:len(a)]
	if u.avx2 {
		largest, sum, _ := u.Norms(a, scale)
		if math.IsNaN(sum) {
			return sum
		}
		return largest
	}
	var largest uint64
	for i, x := range a {
		largest = max(largest, sizeBits(x*scale[i]))
	}
	return math.Float64frombits(largest)
}

// sizeBits orders numbers by size, and NaN last. Comparing those takes no branch.
func sizeBits(x float64) uint64 { return math.Float64bits(x) &^ (1 << 63) }

// SumScaled sums |a|·scale.
func (u Unit) SumScaled(a, scale []float64) (sum float64) {
	scale = scale[:len(a)]
	if u.avx2 {
		return sumScaledAVX2(a, scale)
	}
	other := 0.0 // so that the additions overlap
	for ; len(a) >= 2 && len(scale) >= 2; a, scale = a[2:], scale[2:] {
		sum, other = sum+math.Abs(a[0])*scale[0], other+math.Abs(a[1])*scale[1]
	}
	sum += other
	for i := range a {
		sum += math.Abs(a[i]) * scale[i]
	}
	return sum
}

// Norms returns the largest and the sum of |a|·scale, and the largest |a|. Only the sum shows a NaN.
func (u Unit) Norms(a, scale []float64) (largest, sum, unscaled float64) {
	scale = scale[:len(a)]
	if u.avx2 {
		return normsAVX2(a, scale)
	}
	for i := range a {
		size := math.Abs(a[i])
		scaled := size * scale[i]
		sum += scaled
		largest, unscaled = Larger(largest, scaled), Larger(unscaled, size)
	}
	return largest, sum, unscaled
}

// SumOfLogs sums the logarithms of positive, finite numbers. It takes that of
// their product, whose exponent it keeps apart.
func (u Unit) SumOfLogs(a []float64) (sum float64) {
	const (
		longestRun = 1000      // of fractions below 2, so that their product is finite
		turn       = 2 * lanes // of the assembly
		bias       = 1023
	)
	for len(a) > 0 {
		run := a[:min(len(a), longestRun)]
		fraction, exponents, done := 1.0, int64(0), 0
		if u.avx2 && len(run) >= turn {
			done = len(run) &^ (turn - 1)
			fraction, exponents = splitProductAVX2(run[:done])
		}
		for _, x := range run[done:] {
			bits := math.Float64bits(x)
			exponents += int64(bits >> 52)
			fraction *= math.Float64frombits(bits&(1<<52-1) | bias<<52)
		}
		sum += math.Log(fraction) + float64(exponents-bias*int64(len(run)))*math.Ln2
		a = a[len(run):]
	}
	return sum
}

// Largest returns the largest size of an element that is not NaN.
func (u Unit) Largest(a []float64) (largest float64) {
	if u.avx2 {
		return largestAVX2(a)
	}
	for i := range a {
		largest = Larger(largest, math.Abs(a[i]))
	}
	return largest
}

// Inside reports whether every element is finite and within its limits.
func (u Unit) Inside(a, lower, upper []float64) bool {
	largest, timesZero := u.excess(a, lower, upper)
	return largest+timesZero == 0
}

func (u Unit) excess(a, lower, upper []float64) (largest, timesZero float64) {
	lower, upper = lower[:len(a)], upper[:len(a)]
	if u.avx2 {
		return excessAVX2(a, lower, upper)
	}
	for i := range a {
		x := a[i]
		largest = Larger(largest, Larger(lower[i]-x, x-upper[i]))
		timesZero += x * 0
	}
	return largest, timesZero
}
