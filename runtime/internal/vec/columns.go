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
	const bandSize = 2048
	largest, sums := c.Largest[:width+lanes], c.Sums[:width+lanes]
	clear(largest)
	clear(sums)
	for len(matrix) > 0 && width > 0 {
		band := matrix[:min(len(matrix), (bandSize/width+2)*width)]
		// The last four columns may reach into the following row.
		if rows := (len(band) - lanes + 1) / width &^ 1; rows > 0 && u.avx2 {
			for j := 0; j < width; j += lanes {
				columnSizesAVX2(largest[j:], sums[j:], band[j:], width, rows)
			}
			band = band[:rows*width]
		} else {
			columnSizes(largest[:width], sums, band)
		}
		matrix = matrix[len(band):]
	}
}

func columnSizes(largest, sums, matrix []float64) {
	for j, most := range largest {
		sum := sums[j]
		for at := j; at < len(matrix); at += len(largest) {
			size := math.Abs(matrix[at])
			if sum += size; size > most {
				most = size
			}
		}
		largest[j], sums[j] = most, sum
	}
}
