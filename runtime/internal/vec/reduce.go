package vec

import "math"

// Dot sums a·b.
func (u Unit) Dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	done := len(a) & u.mask
	if done > 0 {
		sum = dotAVX2(a[:done], b)
	} else if len(a) >= turn {
		var s0, s1, s2, s3 float64 // so that the additions overlap
		for done = 0; done+lanes <= len(a); done += lanes {
			x, y := a[done:][:lanes], b[done:][:lanes]
			s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
		}
		sum = (s0 + s1) + (s2 + s3)
	}
	for i := done; i < len(a); i++ {
		sum += a[i] * b[i]
	}
	return sum
}

// AllFinite reports whether no element is NaN or infinite.
func (u Unit) AllFinite(a []float64) bool {
	done := len(a) & u.mask
	if done > 0 && timesZeroAVX2(a[:done]) != 0 {
		return false
	}
	for _, x := range a[done:] {
		if x*0 != 0 {
			return false
		}
	}
	return true
}

// SumOfQuotients sums a/b.
func (u Unit) SumOfQuotients(a, b []float64) (sum float64) {
	b = b[:len(a)]
	done := len(a) & u.mask
	if done > 0 {
		sum = sumOfQuotientsAVX2(a[:done], b)
	}
	for i := done; i < len(a); i++ {
		sum += a[i] / b[i]
	}
	return sum
}

// Sizes returns the largest and the sum of |a|·scale. Both are NaN if any of those is.
func (u Unit) Sizes(a, scale []float64) (largest, sum float64) {
	scale = scale[:len(a)]
	done := len(a) & u.mask
	if done > 0 {
		largest, sum = sizesAVX2(a[:done], scale)
	}
	for i := done; i < len(a); i++ {
		size := math.Abs(a[i]) * scale[i]
		if sum += size; size > largest {
			largest = size
		}
	}
	if math.IsNaN(sum) {
		return sum, sum
	}
	return largest, sum
}

// SumOfLogs sums the logarithms of positive, finite numbers. It takes that of
// their product, whose exponent it keeps apart.
func (u Unit) SumOfLogs(a []float64) (sum float64) {
	const (
		longestRun = 1000 // of fractions below 2, so that their product is finite
		bias       = 1023
	)
	for len(a) > 0 {
		run := a[:min(len(a), longestRun)]
		fraction, exponents, done := 1.0, int64(0), len(run)&u.mask
		if done > 0 {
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
