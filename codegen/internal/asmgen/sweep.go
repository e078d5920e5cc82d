package main

import (
	"log"
	"math"

	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// unrolled is the number of vectors in one turn of a sweep.
const unrolled = 2

// sweep is one vector's share of a loop over the elements of some slices.
type sweep struct {
	assembler
	pointers map[string]reg.Register
	index    reg.Register
	part     int
}

// eachVector writes a loop over the named slices. The length of the first is a positive number of whole turns.
func (a assembler) eachVector(slices []string, body func(sweep)) {
	s, length := sweep{assembler: a, pointers: map[string]reg.Register{}, index: a.GP64()}, a.length(slices[0])
	for _, name := range slices {
		s.pointers[name] = a.pointer(name)
	}
	a.XORQ(s.index, s.index)
	a.Label("turn")
	for s.part = range unrolled {
		body(s)
	}
	a.ADDQ(operand.U8(unrolled*lanes), s.index)
	a.CMPQ(s.index, length)
	a.JB(operand.LabelRef("turn"))
}

func (s sweep) at(name string) operand.Mem {
	return element(s.pointers[name], s.index).Offset(s.part * vectorSize)
}

func (s sweep) load(name string) reg.VecVirtual { return s.loadVector(s.at(name)) }

func (a assembler) loadVector(m operand.Mem) reg.VecVirtual {
	v := a.YMM()
	a.VMOVUPD(m, v)
	return v
}

// apply returns x ∘ y in a new register.
func (a assembler) apply(instruction func(...operand.Op), x reg.VecVirtual, y operand.Op) reg.VecVirtual {
	v := a.YMM()
	instruction(y, x, v)
	return v
}

// addProduct adds x·y to sum.
func (a assembler) addProduct(sum, x reg.VecVirtual, y operand.Op) { a.VFMADD231PD(y, x, sum) }

// place is the address of a parameter or result, for the instructions that avo's Load and Store do not use.
func (a assembler) place(c gotypes.Component) operand.Mem {
	basic, err := c.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return basic.Addr
}

// scalar returns a float parameter in every lane.
func (a assembler) scalar(name string) reg.VecVirtual {
	v := a.YMM()
	a.VBROADCASTSD(a.place(a.Param(name)), v)
	return v
}

// pattern returns some bits in every lane.
func (a assembler) pattern(bits uint64) reg.VecVirtual {
	r, v := a.GP64(), a.YMM()
	a.MOVQ(operand.U64(bits), r)
	a.VMOVQ(r, v.AsX())
	a.VBROADCASTSD(v.AsX(), v)
	return v
}

func (a assembler) constant(x float64) reg.VecVirtual { return a.pattern(math.Float64bits(x)) }

// magnitude returns the mask that clears a sign.
func (a assembler) magnitude() reg.VecVirtual { return a.pattern(math.MaxInt64) }

// total combines all the values of a sweep by one instruction.
type total struct {
	assembler
	combine func(...operand.Op)
	parts   [unrolled]reg.VecVirtual
}

func (a assembler) newTotal(combine func(...operand.Op), start float64) total {
	t := total{assembler: a, combine: combine}
	for i := range t.parts {
		t.parts[i] = a.constant(start)
	}
	return t
}

// add takes a value in. A maximum ignores it if it is NaN.
func (t total) add(part int, value reg.VecVirtual) { t.combine(t.parts[part], value, t.parts[part]) }

func (t total) vector() reg.VecVirtual { return t.apply(t.combine, t.parts[0], t.parts[1]) }

// combineLanes leaves the result in the first.
func (a assembler) combineLanes(combine func(...operand.Op), v reg.VecVirtual) {
	other := a.XMM()
	a.VEXTRACTF128(operand.U8(1), v, other)
	combine(other, v.AsX(), v.AsX())
	a.VUNPCKHPD(v.AsX(), v.AsX(), other)
	combine(other, v.AsX(), v.AsX())
}

// give combines the lanes into a result of the function.
func (t total) give(result string) {
	v := t.vector()
	t.combineLanes(t.combine, v)
	t.VMOVSD(v.AsX(), t.place(t.Return(result)))
}

// mergeInto combines the lanes with the first elements of a slice.
func (t total) mergeInto(slice string) {
	first := operand.Mem{Base: t.pointer(slice)}
	t.VMOVUPD(t.apply(t.combine, t.vector(), first), first)
}
