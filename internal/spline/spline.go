// Package spline fits natural cubic splines, for the compiler and for tables that change at run time. It does not allocate.
package spline

// Slopes writes the slopes at increasing knots that make the second derivative continuous, and 0 at the ends.
// The values and the slopes lie a stride apart, and scratch has room for the knots.
func Slopes(slopes, values []float64, stride int, knots, scratch []float64) {
	// The system is tridiagonal and diagonally dominant, so it needs no pivoting.
	before, chordBefore := 0.0, 0.0
	for i := range knots {
		after, chord := 0.0, 0.0
		if i+1 < len(knots) {
			after = 1 / (knots[i+1] - knots[i])
			chord = (values[(i+1)*stride] - values[i*stride]) * after
		}
		diagonal, right := 2*(before+after), 3*(chordBefore*before+chord*after)
		if i > 0 {
			diagonal, right = diagonal-before*scratch[i-1], right-before*slopes[(i-1)*stride]
		}
		scratch[i], slopes[i*stride] = after/diagonal, right/diagonal
		before, chordBefore = after, chord
	}
	for i := len(knots) - 2; i >= 0; i-- {
		slopes[i*stride] -= scratch[i] * slopes[(i+1)*stride]
	}
}

// Layers is how many numbers a bicubic spline has at a knot: the value, the slopes in x and in y, and the mixed one.
const Layers = 4

// Surface fills in the layers after the first, which has the values by rows. scratch has room for the knots of either axis.
func Surface(layers, xs, ys, scratch []float64) {
	size, row := len(xs)*len(ys), len(ys)
	values, inX, inY, mixed := layers, layers[size:], layers[2*size:], layers[3*size:]
	for j := range ys {
		Slopes(inX[j:], values[j:], row, xs, scratch)
	}
	for i := range xs {
		Slopes(inY[i*row:], values[i*row:], 1, ys, scratch)
		Slopes(mixed[i*row:], inX[i*row:], 1, ys, scratch)
	}
}
