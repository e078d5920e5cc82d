package vector

import (
	"slices"

	"github.com/ocpc/ocpc/codegen/internal/order"
	"github.com/ocpc/ocpc/symbolic"
)

const (
	// longestPaired is the most instructions for which two groups of nodes at once are worth a try.
	longestPaired = 7000
	// usualNodes is the horizon at which candidates are compared, where wider ones repeat more nodes.
	usualNodes = 50
)

// compilation is the work on one program.
type compilation struct {
	graph   *symbolic.Graph
	program *symbolic.Program
	cone    []symbolic.Expr
	pool    *pool

	users    map[symbolic.Expr]int
	delicate map[symbolic.Expr]bool
	// reach is how far the program reads or writes from the start of each record.
	reach    [symbolic.ArrayCount]int
	extents  []Extent
	pointers [symbolic.ArrayCount]pointer
}

// candidate is one way to compile it.
type candidate struct {
	Kernel
	text   string
	cycles int
}

// width is the number of nodes that one instruction works on.
func (c *compilation) width() int {
	if c.program.Order == symbolic.AnyOrder {
		return vectorLanes
	}
	return 1
}

// run returns the candidate that promises to be the quickest.
func (c *compilation) run() *candidate {
	c.survey()
	room := len(pointerNames) - int(firstArrayPointer)
	if c.width() == 1 {
		room = int(indexPointer - firstArrayPointer)
	}
	fetches := slices.ContainsFunc(c.cone, func(e symbolic.Expr) bool { return c.graph.Op(e) == symbolic.OpFetch })
	if len(c.program.Stores) == 0 || len(c.extents) > room || fetches {
		return nil
	}
	single := c.lower(1)
	flow := single.dataflow()
	best := c.finish(single, flow.AsDerived(), single.lanes)
	try := func(other *candidate) {
		if other.cycles < best.cycles {
			best = other
		}
	}
	try(c.finish(single, flow.ByResult(), single.lanes))
	if single.lanes > 1 && len(single.code) <= longestPaired {
		pair := c.lower(2)
		try(c.finish(pair, pair.dataflow().AsDerived(), 2*pair.lanes))
	}
	return best
}

// survey counts the uses of each value, and gives each array that is used a pointer.
func (c *compilation) survey() {
	c.users, c.delicate = make(map[symbolic.Expr]int, len(c.cone)), delicateSums(c.graph, c.cone)
	touch := func(array symbolic.Array, index int) { c.reach[array] = max(c.reach[array], index+1) }
	for _, store := range c.program.Stores {
		c.users[store.Value]++
		touch(store.Slot.Array, store.Slot.Index)
	}
	for _, e := range c.cone {
		for _, arg := range c.graph.Args(e) {
			c.users[arg]++
		}
		if c.graph.Op(e) == symbolic.OpLoad {
			slot := c.graph.Slot(e)
			touch(slot.Array, slot.Index)
			if c.width() > 1 && c.program.Strides[slot.Array] > 1 {
				touch(slot.Array, 1) // vector code reads pairs
			}
		}
	}
	for array := range symbolic.ArrayCount {
		if c.reach[array] > 0 {
			c.pointers[array] = firstArrayPointer + pointer(len(c.extents))
			c.extents = append(c.extents, Extent{array, c.program.Strides[array], c.reach[array]})
		}
	}
}

// finish writes a loop that visits some nodes in each pass.
func (c *compilation) finish(b *builder, schedule []value, nodes int) *candidate {
	k := Kernel{Arrays: c.extents, Nodes: nodes}
	w := &writer{builder: b, pool: c.pool, strides: &c.program.Strides, pointers: c.pointers}
	w.enter(&k, c.program.Order)
	slots, cycles := emit(w, schedule)
	w.repeat(&k, c.program.Order)
	k.Scratch = (slots + 1) * b.lanes // one more, to align them
	return &candidate{k, w.text.String(), cycles * ((usualNodes + nodes - 1) / nodes)}
}

func (b *builder) dataflow() *order.Graph[value] {
	steps := make([]order.Step[value], len(b.code))
	for v, in := range b.code {
		steps[v] = order.Step[value]{
			Inputs:  slices.DeleteFunc(slices.Clone(in.operands()), func(arg value) bool { return b.code[arg].op.inMemory() }),
			Latency: forms[in.op].latency, Effect: !in.op.hasResult(), Moves: in.op.onlyMoves(),
		}
	}
	return order.New(steps)
}
