package vector

import (
	"strconv"
	"strings"

	"github.com/ocpc/ocpc/symbolic"
)

const wordSize = 8

// pointer is a general register.
type pointer uint8

const (
	noPointer pointer = iota
	poolPointer
	scratchPointer
	firstArrayPointer
)

// pointerNames leaves out SP and BP, R14, which holds the goroutine, and R15, which dynamic linking overwrites.
var pointerNames = [...]string{poolPointer: "AX", "BX", "CX", "DX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13"}

// indexPointer is kept from the arrays in scalar code.
const indexPointer = pointer(len(pointerNames) - 1)

// pointerBias is how far the pool's and the scratch's pointers lie inside
// them, since an offset from -128 to 127 takes only one byte.
const pointerBias = 128

type address struct {
	base   pointer
	offset int32
}

func (a address) exists() bool { return a.base != noPointer }

func (a address) String() string {
	return strconv.Itoa(int(a.offset)) + "(" + pointerNames[a.base] + ")"
}

var halfNames, fullNames = registerNames("X"), registerNames("Y")

func registerNames(prefix string) (names [registerCount]string) {
	for r := range names {
		names[r] = prefix + strconv.Itoa(r)
	}
	return names
}

// writer holds the text of a kernel.
type writer struct {
	*builder
	text     strings.Builder
	pool     *pool
	strides  *[symbolic.ArrayCount]int
	pointers [symbolic.ArrayCount]pointer
	givesUp  bool
	effort   effort
}

func (w *writer) line(mnemonic string, operands ...string) {
	w.effort.instructions++
	w.text.WriteByte('\t')
	w.text.WriteString(mnemonic)
	separator := " "
	for _, operand := range operands {
		w.text.WriteString(separator)
		w.text.WriteString(operand)
		separator = ", "
	}
	w.text.WriteByte('\n')
}

func (w *writer) label(name string) { w.text.WriteString("\n" + name + ":\n") }

func (w *writer) operation(f *form, digits string, operands ...string) {
	mnemonic := f.mnemonic + digits
	switch {
	case f.arithmetic && w.lanes == 1:
		mnemonic += "SD"
	case f.arithmetic:
		mnemonic += "PD"
	}
	if f.immediate != "" {
		mnemonic += " " + f.immediate + ","
	}
	w.line(mnemonic, operands...)
}

func (w *writer) name(register int8) string {
	if w.lanes == 1 {
		return halfNames[register]
	}
	return fullNames[register]
}

// move is the instruction that takes a value to or from memory.
func (w *writer) move() string {
	if w.lanes == 1 {
		return "VMOVSD"
	}
	return "VMOVUPD"
}

func (w *writer) store(register int8, target address) {
	w.effort.stores++
	w.line(w.move(), w.name(register), target.String())
}

// addressOf returns the memory that an instruction names.
func (w *writer) addressOf(in *instruction) address {
	switch in.op {
	case opConstant:
		return w.pool.place(w.patterns[in.number][:])
	case opGather, opIndex:
		return w.pool.placeTable(w.tables[in.number])
	default:
		return address{w.pointers[in.array], in.number * wordSize}
	}
}

func immediate(n int) string { return "$" + strconv.Itoa(n) }
