package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layouts of tile.job, tile.line and tile.term.
const (
	tileInto = 4 * iota
	tileStart
	tileTurned
	tileTurnStep
	tileFirst
	tileEnd
	tileLeft
	tileRight
	tileWidth
	tileJobSize

	lineInto, lineStart, lineStraight, lineTurned, lineSize = 0, 4, 8, 12, 16
	termLeft, termRight, tileTermSize                       = 0, 4, 8

	tileSize, widestJob = lanes * vectorSize, 3
)

// signed loads an int32.
func (a assembler) signed(base reg.Register, offset int) reg.GPVirtual {
	r := a.GP64()
	a.MOVLQSX(operand.Mem{Base: base, Disp: offset}, r)
	return r
}

// unlessAbsent writes work on the address of an element, which is skipped if the index is negative.
func (a assembler) unlessAbsent(array, index reg.Register, skip string, work func(operand.Mem)) {
	a.TESTQ(index, index)
	a.JS(operand.LabelRef(skip))
	work(operand.Mem{Base: a.address(element(array, index))})
	a.Label(skip)
}

// eachTerm writes a loop that moves term on to end.
func (a assembler) eachTerm(term, end reg.Register, name string, body func()) {
	a.CMPQ(term, end)
	a.JAE(operand.LabelRef(name + "Done"))
	a.Label(name)
	body()
	a.ADDQ(operand.U8(tileTermSize), term)
	a.CMPQ(term, end)
	a.JB(operand.LabelRef(name))
	a.Label(name + "Done")
}

func (a assembler) zeros(count int) []reg.VecVirtual {
	sums := make([]reg.VecVirtual, count)
	for i := range sums {
		sums[i] = a.YMM()
		a.VXORPD(sums[i], sums[i], sums[i])
	}
	return sums
}

// eachColumn visits those of a tile that is given by its rows.
func (a assembler) eachColumn(rows []reg.VecVirtual, visit func(j int, column reg.VecVirtual)) {
	for j, unpack := range []func(...operand.Op){a.VUNPCKLPD, a.VUNPCKHPD} {
		top, bottom := a.apply(unpack, rows[0], rows[1]), a.apply(unpack, rows[2], rows[3])
		left, right := a.YMM(), a.YMM()
		a.VINSERTF128(operand.U8(1), bottom.AsX(), top, left)
		visit(j, left)
		a.VPERM2F128(operand.U8(0x31), bottom, top, right)
		visit(j+2, right)
	}
}

// tiling holds the registers that all jobs use.
type tiling struct{ job, terms, results, starts, lefts, rights reg.Register }

func (a assembler) sumTiles() {
	a.begin("sumTilesAVX2", "(jobs []job, terms []term, results, starts, lefts, rights []float64)")
	left := a.length("jobs")
	t := tiling{a.pointer("jobs"), a.pointer("terms"), a.pointer("results"), a.pointer("starts"), a.pointer("lefts"), a.pointer("rights")}

	a.Label("job")
	width := a.field(t.job, tileWidth)
	for tiles := widestJob; tiles > 0; tiles-- {
		narrower := fmt.Sprint("below", tiles)
		a.CMPQ(width, operand.U8(tiles))
		a.JB(operand.LabelRef(narrower))
		a.tileJob(t, tiles)
		a.JMP(operand.LabelRef("next"))
		a.Label(narrower)
	}
	a.symmetrize(operand.Mem{Base: a.address(element(t.results, a.field(t.job, tileInto)))})

	a.Label("next")
	a.ADDQ(operand.U8(tileJobSize), t.job)
	a.DECQ(left)
	a.JNZ(operand.LabelRef("job"))
	a.finish()
}

func (a assembler) tileJob(t tiling, tiles int) {
	label := func(name string) string { return fmt.Sprint(name, tiles) }
	sums := a.zeros(tiles * lanes)
	a.unlessAbsent(t.starts, a.signed(t.job, tileStart), label("started"), func(start operand.Mem) {
		for i, sum := range sums {
			a.VMOVUPD(start.Offset(i*vectorSize), sum)
		}
	})
	within := func(array reg.Register, field int) reg.Register {
		return a.address(element(array, a.field(t.job, field)))
	}
	term, lefts, rights := within(t.terms, tileFirst), within(t.lefts, tileLeft), within(t.rights, tileRight)
	a.eachTerm(term, within(t.terms, tileEnd), label("term"), func() {
		left, right := element(lefts, a.signed(term, termLeft)), element(rights, a.signed(term, termRight))
		row := make([]reg.VecVirtual, tiles)
		for j := range row {
			row[j] = a.loadVector(right.Offset(j * tileSize))
		}
		for i := range lanes {
			factor := a.YMM()
			a.VBROADCASTSD(left.Offset(i*floatSize), factor)
			for j := range row {
				a.addProduct(sums[j*lanes+i], factor, row[j])
			}
		}
	})
	into := a.signed(t.job, tileInto)
	a.unlessAbsent(t.results, a.signed(t.job, tileTurned), label("turned"), func(turned operand.Mem) {
		step := a.signed(t.job, tileTurnStep)
		for j := range tiles {
			if j > 0 {
				turned.Base = a.address(element(turned.Base, step))
			}
			a.eachColumn(sums[j*lanes:], func(i int, column reg.VecVirtual) { a.VMOVUPD(column, turned.Offset(i*vectorSize)) })
		}
	})
	a.unlessAbsent(t.results, into, label("stored"), func(into operand.Mem) {
		for i, sum := range sums {
			a.VMOVUPD(sum, into.Offset(i*vectorSize))
		}
	})
}

