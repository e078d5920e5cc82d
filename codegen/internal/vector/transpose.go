package vector

import (
	"cmp"
	"slices"

	"github.com/ocpc/ocpc/symbolic"
)

// at returns the index of a slot at one of the group's nodes.
func (l *lowering) at(slot symbolic.Slot, node int) int {
	return slot.Index + (l.firstNode+node)*l.program.Strides[slot.Array]
}

// load reads a slot of every node in the group.
func (l *lowering) load(slot symbolic.Slot) value {
	switch stride := l.program.Strides[slot.Array]; {
	case l.lanes == 1 || stride == 1:
		return l.access(opLoad, slot.Array, l.at(slot, 0))
	case stride == 0:
		return l.access(opBroadcast, slot.Array, slot.Index)
	}
	// Slots are read in pairs, which two loads may share.
	pair := symbolic.Slot{Array: slot.Array, Index: min(slot.Index&^1, l.reach[slot.Array]-2)}
	even, odd := l.access(opLoadHalves, slot.Array, l.at(pair, 0)), l.access(opLoadHalves, slot.Array, l.at(pair, 1))
	if pair == slot {
		return l.apply(opEvenLanes, even, odd)
	}
	return l.apply(opOddLanes, even, odd)
}

// storeAll writes neighbouring slots together, so that stores are wide.
func (l *lowering) storeAll() {
	stores := slices.SortedFunc(slices.Values(l.program.Stores), func(a, b symbolic.Store) int {
		return cmp.Or(cmp.Compare(a.Slot.Array, b.Slot.Array), cmp.Compare(a.Slot.Index, b.Slot.Index))
	})
	for len(stores) > 0 {
		first := stores[0].Slot
		var run []value
		for i, store := range stores[:min(len(stores), l.lanes)] {
			if store.Slot == (symbolic.Slot{Array: first.Array, Index: first.Index + i}) {
				run = append(run, l.values[store.Value])
			}
		}
		stores = stores[l.storeSome(first, run):]
	}
}

// storeSome writes the start of a run of slots, and returns how many.
func (l *lowering) storeSome(first symbolic.Slot, run []value) int {
	store := func(op opcode, node int, v value) { l.access(op, first.Array, l.at(first, node), v) }
	switch {
	case l.lanes == 1 || l.program.Strides[first.Array] == 1:
		store(opStore, 0, run[0])
		return 1
	case len(run) == vectorLanes:
		for node, op := range []opcode{opEvenLanes, opOddLanes} {
			front, back := l.shuffle(op, run[0], run[1]), l.shuffle(op, run[2], run[3])
			store(opStore, node, l.shuffle(opLowHalves, front, back))
			store(opStore, node+2, l.shuffle(opHighHalves, front, back))
		}
		return vectorLanes
	case len(run) >= 2:
		for node, op := range []opcode{opEvenLanes, opOddLanes} {
			pairs := l.shuffle(op, run[0], run[1])
			store(opStoreLowHalf, node, pairs)
			if l.isUniform(run[:2]...) {
				store(opStoreLowHalf, node+2, pairs)
			} else {
				store(opStoreHighHalf, node+2, pairs)
			}
		}
		return 2
	}
	high := run[0]
	if !l.isUniform(high) {
		high = l.apply(opHighHalf, high)
	}
	for half, v := range []value{run[0], high} {
		store(opStoreLane0, 2*half, v)
		store(opStoreLane1, 2*half+1, v)
	}
	return 1
}

// isUniform reports whether the values are the same at every node.
func (b *builder) isUniform(values ...value) bool {
	return !slices.ContainsFunc(values, func(v value) bool {
		return b.code[v].op != opConstant && b.code[v].op != opBroadcast
	})
}

// shuffle is a step of a transposition. What is the same at every node is
// arranged only once, and constants are arranged now.
func (b *builder) shuffle(op opcode, x, y value) value {
	p, isConstant := b.patternOf(x)
	if q, both := b.patternOf(y); isConstant && both {
		if op == opEvenLanes || op == opOddLanes {
			return b.constant(pattern{p[0], q[0], p[0], q[0]})
		}
		return b.constant(pattern{p[0], p[1], q[0], q[1]})
	}
	switch {
	case op == opOddLanes && b.isUniform(x, y):
		op = opEvenLanes
	case op == opHighHalves && b.hasEqualHalves(x) && b.hasEqualHalves(y):
		op = opLowHalves
	}
	return b.apply(op, x, y)
}

func (b *builder) hasEqualHalves(v value) bool {
	in := &b.code[v]
	return in.op == opConstant || in.op == opEvenLanes && b.isUniform(in.operands()...)
}
