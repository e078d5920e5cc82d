package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layouts of rowops.job, rowops.Term and rowops.span.
const (
	jobAt = 4 * iota
	jobColumn
	jobWidth
	jobFirst
	jobEnd
	jobStride
	jobSize

	termValue, termSource, termSize = 0, 4, 8
	spanRuns, spanSingles, spanSize = 0, 4, 8
)

// stretch holds the registers of the job at hand.
type stretch struct {
	rows                                         int
	job, term, end, values, source, result, mode reg.Register
}

func (a assembler) multiply() {
	a.eachJob("multiplyAVX2", 1, 8)
	a.eachJob("multiplyBlocksAVX2", 4, 3)
}

// eachJob writes a function for jobs of some rows, which are up to some vectors wide.
func (a assembler) eachJob(name string, rows, vectors int) {
	a.begin(name, "(jobs []job, terms []Term, result, values, source []float64, mode Mode)")
	left := a.length("jobs")
	s := stretch{rows: rows, job: a.pointer("jobs"), values: a.pointer("values"), mode: a.Load(a.Param("mode"), a.GP8())}
	within := func(slice string, field int) reg.Register {
		return a.address(element(a.pointer(slice), a.field(s.job, field)))
	}

	a.Label("job")
	s.term, s.end, s.result, s.source = within("terms", jobFirst), within("terms", jobEnd), within("result", jobAt), within("source", jobColumn)
	a.dispatch(s, a.field(s.job, jobWidth), 1, vectors)

	a.Label("next")
	a.ADDQ(operand.U8(jobSize), s.job)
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
	sums := make([]reg.VecVirtual, s.rows*vectors)
	for i := range sums {
		sums[i] = a.YMM()
		a.VXORPD(sums[i], sums[i], sums[i])
	}
	a.TESTB(s.mode, s.mode)
	a.JZ(operand.LabelRef(test))
	a.eachSum(s, sums, func(sum reg.VecVirtual, place operand.Mem) { a.VMOVUPD(place, sum) })
	a.Label(test)
	a.CMPQ(s.term, s.end)
	a.JAE(operand.LabelRef(store))

	a.Label(loop)
	a.addTerm(s, sums)
	a.nextTerm(s.term, s.end, loop)

	a.Label(store)
	a.eachSum(s, sums, func(sum reg.VecVirtual, place operand.Mem) { a.VMOVUPD(sum, place) })
	a.JMP(operand.LabelRef("next"))
}

// eachSum visits the sums, row by row, with their places in the result.
func (a assembler) eachSum(s stretch, sums []reg.VecVirtual, visit func(reg.VecVirtual, operand.Mem)) {
	row, vectors := s.result, len(sums)/s.rows
	for i, sum := range sums {
		if i > 0 && i%vectors == 0 {
			row = a.address(element(row, a.field(s.job, jobStride)))
		}
		visit(sum, operand.Mem{Base: row, Disp: i % vectors * vectorSize})
	}
}

func (a assembler) addTerm(s stretch, sums []reg.VecVirtual) {
	row, values := a.address(element(s.source, a.field(s.term, termSource))), element(s.values, a.field(s.term, termValue))
	source := make([]operand.Op, len(sums)/s.rows)
	for i := range source {
		place := operand.Mem{Base: row, Disp: i * vectorSize}
		source[i] = place
		if s.rows > 1 {
			source[i] = a.loadVector(place)
		}
	}
	for r := range s.rows {
		value := a.YMM()
		a.VBROADCASTSD(values.Offset(r*floatSize), value)
		for i, vector := range source {
			a.VFMADD231PD(vector, value, sums[r*len(source)+i])
		}
	}
}

func (a assembler) nextTerm(term, end reg.Register, loop string) {
	a.ADDQ(operand.U8(termSize), term)
	a.CMPQ(term, end)
	a.JB(operand.LabelRef(loop))
}

func (a assembler) multiplyVector() {
	a.begin("multiplyVectorAVX2", "(spans []span, terms []Term, result, start, values, source []float64)")
	span, rows, terms, term := a.pointer("spans"), a.length("spans"), a.pointer("terms"), a.pointer("terms")
	result, start, values, source := a.pointer("result"), a.pointer("start"), a.pointer("values"), a.pointer("source")
	row, wide, value := a.GP64(), a.YMM(), a.XMM()
	sum := wide.AsX()
	a.VXORPD(wide, wide, wide)
	a.XORQ(row, row)
	a.JMP(operand.LabelRef("test"))

	a.Label("row")
	end := a.address(element(terms, a.field(span, spanRuns)))
	a.VMOVSD(element(start, row), sum) // and 0 in the other lanes
	a.CMPQ(term, end)
	a.JAE(operand.LabelRef("singles"))
	a.Label("run")
	a.addProduct(wide, a.loadVector(element(values, a.field(term, termValue))), element(source, a.field(term, termSource)))
	a.nextTerm(term, end, "run")
	a.combineLanes(a.VADDPD, wide)

	a.Label("singles")
	a.LEAQ(element(terms, a.field(span, spanSingles)), end)
	a.CMPQ(term, end)
	a.JAE(operand.LabelRef("store"))
	a.Label("term")
	a.VMOVSD(element(values, a.field(term, termValue)), value)
	a.VFMADD231SD(element(source, a.field(term, termSource)), value, sum)
	a.nextTerm(term, end, "term")

	a.Label("store")
	a.VMOVSD(sum, element(result, row))
	a.ADDQ(operand.U8(spanSize), span)
	a.INCQ(row)
	a.Label("test")
	a.CMPQ(row, rows)
	a.JB(operand.LabelRef("row"))
	a.finish()
}
