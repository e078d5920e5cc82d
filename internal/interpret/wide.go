package interpret

import (
	"unsafe"

	"github.com/ocpc/ocpc/runtime/kernel"
)

type vector = [lanes]float64

func vectorAt(r unsafe.Pointer, index register) *vector {
	return (*vector)(unsafe.Add(r, 8*lanes*uintptr(index)))
}

// runWide visits the nodes in groups. In a short group the spare lanes take part only in the multiply-adds.
func (c *code) runWide(f *kernel.Frame, nodes int) {
	r := unsafe.Pointer(&f.Scratch[:c.scratch()][0])
	r = unsafe.Add(r, -uintptr(r)%(8*lanes))
	for i, v := range c.constants {
		*vectorAt(r, register(i)) = vector{v, v, v, v, v, v, v, v}
	}
	loadWide(r, c.shared, f, 0, lanes)
	for first := 0; first < nodes; first += lanes {
		count := min(lanes, nodes-first)
		loadWide(r, c.loads, f, first, count)
		for i := range c.blocks {
			b := &c.blocks[i]
			if len(b.sums) > 0 {
				sumWide(r, b.sums)
			}
			b.then.apply(r, lanes, count, f)
		}
		storeWide(r, c.stores, f, first, count)
	}
}

// spread returns where each lane's record starts. Spare lanes repeat the last node.
func spread(stride, count int) (starts [lanes]int) {
	for lane := range starts {
		starts[lane] = min(lane, count-1) * stride
	}
	return starts
}

func loadWide(r unsafe.Pointer, loads []transfer, f *kernel.Frame, first, count int) {
	for i := range loads {
		records, s := loads[i].records(f, first, count), spread(loads[i].stride, count)
		for _, m := range loads[i].moves {
			v, p := vectorAt(r, m.register), unsafe.Pointer(at(records, m.index))
			v[0], v[1], v[2], v[3] = *at(p, s[0]), *at(p, s[1]), *at(p, s[2]), *at(p, s[3])
			v[4], v[5], v[6], v[7] = *at(p, s[4]), *at(p, s[5]), *at(p, s[6]), *at(p, s[7])
		}
	}
}

func storeWide(r unsafe.Pointer, stores []transfer, f *kernel.Frame, first, count int) {
	for i := range stores {
		records, s := stores[i].records(f, first, count), spread(stores[i].stride, count)
		for _, m := range stores[i].moves {
			// The spare lanes go first, so that the last node's own value overwrites theirs.
			v, p := vectorAt(r, m.register), unsafe.Pointer(at(records, m.index))
			*at(p, s[7]), *at(p, s[6]), *at(p, s[5]), *at(p, s[4]) = v[7], v[6], v[5], v[4]
			*at(p, s[3]), *at(p, s[2]), *at(p, s[1]), *at(p, s[0]) = v[3], v[2], v[1], v[0]
		}
	}
}

func sumPortable(r unsafe.Pointer, sums []mulAdd) {
	for i := range sums {
		s := &sums[i]
		to, a, b, c, sign := vectorAt(r, s.to), vectorAt(r, s.a), vectorAt(r, s.b), vectorAt(r, s.c), s.sign
		to[0], to[1] = float64(sign*a[0]*b[0])+c[0], float64(sign*a[1]*b[1])+c[1]
		to[2], to[3] = float64(sign*a[2]*b[2])+c[2], float64(sign*a[3]*b[3])+c[3]
		to[4], to[5] = float64(sign*a[4]*b[4])+c[4], float64(sign*a[5]*b[5])+c[5]
		to[6], to[7] = float64(sign*a[6]*b[6])+c[6], float64(sign*a[7]*b[7])+c[7]
	}
}
