package vector

import "math"

const (
	registerCount = 16
	noRegister    = -1
	never         = math.MaxInt32
)

// allocator assigns registers in one pass over scheduled code. When they run
// out, the value that is needed last goes to memory.
type allocator struct {
	*writer
	code []instruction
	// uses has, for each value, the steps that have yet to read it.
	uses     [][]int32
	step     int32
	register []int8
	holder   [registerCount]value
	// home is where a value is in memory, if it is.
	home      []address
	freeSlots []address
	// retired are the slots that become free once this step has read them.
	retired []address
	slots   int
}

// registerSet has one bit a register.
type registerSet uint16

func newAllocator(w *writer, order []value) *allocator {
	code := w.code
	a := &allocator{
		writer: w, code: code,
		uses: make([][]int32, len(code)), register: make([]int8, len(code)), home: make([]address, len(code)),
	}
	for step, v := range order {
		for _, arg := range code[v].operands() {
			a.uses[arg] = append(a.uses[arg], int32(step))
		}
	}
	for _, c := range w.carries {
		a.uses[c.value] = append(a.uses[c.value], int32(len(order)))
	}
	for v := range code {
		a.register[v] = noRegister
		if code[v].op.inMemory() && len(a.uses[v]) > 0 {
			a.home[v] = w.addressOf(&code[v])
		}
	}
	for r := range a.holder {
		a.holder[r] = none
	}
	return a
}

func (a *allocator) begin(step int) {
	a.step, a.freeSlots, a.retired = int32(step), append(a.freeSlots, a.retired...), a.retired[:0]
}

func (a *allocator) nextUse(v value) int32 {
	if len(a.uses[v]) == 0 {
		return never
	}
	return a.uses[v][0]
}

// isLastUse reports whether no step after this one reads the value.
func (a *allocator) isLastUse(v value) bool { return a.uses[v][len(a.uses[v])-1] == a.step }

// take empties a register that is not in the kept set, and returns it.
func (a *allocator) take(kept registerSet) int8 {
	best, bestScore := 0, int64(-1)
	for r, v := range a.holder {
		if kept&(1<<r) != 0 {
			continue
		}
		if v == none {
			return int8(r)
		}
		score := int64(a.nextUse(v) - a.step)
		if a.home[v].exists() {
			score *= 2 // it leaves without a store
		}
		if score > bestScore {
			best, bestScore = r, score
		}
	}
	v := a.holder[best]
	if !a.home[v].exists() {
		a.home[v] = a.newSlot()
		a.store(int8(best), a.home[v])
	}
	a.holder[best], a.register[v] = none, noRegister
	return int8(best)
}

func (a *allocator) newSlot() address {
	if last := len(a.freeSlots) - 1; last >= 0 {
		slot := a.freeSlots[last]
		a.freeSlots = a.freeSlots[:last]
		return slot
	}
	a.slots++
	return address{scratchPointer, int32((a.slots-1)*a.lanes*wordSize - pointerBias)}
}

func (a *allocator) bind(v value, r int8) { a.holder[r], a.register[v] = v, r }

// held returns the registers that hold any of the values.
func (a *allocator) held(values []value) (set registerSet) {
	for _, v := range values {
		if r := a.register[v]; r != noRegister {
			set |= 1 << r
		}
	}
	return set
}

// fetch brings a value into a register, at the cost of none in the kept set.
func (a *allocator) fetch(v value, kept registerSet) {
	if a.register[v] == noRegister {
		r := a.take(kept)
		a.copyTo(r, v)
		a.bind(v, r)
	}
}

func (a *allocator) copyTo(r int8, v value) {
	switch {
	case a.register[v] != noRegister:
		a.line("VMOVAPD", a.name(a.register[v]), a.name(r))
	case a.code[v].op == opBroadcast:
		a.line("VBROADCASTSD", a.home[v].String(), a.name(r))
	default:
		a.line(a.move(), a.home[v].String(), a.name(r))
	}
}

// retire notes that this step has read the values, and frees what is now dead.
func (a *allocator) retire(values []value) {
	for _, v := range values {
		if a.uses[v] = a.uses[v][1:]; len(a.uses[v]) > 0 {
			continue
		}
		if r := a.register[v]; r != noRegister {
			a.holder[r], a.register[v] = none, noRegister
		}
		if a.home[v].base == scratchPointer {
			a.retired = append(a.retired, a.home[v])
		}
	}
}

// operand names the value's register, or else its place in memory.
func (a *allocator) operand(v value) string {
	if r := a.register[v]; r != noRegister {
		return a.name(r)
	}
	return a.home[v].String()
}

// staysInMemory reports whether the operation can read the value without a register.
func (a *allocator) staysInMemory(op opcode, v value) bool {
	source := a.code[v].op
	// In scalar code only constants are as long as a register.
	fits := a.lanes > 1 || forms[op].arithmetic || source == opConstant
	return a.register[v] == noRegister && source != opBroadcast && fits
}
