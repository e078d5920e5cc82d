// Package tile multiplies matrices that are stored in tiles of four by four, in
// AVX2 or in plain Go. Only the tiles that can hold something exist, so the same
// kernels serve dense and sparse matrices. Work is planned once, from the
// patterns, and then run with any values.
package tile

import "iter"

const (
	// Side is the number of a tile's rows and of its columns.
	Side = 4
	// Size is the number of its elements, which go by rows.
	Size = Side * Side
	// absent is the place of a tile that does not exist.
	absent = -1
)

// Count returns how many tiles cover a length.
func Count(length int) int { return (length + Side - 1) / Side }

// Pad rounds a length up to whole tiles.
func Pad(length int) int { return Count(length) * Side }

// mask has a bit for each element of a tile.
type mask uint16

const full mask = 1<<Size - 1

func (m mask) row(i int) mask { return m >> (Side * i) & (1<<Side - 1) }

// rows has a bit for each row that has an element in the given columns.
func (m mask) rows(columns mask) mask {
	m &= columns * 0x1111
	m |= m >> 1
	m = (m | m>>2) & 0x1111
	return (m | m>>3 | m>>6 | m>>9) & 0xf
}

func (m mask) transposed() mask {
	t := (m ^ m>>3) & 0x0a0a
	m ^= t ^ t<<3
	t = (m ^ m>>6) & 0x00cc
	return m ^ t ^ t<<6
}

// Matrix says which elements a matrix has, and where its tiles lie in some array. It is a view: copies share that.
type Matrix struct {
	// Down and Across count the tiles.
	Down, Across int
	stride       int
	masks        []mask
	places       []int32
}

// NewMatrix returns a matrix with no elements.
func NewMatrix(rows, columns int) Matrix {
	down, across := Count(rows), Count(columns)
	return Matrix{down, across, across, make([]mask, down*across), make([]int32, down*across)}
}

// Dense returns a matrix with all its elements.
func Dense(rows, columns int) Matrix {
	m := NewMatrix(rows, columns)
	m.Fill(0, rows, 0, columns)
	return m
}

// Set gives the matrix an element.
func (m Matrix) Set(row, column int) {
	m.masks[row/Side*m.stride+column/Side] |= 1 << (row%Side*Side + column%Side)
}

// Fill gives it those in some rows and columns.
func (m Matrix) Fill(top, bottom, left, right int) {
	for row := top; row < bottom; row++ {
		for column := left; column < right; column++ {
			m.Set(row, column)
		}
	}
}

// Has reports whether the matrix has an element.
func (m Matrix) Has(row, column int) bool {
	return m.mask(row/Side, column/Side)>>(row%Side*Side+column%Side)&1 != 0
}

// At returns the place of an element.
func (m Matrix) At(row, column int) int {
	return int(m.place(row/Side, column/Side)) + row%Side*Side + column%Side
}

func (m Matrix) mask(i, j int) mask { return m.masks[i*m.stride+j] }

func (m Matrix) place(i, j int) int32 {
	if m.masks == nil || m.mask(i, j) == 0 {
		return absent
	}
	return m.places[i*m.stride+j]
}

// Part returns a view of some tiles.
func (m Matrix) Part(top, bottom, left, right int) Matrix {
	first := min(top*m.stride+left, len(m.masks))
	return Matrix{bottom - top, right - left, m.stride, m.masks[first:], m.places[first:]}
}

// Rows returns a view of some rows of tiles.
func (m Matrix) Rows(top, bottom int) Matrix { return m.Part(top, bottom, 0, m.Across) }

// Columns returns a view of some columns of tiles.
func (m Matrix) Columns(left, right int) Matrix { return m.Part(0, m.Down, left, right) }

// tiles visits those that exist, by rows.
func (m Matrix) tiles() iter.Seq2[int, int] {
	return func(yield func(i, j int) bool) {
		for i := range m.Down {
			for j := range m.Across {
				if m.mask(i, j) != 0 && !yield(i, j) {
					return
				}
			}
		}
	}
}

// Elements visits them by rows.
func (m Matrix) Elements() iter.Seq2[int, int] {
	return func(yield func(row, column int) bool) {
		for row := range m.Down * Side {
			for j := range m.Across {
				for bits, column := m.mask(row/Side, j).row(row%Side), j*Side; bits != 0; bits, column = bits>>1, column+1 {
					if bits&1 != 0 && !yield(row, column) {
						return
					}
				}
			}
		}
	}
}

// Tiles counts those that exist.
func (m Matrix) Tiles() (count int) {
	for range m.tiles() {
		count++
	}
	return count
}

// Space hands out the places in an array. Its value is the length so far.
type Space int

// Take returns the place of some elements.
func (s *Space) Take(length int) int {
	*s += Space(length)
	return int(*s) - length
}

// Place gives a matrix's tiles their places, by rows, and returns it.
func (s *Space) Place(m Matrix) Matrix {
	for i, j := range m.tiles() {
		m.places[i*m.stride+j] = int32(s.Take(Size))
	}
	return m
}

// PlaceSpread is Place with an odd number of tiles from row to row, so that a column does not crowd one set of the cache.
func (s *Space) PlaceSpread(m Matrix) Matrix {
	for i := range m.Down {
		first := *s
		s.Place(m.Rows(i, i+1))
		if (*s-first)%(4*Size) == 0 && *s-first > 4*Size {
			s.Take(Size)
		}
	}
	return m
}

// PlaceByColumns is Place in the order in which a product reads its left factor.
func (s *Space) PlaceByColumns(m Matrix) Matrix {
	for j := range m.Across {
		s.Place(m.Columns(j, j+1))
	}
	return m
}
