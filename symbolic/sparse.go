package symbolic

import "slices"

type entry struct {
	column int
	value  Expr
}

// vector is sparse: it lists its non-zero entries by column.
type vector []entry

// matrix is a list of sparse rows.
type matrix []vector

// merge combines two vectors entry by entry, with Zero for an entry that one lacks.
func merge(a, b vector, combine func(x, y Expr) Expr) vector {
	result := make(vector, 0, max(len(a), len(b)))
	for len(a) > 0 || len(b) > 0 {
		var column int
		var x, y Expr
		takeA := len(b) == 0 || len(a) > 0 && a[0].column <= b[0].column
		takeB := len(a) == 0 || len(b) > 0 && b[0].column <= a[0].column
		if takeA {
			column, x, a = a[0].column, a[0].value, a[1:]
		}
		if takeB {
			column, y, b = b[0].column, b[0].value, b[1:]
		}
		if value := combine(x, y); value != Zero {
			result = append(result, entry{column, value})
		}
	}
	return result
}

// addScaled returns a + factor·b.
func (g *Graph) addScaled(a vector, factor Expr, b vector) vector {
	if factor == Zero || len(b) == 0 {
		return a
	}
	return merge(a, b, func(x, y Expr) Expr {
		if y == Zero {
			return x
		}
		return g.Add(x, g.Mul(factor, y))
	})
}

// dot returns start + vᵀ·x for a dense x.
func (g *Graph) dot(start Expr, v vector, x []Expr) Expr {
	for _, e := range v {
		start = g.Add(start, g.Mul(e.value, x[e.column]))
	}
	return start
}

// times returns a·b, or only its lower triangle.
func (g *Graph) times(a, b matrix, lower bool) matrix {
	product := make(matrix, len(a))
	for i, row := range a {
		for _, e := range row {
			factor := b[e.column]
			if lower {
				factor = factor.upTo(i)
			}
			product[i] = g.addScaled(product[i], e.value, factor)
		}
	}
	return product
}

// mirrored returns the symmetric matrix with this lower triangle.
func (m matrix) mirrored() matrix {
	full := slices.Clone(m)
	for i, row := range m {
		for _, e := range row.upTo(i - 1) {
			full[e.column] = append(slices.Clip(full[e.column]), entry{i, e.value})
		}
	}
	return full
}

func (m matrix) transposed(columns int) matrix {
	result := make(matrix, columns)
	for i, row := range m {
		for _, e := range row {
			result[e.column] = append(result[e.column], entry{i, e.value})
		}
	}
	return result
}

// addCongruence adds the lower triangle of dᵀ·w·d to that in sum. w is
// symmetric and given by its lower triangle.
func (g *Graph) addCongruence(sum, w, d matrix) {
	for r, weighted := range g.times(w.mirrored(), d, false) {
		for _, e := range d[r] {
			sum[e.column] = g.addScaled(sum[e.column], e.value, weighted.upTo(e.column))
		}
	}
}

func sparse(dense []Expr) vector {
	var v vector
	for column, value := range dense {
		if value != Zero {
			v = append(v, entry{column, value})
		}
	}
	return v
}

func (v vector) dense(length int) []Expr {
	dense := make([]Expr, length)
	for _, e := range v {
		dense[e.column] = e.value
	}
	return dense
}

// upTo returns the entries in columns 0 to last.
func (v vector) upTo(last int) vector {
	end, _ := slices.BinarySearchFunc(v, last+1, func(e entry, column int) int { return e.column - column })
	return v[:end:end]
}

// values lists the entries row by row.
func (m matrix) values() []Expr {
	var values []Expr
	for _, row := range m {
		for _, e := range row {
			values = append(values, e.value)
		}
	}
	return values
}

// withValues returns a matrix of the same pattern with other values, less those that are zero.
func (m matrix) withValues(values []Expr) matrix {
	result := make(matrix, len(m))
	for i, row := range m {
		for _, e := range row {
			if values[0] != Zero {
				result[i] = append(result[i], entry{e.column, values[0]})
			}
			values = values[1:]
		}
	}
	return result
}
