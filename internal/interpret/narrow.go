package interpret

import (
	"unsafe"

	"github.com/ocpc/ocpc/runtime/kernel"
	"github.com/ocpc/ocpc/symbolic"
)

// runNarrow visits one node after another.
func (c *code) runNarrow(f *kernel.Frame, nodes int) {
	registers := f.Scratch[:c.registers]
	copy(registers, c.constants)
	r := unsafe.Pointer(&registers[0])
	loadNarrow(r, c.shared, f, 0)
	for visit := range nodes {
		node := visit
		if c.order == symbolic.Backwards {
			node = nodes - 1 - visit
		}
		loadNarrow(r, c.loads, f, node)
		for i := range c.blocks {
			b := &c.blocks[i]
			sumNarrow(r, b.sums)
			if then := &b.then; then.kind == divide {
				*at(r, then.to) = *at(r, then.a) / *at(r, then.b)
			} else {
				then.apply(r, 1, 1, f)
			}
		}
		storeNarrow(r, c.stores, f, node)
	}
}

func loadNarrow(r unsafe.Pointer, loads []transfer, f *kernel.Frame, node int) {
	for i := range loads {
		record := loads[i].records(f, node, 1)
		for _, m := range loads[i].moves {
			*at(r, m.register) = *at(record, m.index)
		}
	}
}

func storeNarrow(r unsafe.Pointer, stores []transfer, f *kernel.Frame, node int) {
	for i := range stores {
		record := stores[i].records(f, node, 1)
		for _, m := range stores[i].moves {
			*at(record, m.index) = *at(r, m.register)
		}
	}
}

func sumNarrow(r unsafe.Pointer, sums []mulAdd) {
	for i := range sums {
		s := &sums[i]
		// The conversion keeps the compiler from fusing.
		*at(r, s.to) = float64(s.sign**at(r, s.a)**at(r, s.b)) + *at(r, s.c)
	}
}
