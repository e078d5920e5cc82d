package tile

// These work out which elements a result has. What they return has no places yet, unless it says so.

// Clone returns a matrix with the same elements in the same places, whose pattern can change on its own.
func (m Matrix) Clone() Matrix {
	clone := NewMatrix(m.Down*Side, m.Across*Side)
	for i, j := range m.tiles() {
		clone.masks[i*clone.stride+j], clone.places[i*clone.stride+j] = m.mask(i, j), m.place(i, j)
	}
	return clone
}

// Transposed returns the pattern of the transpose.
func (m Matrix) Transposed() Matrix {
	t := NewMatrix(m.Across*Side, m.Down*Side)
	for i, j := range m.tiles() {
		t.masks[j*t.stride+i] = m.mask(i, j).transposed()
	}
	return t
}

// Lower returns the lower triangle, in the same places.
func (m Matrix) Lower() Matrix {
	const triangle = 0b1111_0111_0011_0001
	lower := m.Clone()
	for i, j := range m.tiles() {
		if j > i {
			lower.masks[i*lower.stride+j] = 0
		} else if j == i {
			lower.masks[i*lower.stride+j] &= triangle
		}
	}
	return lower
}

// Whole returns the matrix with every element of the tiles that it has.
func (m Matrix) Whole() Matrix {
	whole := m.Clone()
	for i, j := range m.tiles() {
		whole.masks[i*whole.stride+j] = full
	}
	return whole
}

// Include adds the elements of another matrix, and reports whether any was new.
func (m Matrix) Include(other Matrix) (grew bool) {
	for i, j := range other.tiles() {
		grew = grew || other.mask(i, j)&^m.mask(i, j) != 0
		m.masks[i*m.stride+j] |= other.mask(i, j)
	}
	return grew
}

// IncludeProduct adds the elements of aᵀ·b.
func (m Matrix) IncludeProduct(a, b Matrix) {
	var columns []int
	for k := range a.Down {
		if columns = columns[:0]; a.Rows(k, k+1).Tiles() == 0 {
			continue
		}
		for _, j := range b.Rows(k, k+1).tiles() {
			columns = append(columns, j)
		}
		for _, i := range a.Rows(k, k+1).tiles() {
			// A row of b goes to each row of the result at which its factor has a 1.
			var spread [Side]mask
			for r, t := 0, a.mask(k, i).transposed(); r < Side; r++ {
				spread[r] = t >> r & 0x1111
			}
			row := m.masks[i*m.stride:]
			for _, j := range columns {
				if row[j] != full {
					t := b.mask(k, j)
					row[j] |= spread[0]*t.row(0) | spread[1]*t.row(1) | spread[2]*t.row(2) | spread[3]*t.row(3)
				}
			}
		}
	}
}

// Symmetric returns the pattern of a symmetric matrix from that of a triangle.
func (m Matrix) Symmetric() Matrix {
	full := m.Transposed()
	full.Include(m)
	return full
}

// Identity returns a diagonal matrix whose tiles all share one place.
func Identity(size, place int) Matrix {
	m := NewMatrix(size, size)
	for i := range size {
		m.Set(i, i)
		m.places[i/Side*(m.stride+1)] = int32(place)
	}
	return m
}
