package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (a assembler) elementwise() {
	a.begin("fillAVX2", "(to []float64, value float64)")
	value := a.scalar("value")
	a.eachVector([]string{"to"}, func(s sweep) { s.store("to", value) })
	a.finish()

	a.begin("scaleAVX2", "(to []float64, factor float64, a []float64)")
	factor := a.scalar("factor")
	a.eachVector([]string{"to", "a"}, func(s sweep) { s.store("to", a.apply(a.VMULPD, factor, s.at("a"))) })
	a.finish()

	a.begin("addScaledAVX2", "(to, a []float64, factor float64, b []float64)")
	factor = a.scalar("factor")
	a.eachVector([]string{"to", "a", "b"}, func(s sweep) { s.store("to", a.addProduct(s.load("a"), factor, s.at("b"))) })
	a.finish()

	a.begin("addProductAVX2", "(to, a []float64, factor float64, b, c []float64)")
	factor = a.scalar("factor")
	a.eachVector([]string{"to", "a", "b", "c"}, func(s sweep) {
		s.store("to", a.addProduct(s.load("a"), a.apply(a.VMULPD, factor, s.at("b")), s.at("c")))
	})
	a.finish()

	a.begin("multiplyAVX2", "(to, a, b []float64)")
	a.eachVector([]string{"to", "a", "b"}, func(s sweep) { s.store("to", a.apply(a.VMULPD, s.load("a"), s.at("b"))) })
	a.finish()

	a.begin("invertAVX2", "(to, a []float64)")
	one := a.constant(1)
	a.eachVector([]string{"to", "a"}, func(s sweep) { s.store("to", a.apply(a.VDIVPD, one, s.at("a"))) })
	a.finish()

	a.begin("gatherAVX2", "(to, start, signs []float64, at []int32, from []float64)")
	a.eachVector([]string{"to", "start", "signs", "at", "from"}, func(s sweep) {
		s.store("to", a.addProduct(s.load("start"), s.gather("from", "at"), s.at("signs")))
	})
	a.finish()
}

// gather loads lane by lane, which on many processors is faster than VGATHERDPD.
func (s sweep) gather(from, indices string) reg.VecVirtual {
	const indexSize = 4
	halves := [2]reg.VecVirtual{s.YMM(), s.YMM()}
	for lane := range lanes {
		index, half := s.GP64(), halves[lane/2].AsX()
		s.MOVL(operand.Mem{Base: s.pointers[indices], Index: s.index, Scale: indexSize, Disp: (s.part*lanes + lane) * indexSize}, index.As32())
		if lane%2 == 0 {
			s.VMOVSD(element(s.pointers[from], index), half)
		} else {
			s.VMOVHPD(element(s.pointers[from], index), half, half)
		}
	}
	s.VINSERTF128(operand.U8(1), halves[1].AsX(), halves[0], halves[0])
	return halves[0]
}

func (a assembler) reductions() {
	both := []string{"a", "b"}

	a.begin("dotAVX2", "(a, b []float64) (sum float64)")
	sum := a.newTotal(a.VADDPD, 0)
	a.eachVector(both, func(s sweep) { sum.add(s.part, a.apply(a.VMULPD, s.load("a"), s.at("b"))) })
	sum.give("sum")
	a.finish()

	a.begin("sizesAVX2", "(a, b []float64) (largest, sum float64)")
	largest, sum, magnitude := a.newTotal(a.VMAXPD, 0), a.newTotal(a.VADDPD, 0), a.magnitude()
	a.eachVector(both, func(s sweep) {
		size := a.apply(a.VMULPD, a.apply(a.VANDPD, magnitude, s.at("a")), s.at("b"))
		largest.add(s.part, size)
		sum.add(s.part, size)
	})
	largest.give("largest")
	sum.give("sum")
	a.finish()

	a.begin("timesZeroAVX2", "(a []float64) (zeroOrNaN float64)")
	bits, zero := a.newTotal(a.VORPD, 0), a.constant(0)
	a.eachVector([]string{"a"}, func(s sweep) { bits.add(s.part, a.apply(a.VMULPD, zero, s.at("a"))) })
	bits.give("zeroOrNaN")
	a.finish()

	a.begin("sumOfQuotientsAVX2", "(a, b []float64) (sum float64)")
	sum = a.newTotal(a.VADDPD, 0)
	a.eachVector(both, func(s sweep) { sum.add(s.part, a.apply(a.VDIVPD, s.load("a"), s.at("b"))) })
	sum.give("sum")
	a.finish()
}

func (a assembler) interior() {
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

	a.begin("stepSlacksAVX2", "(step, slack, dualStep, perDual, target []float64) (slackRate, dualRate float64)")
	slackRate, dualRate := a.newTotal(a.VMINPD, 0), a.newTotal(a.VMINPD, 0)
	a.eachVector([]string{"step", "slack", "dualStep", "perDual", "target"}, func(s sweep) {
		slack, perDual := s.load("slack"), s.load("perDual")
		rate := a.apply(a.VMULPD, perDual, s.at("dualStep"))
		dualRate.add(s.part, rate)
		a.VFMADD213PD(slack, slack, rate)
		a.VFMSUB231PD(s.at("target"), perDual, rate)
		s.store("step", rate)
		slackRate.add(s.part, a.apply(a.VDIVPD, rate, slack))
	})
	slackRate.give("slackRate")
	dualRate.give("dualRate")
	a.finish()
}

// columns takes the sizes in four columns of a matrix, over a positive and even
// number of rows, into their maxima and sums so far.
func (a assembler) columns() {
	a.begin("columnSizesAVX2", "(largest, sums, matrix []float64, stride, rows int)")
	row, rows, s := a.pointer("matrix"), a.integer("rows"), a.stride("stride")
	largest, sums, magnitude := a.newTotal(a.VMAXPD, 0), a.newTotal(a.VADDPD, 0), a.magnitude()
	a.Label("pair")
	for part := range unrolled {
		size := a.apply(a.VANDPD, magnitude, s.row(row, part))
		largest.add(part, size)
		sums.add(part, size)
	}
	a.LEAQ(s.row(row, unrolled), row)
	a.SUBQ(operand.U8(unrolled), rows)
	a.JG(operand.LabelRef("pair"))
	largest.mergeInto("largest")
	sums.mergeInto("sums")
	a.finish()
}
