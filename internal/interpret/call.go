package interpret

import (
	"math"
	"unsafe"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// call is an operation that is no multiply-add.
type call struct {
	kind        kind
	to, a, b, c register
	// function belongs to the kind general, and base to fetch.
	function func(a, b float64) float64
	base     int
}

// kind picks a loop. The common operations have their own.
type kind uint8

const (
	nothing kind = iota
	divide
	root
	exponential
	sincos // writes the sine to the register to, and the cosine to c
	choose
	fetch
	general
)

// apply works on the first count lanes of registers of some width.
func (c *call) apply(r unsafe.Pointer, width, count int, f *kernel.Frame) {
	to, a := unsafe.Slice(at(r, int(c.to)*width), count), unsafe.Slice(at(r, int(c.a)*width), count)
	b, third := unsafe.Pointer(at(r, int(c.b)*width)), unsafe.Pointer(at(r, int(c.c)*width))
	switch c.kind {
	case nothing:
	case divide:
		for i, x := range a {
			to[i] = x / *at(b, i)
		}
	case root:
		for i, x := range a {
			to[i] = math.Sqrt(x)
		}
	case exponential:
		for i, x := range a {
			to[i] = kernel.Exp(x)
		}
	case sincos:
		for i, x := range a {
			to[i], *at(third, i) = kernel.Sincos(x)
		}
	case choose:
		for i, x := range a {
			to[i] = kernel.Select(x != 0, *at(b, i), *at(third, i))
		}
	case fetch:
		for i, x := range a {
			to[i] = f.Input[c.base+int(x)]
		}
	case general:
		for i, x := range a {
			to[i] = c.function(x, *at(b, i))
		}
	}
}