func (a assembler) symmetrize(tile operand.Mem) {
	rows := make([]reg.VecVirtual, lanes)
	for i := range rows {
		rows[i] = a.loadVector(tile.Offset(i * vectorSize))
	}
	a.eachColumn(rows, func(i int, column reg.VecVirtual) {
		a.VBLENDPD(operand.U8(1<<(i+1)-1), rows[i], column, column)
		a.VMOVUPD(column, tile.Offset(i*vectorSize))
	})
}

func (a assembler) sumLines() {
	a.begin("sumLinesAVX2", "(lines []line, terms []term, result, start, tiles, input []float64)")
	line, left, terms, term := a.pointer("lines"), a.length("lines"), a.pointer("terms"), a.pointer("terms")
	result, start, tiles, input := a.pointer("result"), a.pointer("start"), a.pointer("tiles"), a.pointer("input")
	factors := func() (tile, x operand.Mem) {
		return element(tiles, a.field(term, termLeft)), element(input, a.field(term, termRight))
	}

	a.Label("line")
	total := a.zeros(1)[0]
	a.unlessAbsent(start, a.signed(line, lineStart), "started", func(m operand.Mem) { a.VMOVUPD(m, total) })
	a.addTerms(total, term, a.address(element(terms, a.field(line, lineStraight))), "straight", func(sums []reg.VecVirtual) {
		tile, x := factors()
		vector := a.loadVector(x)
		for i, sum := range sums {
			a.addProduct(sum, vector, tile.Offset(i*vectorSize))
		}
	}, a.sumsOfLanes)
	a.addTerms(total, term, a.address(element(terms, a.field(line, lineTurned))), "turned", func(sums []reg.VecVirtual) {
		tile, x := factors()
		for i, sum := range sums {
			factor := a.YMM()
			a.VBROADCASTSD(x.Offset(i*floatSize), factor)
			a.addProduct(sum, factor, tile.Offset(i*vectorSize))
		}
	}, func(sums []reg.VecVirtual) reg.VecVirtual {
		return a.apply(a.VADDPD, a.apply(a.VADDPD, sums[0], sums[1]), a.apply(a.VADDPD, sums[2], sums[3]))
	})
	a.VMOVUPD(total, element(result, a.field(line, lineInto)))
	a.ADDQ(operand.U8(lineSize), line)
	a.DECQ(left)
	a.JNZ(operand.LabelRef("line"))
	a.finish()
}

// addTerms adds to total what combine makes of four sums over the terms, if there are any.
func (a assembler) addTerms(total reg.VecVirtual, term, end reg.Register, name string,
	add func(sums []reg.VecVirtual), combine func(sums []reg.VecVirtual) reg.VecVirtual,
) {
	a.CMPQ(term, end)
	a.JAE(operand.LabelRef(name + "Added"))
	sums := a.zeros(lanes)
	a.eachTerm(term, end, name, func() { add(sums) })
	a.VADDPD(combine(sums), total, total)
	a.Label(name + "Added")
}

// sumsOfLanes returns a vector with the sum of the lanes of each of four.
func (a assembler) sumsOfLanes(rows []reg.VecVirtual) reg.VecVirtual {
	pairs := func(x, y reg.VecVirtual) reg.VecVirtual {
		return a.apply(a.VADDPD, a.apply(a.VUNPCKLPD, x, y), a.apply(a.VUNPCKHPD, x, y))
	}
	top, bottom, kept, crossed := pairs(rows[0], rows[1]), pairs(rows[2], rows[3]), a.YMM(), a.YMM()
	a.VBLENDPD(operand.U8(0b1100), bottom, top, kept)
	a.VPERM2F128(operand.U8(0x21), bottom, top, crossed)
	return a.apply(a.VADDPD, kept, crossed)
}

func (a assembler) copyElements() {
	a.begin("copyAVX2", "(runs, singles []term, to, from []float64)")
	to, from := a.pointer("to"), a.pointer("from")
	each := func(list string, move func(to, from operand.Mem)) {
		term, left := a.pointer(list), a.length(list)
		// Where loads may not pass stores of unknown address, reading several places first lets the copies overlap.
		for _, count := range []int{4, 1} {
			name := fmt.Sprint(list, count)
			a.Label(name)
			a.CMPQ(left, operand.U8(count))
			a.JB(operand.LabelRef(name + "Done"))
			var places [][2]operand.Mem
			for i := range count {
				places = append(places, [2]operand.Mem{element(to, a.field(term, i*tileTermSize+termRight)), element(from, a.field(term, i*tileTermSize+termLeft))})
			}
			for _, place := range places {
				move(place[0], place[1])
			}
			a.ADDQ(operand.U8(count*tileTermSize), term)
			a.SUBQ(operand.U8(count), left)
			a.JMP(operand.LabelRef(name))
			a.Label(name + "Done")
		}
	}
	each("runs", func(to, from operand.Mem) { a.VMOVUPD(a.loadVector(from), to) })
	each("singles", func(to, from operand.Mem) {
		bits := a.GP64()
		a.MOVQ(from, bits)
		a.MOVQ(bits, to)
	})
	a.finish()
}

func (a assembler) prefetch() {
	const cacheLine = 64
	a.begin("prefetchAVX2", "(values []float64)")
	at := a.pointer("values")
	end := a.address(element(at, a.length("values")))
	a.Label("line")
	a.PREFETCHT0(operand.Mem{Base: at})
	a.ADDQ(operand.U8(cacheLine), at)
	a.CMPQ(at, end)
	a.JB(operand.LabelRef("line"))
	a.RET()
}
