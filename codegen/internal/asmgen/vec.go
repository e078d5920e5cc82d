package main

import (
	"github.com/mmcloughlin/avo/operand"
)

// passes writes the assembly of the loops of package vec.
func (a assembler) passes() {
	for _, loop := range findLoops(a.dir) {
		a.vectorise(loop)
	}
}

func (a assembler) splitProduct() {
	a.begin("splitProductAVX2", "(a []float64) (fraction float64, exponents int64)")
	fraction, exponents := a.newTotal(a.VMULPD, 1), a.newTotal(a.VPADDQ, 0)
	fractionBits, one := a.pattern(1<<52-1), a.constant(1)
	a.eachVector([]string{"a"}, func(s sweep) {
		x := s.load("a")
		exponents.add(s.part, a.apply(a.VPSRLQ, x, operand.U8(52)))
		fraction.add(s.part, a.apply(a.VORPD, a.apply(a.VANDPD, x, fractionBits), one))
	})
	fraction.give("fraction")
	exponents.give("exponents")
	a.finish()
}

// columns takes the sizes in four columns of a matrix, over a positive and even
// number of rows, into their maxima and sums so far.
func (a assembler) columns() {
	a.begin("columnSizesAVX2", "(largest, sums, matrix []float64, stride, rows int)")
	row, rows, stride := a.pointer("matrix"), a.integer("rows"), a.integer("stride")
	a.SHLQ(operand.U8(3), stride)
	largest, sums, magnitude := a.newTotal(a.VMAXPD, 0), a.newTotal(a.VADDPD, 0), a.magnitude()
	a.Label("pair")
	for part := range unrolled {
		size := a.apply(a.VANDPD, magnitude, operand.Mem{Base: row})
		a.ADDQ(stride, row)
		largest.add(part, size)
		sums.add(part, size)
	}
	a.SUBQ(operand.U8(unrolled), rows)
	a.JG(operand.LabelRef("pair"))
	largest.mergeInto("largest")
	sums.mergeInto("sums")
	a.finish()
}
