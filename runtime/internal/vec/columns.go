package vec

import "math"

// Columns holds the largest size, ignoring NaN, and the sum of the sizes in each column of a matrix.
type Columns struct{ Largest, Sums []float64 }

// NewColumns returns room for matrices up to a width.
func NewColumns(width int) Columns {
	return Columns{make([]float64, width+lanes), make([]float64, width+lanes)}
}

// MeasureColumns takes a matrix by rows, of which the last may be cut short.
func (u Unit) MeasureColumns(c *Columns, matrix []float64, width int) {
	// A band of rows is read once for every four columns, so it should stay in the cache.
	const bandSize, fewRows = 2048, 8
	largest, sums := c.Largest[:width], c.Sums[:width]
	for j := range largest {
		size := 0.0
		if j < len(matrix) {
			size = math.Abs(matrix[j])
		}
		largest[j], sums[j] = larger(0, size), size
	}
	matrix = matrix[min(width, len(matrix)):]
	for u.avx2 && width > 0 && len(matrix) >= fewRows*width {
		// The last four columns may reach into the following row.
		rows := int(uint32(min(len(matrix)-lanes+1, bandSize+2*width))/uint32(width)) &^ 1
		for j := 0; j < width; j += lanes {
			columnSizesAVX2(c.Largest[j:j+lanes], c.Sums[j:j+lanes], matrix[j:], width, rows)
		}
		matrix = matrix[rows*width:]
	}
	for ; len(matrix) > 0 && width > 0; matrix = matrix[min(width, len(matrix)):] {
		for j, x := range matrix[:min(width, len(matrix))] {
			size := math.Abs(x)
			largest[j], sums[j] = larger(largest[j], size), sums[j]+size
		}
	}
}
