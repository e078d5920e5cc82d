// Package vec has the passes over long vectors that an interior-point
// iteration is made of. Each is a loop in Go, from which asmgen makes its AVX2.
//
// The first vector of a call, or its slots, set the length; the others may be
// longer. A result may be one of the operands.
package vec

import (
	"math"

	"github.com/ocpc/ocpc/runtime/kernel"
)

//go:generate go run ../../../codegen/internal/asmgen vec

const lanes = 4

// Unit runs the passes with the instructions that it was made for.
type Unit struct{ avx2 bool }

// Plain is the portable unit, for what is to be the same on every processor.
var Plain Unit

// NewUnit returns the fastest unit for this processor, or else the portable one.
func NewUnit(portable bool) Unit { return Unit{avx2: !portable && kernel.HasAVX2()} }

// Larger is max without that function's costly care for NaN, which it ignores in x.
func Larger(most, x float64) float64 {
	if x > most {
		return x
	}
	return most
}

// Fill sets every element.
func (u Unit) Fill(to []float64, value float64) {
	if u.avx2 {
		fillAVX2(to, value)
		return
	}
	for i := range to {
		to[i] = value
	}
}

// Scale writes factor·a.
func (u Unit) Scale(to []float64, factor float64, a []float64) {
	a = a[:len(to)]
	if u.avx2 {
		scaleAVX2(to, factor, a)
		return
	}
	for i := range to {
		to[i] = factor * a[i]
	}
}

// AddScaled writes a + factor·b.
func (u Unit) AddScaled(to, a []float64, factor float64, b []float64) {
	a, b = a[:len(to)], b[:len(to)]
	if u.avx2 {
		addScaledAVX2(to, a, factor, b)
		return
	}
	for i := range to {
		to[i] = a[i] + factor*b[i]
	}
}

// AddProduct writes a + factor·b·c.
func (u Unit) AddProduct(to, a []float64, factor float64, b, c []float64) {
	a, b, c = a[:len(to)], b[:len(to)], c[:len(to)]
	if u.avx2 {
		addProductAVX2(to, a, factor, b, c)
		return
	}
	for i := range to {
		to[i] = a[i] + factor*b[i]*c[i]
	}
}

// Multiply writes a·b.
func (u Unit) Multiply(to, a, b []float64) {
	a, b = a[:len(to)], b[:len(to)]
	if u.avx2 {
		multiplyAVX2(to, a, b)
		return
	}
	for i := range to {
		to[i] = a[i] * b[i]
	}
}

// Invert writes 1/a.
func (u Unit) Invert(to, a []float64) {
	a = a[:len(to)]
	if u.avx2 {
		invertAVX2(to, a)
		return
	}
	for i := range to {
		to[i] = 1 / a[i]
	}
}

// Blend writes a + weight·(b - a). The operands may be later parts of the result.
func (u Unit) Blend(to, a []float64, weight float64, b []float64) {
	a, b = a[:len(to)], b[:len(to)]
	if u.avx2 {
		blendAVX2(to, a, weight, b)
		return
	}
	for i := range to {
		to[i] = a[i] + weight*(b[i]-a[i])
	}
}

// Raise lifts each element to the size of a's, where that is larger and finite.
func (u Unit) Raise(to, a []float64) {
	a = a[:len(to)]
	if u.avx2 {
		raiseAVX2(to, a)
		return
	}
	for i := range to {
		to[i] = Larger(to[i], math.Abs(a[i])+0*a[i])
	}
}
