package implicit

import "math"

// lu solves linear equations by Gaussian elimination with scaled partial pivoting. It works only
// between each row's first and last entry and skips zeros, so a band costs little. It has no memory
// of its own, which is why its indices are numbers of the frame's scratch too.
type lu struct {
	size                      int
	entries                   []float64 // by rows
	pivot, first, last, scale []float64
}

func (m *lu) row(i int) []float64 { return m.entries[i*m.size:][:m.size] }

func (m *lu) factor() bool {
	for i := range m.size {
		m.first[i], m.last[i], m.scale[i] = float64(i), float64(i), 0
		for j, x := range m.row(i) {
			if x != 0 {
				m.last[i], m.scale[i] = float64(j), max(m.scale[i], math.Abs(x))
			}
		}
	}
	for k := range m.size {
		best, size := k, 0.0
		for i := k; i < m.size; i++ {
			if x := m.entries[i*m.size+k]; x != 0 && math.Abs(x) > size*m.scale[i] {
				best, size = i, math.Abs(x)/m.scale[i]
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
			m.last[k], m.last[best], m.scale[best] = m.last[best], m.last[k], m.scale[k]
		}
		m.eliminate(k)
	}
	for i := range m.size {
		for j, x := range m.row(i)[:i] {
			if x != 0 {
				m.first[i] = float64(j)
				break
			}
		}
	}
	return true
}

// eliminate leaves the pivot's inverse on the diagonal, and the multipliers below it.
func (m *lu) eliminate(k int) {
	top := m.row(k)
	top[k] = 1 / top[k]
	tail := top[k+1 : max(k, int(m.last[k]))+1]
	for i := k + 1; i < m.size; i++ {
		if below := m.entries[i*m.size+k:]; below[0] != 0 {
			below[0] *= top[k]
			addScaled(below[1:][:len(tail)], -below[0], tail)
			m.last[i] = max(m.last[i], m.last[k])
		}
	}
}

// solve overwrites right sides, which have width numbers for each row.
func (m *lu) solve(x []float64, width int) {
	for k, pivot := range m.pivot {
		for j := 0; j < width && int(pivot) != k; j++ {
			x[k*width+j], x[int(pivot)*width+j] = x[int(pivot)*width+j], x[k*width+j]
		}
	}
	subtract := func(i, from, to int) {
		factors := m.row(i)[from:to]
		if width == 1 {
			sum := x[i]
			for j, value := range x[from:to] {
				sum -= factors[j] * value
			}
			x[i] = sum
			return
		}
		for j, factor := range factors {
			addScaled(x[i*width:][:width], -factor, x[(from+j)*width:])
		}
	}
	for i := range m.size {
		subtract(i, int(m.first[i]), i)
	}
	for i := m.size - 1; i >= 0; i-- {
		subtract(i, i+1, max(i, int(m.last[i]))+1)
		for j, inverse := 0, m.row(i)[i]; j < width; j++ {
			x[i*width+j] *= inverse
		}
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
