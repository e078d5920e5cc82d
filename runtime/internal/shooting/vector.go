package shooting

// Dot is the plain inner product of a and the same number of elements of b.
func Dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for b = b[:len(a)]; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0 += a[0] * b[0]
		s1 += a[1] * b[1]
		s2 += a[2] * b[2]
		s3 += a[3] * b[3]
	}
	for i, x := range a {
		s0 += x * b[i]
	}
	return (s0 + s1) + (s2 + s3)
}

// AddScaled adds factor·x to dst.
func AddScaled(dst []float64, factor float64, x []float64) {
	for x = x[:len(dst)]; len(dst) >= 4 && len(x) >= 4; dst, x = dst[4:], x[4:] {
		dst[0] += factor * x[0]
		dst[1] += factor * x[1]
		dst[2] += factor * x[2]
		dst[3] += factor * x[3]
	}
	for i := range dst {
		dst[i] += factor * x[i]
	}
}

// Scale sets dst to factor·x.
func Scale(dst []float64, factor float64, x []float64) {
	for i, value := range x[:len(dst)] {
		dst[i] = factor * value
	}
}

// Subtract sets dst to a - b.
func Subtract(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = a[i] - b[i]
	}
}
