package vector

import "slices"

// mostCarried leaves registers to work with.
const mostCarried = 12

// carry is a load that finds its value in a register, where the previous node left it.
// The value is in memory as well, so the register may be taken at no cost.
type carry struct {
	load, value value
	register    int8
}

// receive puts the first node's carried values in their registers.
func (a *allocator) receive() {
	for _, c := range a.carries {
		a.copyTo(c.register, c.load)
		a.bind(c.load, c.register)
	}
}

// handOn does so for the next node.
func (a *allocator) handOn() {
	pending := slices.Clone(a.carries)
	isFree := func(c carry) bool {
		return a.register[c.value] == c.register ||
			!slices.ContainsFunc(pending, func(other carry) bool { return a.register[other.value] == c.register })
	}
	for len(pending) > 0 {
		i := slices.IndexFunc(pending, isFree)
		if i < 0 {
			// Only cycles are left, so no value waits in register 0, which carries nothing.
			a.copyTo(0, pending[0].value)
			a.register[pending[0].value] = 0
			continue
		}
		if c := pending[i]; a.register[c.value] != c.register {
			a.copyTo(c.register, c.value)
		}
		pending = slices.Delete(pending, i, i+1)
	}
}
