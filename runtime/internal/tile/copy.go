package tile

import (
	"unsafe"
)

// Copy moves elements between a list and tiles.
type Copy struct {
	Unit
	// A term's left is the place to read, and its right the place to write. runs stand for four in a row.
	runs, singles []term
	from, to      int32
}

// Add appends an element.
func (c *Copy) Add(to, from int) {
	c.singles = append(c.singles, term{int32(from), int32(to)})
	c.from, c.to = max(c.from, int32(from)+1), max(c.to, int32(to)+1)
	if len(c.singles) < Side {
		return
	}
	last := c.singles[len(c.singles)-Side:]
	for i, t := range last {
		if t != (term{last[0].left + int32(i), last[0].right + int32(i)}) {
			return
		}
	}
	c.runs, c.singles = append(c.runs, last[0]), c.singles[:len(c.singles)-Side]
}

// Run copies.
func (c *Copy) Run(to, from []float64) {
	if c.avx2 {
		copyAVX2(c.runs, c.singles, to[:c.to], from[:c.from])
		return
	}
	target, source := base(to[:c.to]), base(from[:c.from])
	for _, t := range c.runs {
		to, from := (*[2][2]float64)(target.at(t.right).first), (*[2][2]float64)(source.at(t.left).first)
		to[0] = from[0] // Go calls a function to copy more at once
		to[1] = from[1]
	}
	for _, t := range c.singles {
		*(*uint64)(target.at(t.right).first) = *(*uint64)(source.at(t.left).first)
	}
}

// array is one whose length has been checked.
type array struct{ first unsafe.Pointer }

func base(a []float64) array { return array{unsafe.Pointer(unsafe.SliceData(a))} }

func (a array) skip(i int) array { return array{unsafe.Add(a.first, 8*i)} }

func (a array) at(i int32) array { return a.skip(int(i)) }

func (a array) eight() *[2 * Side]float64 { return (*[2 * Side]float64)(a.first) }

func (a array) two(i int32) *[2]float64 { return (*[2]float64)(a.at(i).first) }

func (a array) four(i int32) *[Side]float64 { return (*[Side]float64)(a.at(i).first) }

func (a array) tile(i int32) *[Size]float64 { return (*[Size]float64)(a.at(i).first) }

// NewArray returns zeros that begin at a line of the cache, so that no row of a tile lies across two.
func NewArray(length int) []float64 {
	const line = 8
	a := make([]float64, length+line)
	skip := int(-uintptr(unsafe.Pointer(&a[0])) / 8 % line)
	return a[skip : skip+length : skip+length]
}

// Prefetch asks for values that will soon be read. In plain Go it does nothing.
func (u Unit) Prefetch(values []float64) {
	if u.avx2 {
		prefetchAVX2(values)
	}
}
