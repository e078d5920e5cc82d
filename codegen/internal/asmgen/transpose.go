package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// stride is the distance between rows in bytes, and three times that.
type stride struct{ one, three reg.Register }

func (a assembler) stride(parameter string) stride {
	one := a.integer(parameter)
	a.SHLQ(operand.U8(3), one)
	return stride{one, a.address(operand.Mem{Base: one, Index: one, Scale: 2})}
}

// row addresses one of the four rows of a block, or the first of the block below.
func (s stride) row(block reg.Register, i int) operand.Mem {
	switch i {
	case 0:
		return operand.Mem{Base: block}
	case 3:
		return operand.Mem{Base: block, Index: s.three, Scale: 1}
	default:
		return operand.Mem{Base: block, Index: s.one, Scale: uint8(i)}
	}
}

// loadColumns returns the columns of a block of four by four.
func (a assembler) loadColumns(block reg.Register, s stride) (columns [lanes]reg.VecVirtual) {
	for j := 0; j < lanes; j += 2 {
		pairs := [2]reg.VecVirtual{a.YMM(), a.YMM()}
		for i, pair := range pairs {
			a.VMOVUPD(s.row(block, i).Offset(j*floatSize), pair.AsX())
			a.VINSERTF128(operand.U8(1), s.row(block, i+2).Offset(j*floatSize), pair, pair)
		}
		columns[j], columns[j+1] = a.YMM(), a.YMM()
		a.VUNPCKLPD(pairs[1], pairs[0], columns[j])
		a.VUNPCKHPD(pairs[1], pairs[0], columns[j+1])
	}
	return columns
}

// transposeBlock moves from right and to down by one block afterwards.
func (a assembler) transposeBlock(from, to reg.Register, fromStride, toStride stride) {
	for i, column := range a.loadColumns(from, fromStride) {
		a.VMOVUPD(column, toStride.row(to, i))
	}
	a.ADDQ(operand.U8(vectorSize), from)
	a.LEAQ(toStride.row(to, lanes), to)
}

// nextBand moves source down and result right by one block, and repeats while rows are left.
func (a assembler) nextBand(source, result, rows reg.Register, s stride) {
	a.LEAQ(s.row(source, lanes), source)
	a.ADDQ(operand.U8(vectorSize), result)
	a.SUBQ(operand.U8(lanes), rows)
	a.JG(operand.LabelRef("band"))
	a.finish()
}

func (a assembler) transpose() {
	a.begin("transposeAVX2", "(result, source []float64, rows, columns int)")
	result, source, rows := a.pointer("result"), a.pointer("source"), a.integer("rows")
	resultStride, sourceStride := a.stride("rows"), a.stride("columns")

	a.Label("band")
	from, to := a.address(operand.Mem{Base: source}), a.address(operand.Mem{Base: result})
	end := a.address(sourceStride.row(source, 1))
	a.Label("block")
	a.transposeBlock(from, to, sourceStride, resultStride)
	a.CMPQ(from, end)
	a.JB(operand.LabelRef("block"))
	a.nextBand(source, result, rows, sourceStride)
}

func (a assembler) mirror() {
	a.begin("mirrorAVX2", "(m []float64, size int)")
	lower, upper, rows, s := a.pointer("m"), a.pointer("m"), a.integer("size"), a.stride("size")

	a.Label("band")
	from, to := a.address(operand.Mem{Base: lower}), a.address(operand.Mem{Base: upper})
	a.Label("block")
	a.CMPQ(from, to)
	a.JE(operand.LabelRef("diagonal"))
	a.transposeBlock(from, to, s, s)
	a.JMP(operand.LabelRef("block"))

	a.Label("diagonal")
	columns := a.loadColumns(from, s)
	for i, column := range columns[:lanes-1] {
		a.VBLENDPD(operand.U8(1<<(i+1)-1), s.row(from, i), column, column)
		a.VMOVUPD(column, s.row(from, i))
	}
	a.nextBand(lower, upper, rows, s)
}
