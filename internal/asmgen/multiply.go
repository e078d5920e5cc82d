package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layouts of rowops.job and rowops.Term.
const (
	jobAt = 4 * iota
	jobColumn
	jobWidth
	jobFirst
	jobEnd
	jobSize

	termValue, termSource, termSize = 0, 4, 8

	widestJob = 8 // vectors
)

// stretch holds the registers of the job at hand.
type stretch struct {
	term, end, values, source, result, mode reg.Register
}

func (a assembler) multiply() {
	a.begin("multiplyAVX2", "(jobs []job, terms []Term, result, values, source []float64, mode Mode)")
	job, left, terms := a.pointer("jobs"), a.length("jobs"), a.pointer("terms")
	result, source := a.pointer("result"), a.pointer("source")
	s := stretch{values: a.pointer("values"), mode: a.Load(a.Param("mode"), a.GP8())}

	a.Label("job")
	s.term, s.end = a.address(element(terms, a.field(job, jobFirst))), a.address(element(terms, a.field(job, jobEnd)))
	s.result, s.source = a.address(element(result, a.field(job, jobAt))), a.address(element(source, a.field(job, jobColumn)))
	a.dispatch(s, a.field(job, jobWidth), 1, widestJob)

	a.Label("next")
	a.ADDQ(operand.U8(jobSize), job)
	a.DECQ(left)
	a.JNZ(operand.LabelRef("job"))
	a.finish()
}

// dispatch finds by bisection the loop for a width of least to most vectors.
func (a assembler) dispatch(s stretch, width reg.Register, least, most int) {
	if least == most {
		a.sumTerms(s, least)
		return
	}
	middle := (least + most) / 2
	wider := fmt.Sprintf("over%d", middle)
	a.CMPQ(width, operand.U8(middle*lanes))
	a.JA(operand.LabelRef(wider))
	a.dispatch(s, width, least, middle)
	a.Label(wider)
	a.dispatch(s, width, middle+1, most)
}

func (a assembler) sumTerms(s stretch, vectors int) {
	loop, test, store := fmt.Sprint("term", vectors), fmt.Sprint("test", vectors), fmt.Sprint("store", vectors)
	sums := make([]reg.VecVirtual, vectors)
	for i := range sums {
		sums[i] = a.YMM()
		a.VXORPD(sums[i], sums[i], sums[i])
	}
	a.TESTB(s.mode, s.mode)
	a.JZ(operand.LabelRef(test))
	for i, sum := range sums {
		a.VMOVUPD(operand.Mem{Base: s.result, Disp: i * vectorSize}, sum)
	}
	a.Label(test)
	a.CMPQ(s.term, s.end)
	a.JAE(operand.LabelRef(store))

	a.Label(loop)
	value, row := a.YMM(), a.address(element(s.source, a.field(s.term, termSource)))
	a.VBROADCASTSD(element(s.values, a.field(s.term, termValue)), value)
	for i, sum := range sums {
		a.VFMADD231PD(operand.Mem{Base: row, Disp: i * vectorSize}, value, sum)
	}
	a.nextTerm(s.term, s.end, loop)

	a.Label(store)
	for i, sum := range sums {
		a.VMOVUPD(sum, operand.Mem{Base: s.result, Disp: i * vectorSize})
	}
	a.JMP(operand.LabelRef("next"))
}

func (a assembler) nextTerm(term, end reg.Register, loop string) {
	a.ADDQ(operand.U8(termSize), term)
	a.CMPQ(term, end)
	a.JB(operand.LabelRef(loop))
}

func (a assembler) multiplyVector() {
	a.begin("multiplyVectorAVX2", "(ends []uint32, terms []Term, result, start, values, source []float64)")
	ends, rows, terms, term := a.pointer("ends"), a.length("ends"), a.pointer("terms"), a.pointer("terms")
	result, start, values, source := a.pointer("result"), a.pointer("start"), a.pointer("values"), a.pointer("source")
	row, sum, value := a.GP64(), a.XMM(), a.XMM()
	a.XORQ(row, row)
	a.JMP(operand.LabelRef("test"))

	a.Label("row")
	end := a.address(element(terms, a.field(ends, 0)))
	a.VMOVSD(element(start, row), sum)
	a.CMPQ(term, end)
	a.JAE(operand.LabelRef("store"))
	a.Label("term")
	a.VMOVSD(element(values, a.field(term, termValue)), value)
	a.VFMADD231SD(element(source, a.field(term, termSource)), value, sum)
	a.nextTerm(term, end, "term")

	a.Label("store")
	a.VMOVSD(sum, element(result, row))
	a.ADDQ(operand.U8(4), ends)
	a.INCQ(row)
	a.Label("test")
	a.CMPQ(row, rows)
	a.JB(operand.LabelRef("row"))
	a.RET()
}
