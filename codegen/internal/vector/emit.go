package vector

import (
	"fmt"
	"slices"
)

// emit writes the loop's body in the given order. It returns how many spill slots it uses, and an estimate of its cycles.
func emit(w *writer, order []value) (slots, cycles int) {
	a, efforts := newAllocator(w, order), make([]effort, len(order))
	a.receive()
	w.label(loopLabel)
	w.line("LEAQ", fmt.Sprintf("%s+%d(SB)", poolName, pointerBias), pointerNames[poolPointer])
	for step, v := range order {
		a.begin(step)
		w.effort = effort{}
		switch in := a.code[v]; {
		case in.op == opLoadHalves:
			a.emitLoadHalves(v, &in)
		case in.op == opGather:
			a.emitGather(v, &in)
		case in.op == opIndex:
			a.emitIndex(v, &in)
		case in.op.isFused():
			a.emitFused(v, &in)
		case in.op.hasResult():
			a.emitPlain(v, &in)
		case in.op == opGiveUp:
			a.line(forms[in.op].mnemonic, a.sources(&in)...)
			a.line("JNE", giveUpLabel)
			a.givesUp = true
		default:
			a.emitStore(&in)
		}
		efforts[step] = w.effort
	}
	a.handOn()
	return a.slots, estimate(w.builder, order, efforts)
}

// sources reads an instruction's arguments, and returns them in the
// assembler's order, last first. The second argument may stay in memory.
func (a *allocator) sources(in *instruction) []string {
	args := in.operands()
	if forms[in.op].commutes && a.staysInMemory(in.op, args[0]) &&
		(!a.staysInMemory(in.op, args[1]) || len(a.uses[args[0]]) < len(a.uses[args[1]])) {
		args[0], args[1] = args[1], args[0]
	}
	for i, arg := range args {
		if i != 1 || !a.staysInMemory(in.op, arg) {
			a.fetch(arg, a.held(args))
		}
	}
	var texts []string
	for _, arg := range slices.Backward(args) {
		texts = append(texts, a.operand(arg))
	}
	a.retire(args)
	return texts
}

func (a *allocator) emitPlain(v value, in *instruction) {
	f, texts := &forms[in.op], a.sources(in)
	r := a.take(0)
	target := a.name(r)
	switch {
	case in.op == opShiftLeft || in.op == opShiftRight:
		texts = slices.Insert(texts, 0, immediate(int(in.number)))
	case in.op == opHighHalf:
		target = halfNames[r]
	case f.arity == 1 && a.lanes == 1:
		texts = append(texts, texts[0]) // the source of the lane not in use
	}
	a.operation(f, "", append(texts, target)...)
	a.bind(v, r)
}

// emitFused writes a·b ± c, which overwrites one of its three arguments and may read another from memory.
func (a *allocator) emitFused(v value, in *instruction) {
	args := in.operands()
	overwritten := a.cheapestToOverwrite(in)
	first, second := args[(overwritten+1)%3], args[(overwritten+2)%3]
	digits := [3][2]string{{"132", "213"}, {"213", "132"}, {"231", "231"}}[overwritten]
	if a.staysInMemory(in.op, second) && (!a.staysInMemory(in.op, first) || len(a.uses[second]) < len(a.uses[first])) {
		first, second, digits[0] = second, first, digits[1]
	}
	a.fetch(second, a.held(args))
	if !a.staysInMemory(in.op, first) {
		a.fetch(first, a.held(args))
	}
	texts := []string{a.operand(first), a.operand(second)}

	source := args[overwritten]
	r := a.register[source]
	if r == noRegister || !a.isLastUse(source) {
		r = a.take(a.held(args))
		a.copyTo(r, source)
	}
	a.retire(args)
	a.operation(&forms[in.op], digits[0], append(texts, a.name(r))...)
	a.bind(v, r)
}

func (a *allocator) cheapestToOverwrite(in *instruction) int {
	best, bestScore := 0, -1
	for i, arg := range in.operands() {
		score := 0
		switch inRegister, last := a.register[arg] != noRegister, a.isLastUse(arg); {
		case inRegister && last:
			score = 4
		case !inRegister && !a.staysInMemory(in.op, arg): // it needs a load in any case
			score = 3
		case !inRegister && last:
			score = 2
		case !inRegister:
			score = 1
		}
		if score >= bestScore {
			best, bestScore = i, score
		}
	}
	return best
}

func (a *allocator) emitLoadHalves(v value, in *instruction) {
	r, low := a.take(0), a.addressOf(in)
	high := address{low.base, low.offset + int32(2*a.strides[in.array]*wordSize)}
	a.line("VMOVUPD", low.String(), halfNames[r])
	a.line("VINSERTF128", "$1", high.String(), a.name(r), a.name(r))
	a.bind(v, r)
}

// emitGather needs three different registers, and loses the one with the mask.
func (a *allocator) emitGather(v value, in *instruction) {
	args := in.operands()
	a.fetch(args[0], a.held(args))
	mask := a.take(a.held(args))
	a.copyTo(mask, args[1])
	r := a.take(a.held(args) | 1<<mask)
	a.line("VXORPD", a.name(r), a.name(r), a.name(r)) // or it would wait for the old contents
	a.line(forms[in.op].mnemonic, a.name(mask), a.addressOf(in).String()+"("+a.operand(args[0])+"*8)", a.name(r))
	a.retire(args)
	a.bind(v, r)
}

func (a *allocator) emitIndex(v value, in *instruction) {
	index := pointerNames[indexPointer]
	a.line(forms[in.op].mnemonic, a.sources(in)[0], index)
	r := a.take(0)
	a.line(a.move(), a.addressOf(in).String()+"("+index+"*8)", a.name(r))
	a.bind(v, r)
}

func (a *allocator) emitStore(in *instruction) {
	v, target := in.args[0], a.addressOf(in)
	a.fetch(v, 0)
	switch r := a.register[v]; in.op {
	case opStore:
		if a.store(r, target); !a.home[v].exists() {
			a.home[v] = target
		}
	case opStoreHighHalf:
		a.effort.stores++
		a.operation(&forms[in.op], "", a.name(r), target.String())
	default:
		a.effort.stores++
		a.operation(&forms[in.op], "", halfNames[r], target.String())
	}
	a.retire(in.operands())
}
