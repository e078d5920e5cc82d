package implicit

import "math"

// lu solves linear equations by Gaussian elimination with scaled partial pivoting. It works only
// between each row's first and last entry and skips zeros, so a band costs little. It has no memory
// of its own, which is why its indices are numbers of the frame's scratch too.
type lu struct {
	// No entry is further than band from the diagonal.
	size, band                int
	entries                   []float64 // by rows
	pivot, first, last, scale []float64
}

func (m *lu) row(i int) []float64 { return m.entries[i*m.size:][:m.size] }

func (m *lu) factor() bool {
	for i := range m.size {
		from, last, scale := max(0, i-m.band), i, 0.0
		for j, x := range m.row(i)[from:min(m.size, i+m.band+1)] {
			if x != 0 {
				last = from + j
			}
			if size := math.Abs(x); size > scale {
				scale = size
			}
		}
		m.first[i], m.last[i], m.scale[i] = float64(m.size), float64(last), 1/scale
	}
	for k := range m.size {
		best, size := k, 0.0
		for i := k; i < min(m.size, k+m.band+1); i++ {
			// The diagonal is preferred, since each exchange widens the band.
			if x := math.Abs(m.entries[i*m.size+k]) * m.scale[i]; x > size && (best != k || x*preference > size) {
				best, size = i, x
			}
		}
		if !(size > 0) {
			return false
		}
		if m.pivot[k] = float64(best); best != k {
			a, b := m.row(k), m.row(best)
			for j := range a {
				a[j], b[j] = b[j], a[j]
			}
			m.first[k], m.first[best] = m.first[best], m.first[k]
			m.last[k], m.last[best], m.scale[best] = m.last[best], m.last[k], m.scale[k]
		}
		m.first[k] = min(m.first[k], float64(k))
		m.eliminate(k)
	}
	return true
}

// preference is the part of the largest candidate that the diagonal must reach to be the pivot.
const preference = 0.1

// eliminate leaves the pivot's inverse on the diagonal, and the multipliers below it.
func (m *lu) eliminate(k int) {
	top := m.row(k)
	top[k] = 1 / top[k]
	tail := top[k+1 : max(k, int(m.last[k]))+1]
	for i := k + 1; i < min(m.size, k+m.band+1); i++ {
		if below := m.entries[i*m.size+k:]; below[0] != 0 {
			below[0] *= top[k]
			addScaled(below[1:][:len(tail)], -below[0], tail)
			if m.last[i] < m.last[k] {
				m.last[i] = m.last[k]
			}
			if m.first[i] > float64(k) {
				m.first[i] = float64(k)
			}
		}
	}
}

// solve overwrites a right side.
func (m *lu) solve(x []float64) {
	for k, pivot := range m.pivot {
		x[k], x[int(pivot)] = x[int(pivot)], x[k]
	}
	for i, first := range m.first {
		from := int(first)
		x[i] = subtractDot(x[i], x[from:i], m.entries[i*m.size+from:])
	}
	for i := m.size - 1; i >= 0; i-- {
		row := m.entries[i*(m.size+1):]
		x[i] = subtractDot(x[i], x[i+1:max(i, int(m.last[i]))+1], row[1:]) * row[0]
	}
}

func subtractDot(sum float64, a, b []float64) float64 {
	b = b[:len(a)]
	for j, x := range a {
		sum -= x * b[j]
	}
	return sum
}

// solveMany overwrites right sides, which have width numbers for each row.
func (m *lu) solveMany(x []float64, width int) {
	for k, pivot := range m.pivot {
		for j := 0; j < width && int(pivot) != k; j++ {
			x[k*width+j], x[int(pivot)*width+j] = x[int(pivot)*width+j], x[k*width+j]
		}
	}
	for i, first := range m.first {
		subtractRows(x[i*width:][:width], m.row(i)[int(first):i], x[int(first)*width:])
	}
	for i := m.size - 1; i >= 0; i-- {
		row, factors := x[i*width:][:width], m.row(i)
		subtractRows(row, factors[i+1:max(i, int(m.last[i]))+1], x[(i+1)*width:])
		for j := range row {
			row[j] *= factors[i]
		}
	}
}

// subtractRows takes multiples of some rows from another, four at a time to spare its loads and stores.
func subtractRows(row, factors, rows []float64) {
	n := len(row)
	for ; len(factors) >= 4; factors, rows = factors[4:], rows[4*n:] {
		if f, g, h, k := factors[0], factors[1], factors[2], factors[3]; f != 0 || g != 0 || h != 0 || k != 0 {
			a, b, c, d := rows[:n], rows[n:][:n], rows[2*n:][:n], rows[3*n:][:n]
			for j := range row {
				row[j] -= f*a[j] + g*b[j] + (h*c[j] + k*d[j])
			}
		}
	}
	for i, factor := range factors {
		addScaled(row, -factor, rows[i*n:])
	}
}

func (m *lu) solveTransposed(x []float64) {
	for i := range m.size {
		x[i] *= m.row(i)[i]
		addScaled(x[i+1:max(i, int(m.last[i]))+1], -x[i], m.row(i)[i+1:])
	}
	for i := m.size - 1; i >= 0; i-- {
		addScaled(x[int(m.first[i]):i], -x[i], m.row(i)[int(m.first[i]):])
	}
	for k := m.size - 1; k >= 0; k-- {
		x[k], x[int(m.pivot[k])] = x[int(m.pivot[k])], x[k]
	}
}

func addScaled(sum []float64, factor float64, x []float64) {
	if factor == 0 {
		return
	}
	for i, value := range x[:len(sum)] {
		sum[i] += factor * value
	}
}
