package vec

import "math"

// Columns holds the largest size and the sum of the sizes in each column of a matrix. Only the sum is sure to show a NaN.
type Columns struct{ Largest, Sums []float64 }

// NewColumns returns room for matrices up to a width.
func NewColumns(width int) Columns {
	return Columns{make([]float64, width+lanes), make([]float64, width+lanes)}
}

// MeasureColumns takes a matrix by rows, of which the last may be cut short.
func (u Unit) MeasureColumns(c *Columns, matrix []float64, width int) {
	// A band of rows is read once for each column or four, so it should stay in the cache.
	const bandSize, fewRows = 2048, 8
	largest, sums := c.Largest[:width], c.Sums[:width]
	for j := range largest {
		size := 0.0
		if j < len(matrix) {
			size = math.Abs(matrix[j])
		}
		largest[j], sums[j] = size, size
	}
	for matrix = matrix[min(width, len(matrix)):]; len(matrix) > 0 && width > 0; {
		band := matrix
		if len(band) > bandSize+fewRows*width {
			band = band[:(bandSize/width+fewRows)*width]
		}
		if u.avx2 && len(band) >= fewRows*width {
			// The last four columns may reach into the following row.
			rows := int(uint32(len(band)-lanes+1)/uint32(width)) &^ 1
			for j := 0; j < width; j += lanes {
				columnSizesAVX2(c.Largest[j:j+lanes], c.Sums[j:j+lanes], band[j:], width, rows)
			}
			band = band[:rows*width]
		} else {
			columnSizes(largest, sums, band)
		}
		matrix = matrix[len(band):]
	}
}

func columnSizes(largest, sums, matrix []float64) {
	for j := range largest {
		most, sum := sizeBits(largest[j]), sums[j]
		for at := uint(j); at < uint(len(matrix)); at += uint(len(largest)) {
			size := sizeBits(matrix[at])
			most, sum = max(most, size), sum+math.Float64frombits(size)
		}
		largest[j], sums[j] = math.Float64frombits(most), sum
	}
}
