package interpret

import (
	"reflect"
	"unsafe"

	"github.com/ocpc/ocpc/runtime/kernel"
	"github.com/ocpc/ocpc/symbolic"
)

const (
	// lanes is how many nodes a wide register holds: one cache line.
	lanes = 8
	// fewestWide is the least number of nodes for which wide registers pay.
	fewestWide = 3
)

// register numbers a place in the scratch.
type register uint32

// code is a translated program. Its first registers hold the constants.
type code struct {
	order     symbolic.Order
	constants []float64
	// shared are the loads that are the same at all nodes.
	shared, loads, stores []transfer
	blocks                []block
	registers             int
	// wide is set if several nodes may run at once.
	wide bool
}

// block is a run of multiply-adds, and the other operation that ends it.
type block struct {
	sums []mulAdd
	then call
}

// mulAdd sets a register to sign·a·b + c, rounding the product and the sum. The assembly knows this layout.
type mulAdd struct {
	to, a, b, c register
	sign        float64
}

// transfer moves values between one array's records and registers.
type transfer struct {
	// field is the array's offset in a frame.
	field  uintptr
	stride int
	// reach is how much of a record the moves need.
	reach int
	moves []move
}

type move struct {
	index    uint32
	register register
}

var frameFields = func() (offsets [symbolic.ArrayCount]uintptr) {
	for array := range symbolic.ArrayCount {
		field, _ := reflect.TypeFor[kernel.Frame]().FieldByName(array.String())
		offsets[array] = field.Offset
	}
	return offsets
}()

// records returns the start of the first of some nodes' records, having checked that they are all there.
func (t *transfer) records(f *kernel.Frame, first, count int) unsafe.Pointer {
	array := *(*[]float64)(unsafe.Add(unsafe.Pointer(f), t.field))
	return unsafe.Pointer(&array[:(first+count-1)*t.stride+t.reach][first*t.stride])
}

func at[I ~uint32 | ~int](first unsafe.Pointer, index I) *float64 {
	return (*float64)(unsafe.Add(first, 8*uintptr(index)))
}

// scratch is the length that [code.run] needs, with room to align wide registers.
func (c *code) scratch() int {
	if c.wide {
		return (c.registers + 1) * lanes
	}
	return c.registers
}

func (c *code) run(f *kernel.Frame, nodes int) {
	switch {
	case nodes == 0 || len(c.stores) == 0:
	case c.wide && nodes >= fewestWide:
		c.runWide(f, nodes)
	default:
		c.runNarrow(f, nodes)
	}
}
