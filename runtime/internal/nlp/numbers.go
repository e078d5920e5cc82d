package nlp

import (
	"math"
)

// Fill sets every element of a vector.
func Fill(vector []float64, value float64) {
	for i := range vector {
		vector[i] = value
	}
}

// IsFinite reports whether x is neither NaN nor infinite.
func IsFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// AllFinite reports whether every element is finite.
func AllFinite(vector []float64) bool {
	for _, x := range vector {
		if !IsFinite(x) {
			return false
		}
	}
	return true
}

// Largest returns the largest size of an element, or NaN if one is.
func Largest(vector []float64) float64 {
	size := 0.0
	for _, x := range vector {
		size = max(size, math.Abs(x))
	}
	return size
}

// Irregular returns term i of a fixed sequence in [0, 1) that spreads evenly and never repeats.
func Irregular(i int) float64 {
	_, fraction := math.Modf(float64(i+1) * math.Phi)
	return fraction
}

// Within returns the number in a range that is nearest to x. It is quicker than min and max, which take care of signed zeros.
func Within(x, lower, upper float64) float64 {
	if x < lower {
		return lower
	} else if x > upper {
		return upper
	}
	return x
}
