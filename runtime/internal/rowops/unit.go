package rowops

import "github.com/ocpc/ocpc/runtime/kernel"

//go:generate go run ../../../codegen/internal/asmgen rowops

// Unit runs the operations with the instructions that it was made for.
type Unit struct{ avx2 bool }

// NewUnit returns the fastest unit for this processor, or else the portable one.
func NewUnit(portable bool) Unit { return Unit{avx2: !portable && kernel.HasAVX2()} }

// Multiply runs a product of the sparse matrix with the given values and the
// dense matrix source. The result may share source's array if no row that is
// written is also read.
func (u Unit) Multiply(p *Product, result, values, source []float64) {
	result, values, source = result[:p.needs.result], values[:p.needs.values], source[:p.needs.source]
	if !u.avx2 {
		p.multiply(result, values, source)
		return
	}
	if len(p.jobs) > 0 {
		multiplyAVX2(p.jobs, p.terms, result, values, source, p.mode)
	}
	if len(p.blocks) > 0 {
		multiplyBlocksAVX2(p.blocks, p.terms, result, values, source, p.mode)
	}
}

// MultiplyVector sets result to start plus the product of the sparse matrix
// with the given values and the vector source, which must not overlap result.
func (u Unit) MultiplyVector(s *Sparse, result, start, values, source []float64) {
	result, start = result[:s.needs.result], start[:s.needs.result]
	values, source = values[:s.needs.values], source[:s.needs.source]
	if u.avx2 {
		multiplyVectorAVX2(s.spans, s.terms, result, start, values, source)
	} else {
		multiplyVector(s.spans, s.terms, result, start, values, source)
	}
	u.Multiply(&s.columns, result, source, values)
}

// Transpose writes the transpose of source to result. Both sizes are padded ones.
func (u Unit) Transpose(result, source []float64, rows, columns int) {
	result, source = result[:rows*columns], source[:rows*columns]
	switch {
	case len(source) == 0:
	case u.avx2:
		transposeAVX2(result, source, rows, columns)
	default:
		transpose(result, source, rows, columns)
	}
}

// Mirror copies the lower triangle of a square matrix of a padded size to the upper.
func (u Unit) Mirror(m []float64, size int) {
	m = m[:size*size]
	switch {
	case size == 0:
	case u.avx2:
		mirrorAVX2(m, size)
	default:
		mirror(m, size)
	}
}
