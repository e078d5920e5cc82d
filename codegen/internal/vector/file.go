package vector

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/ocpc/ocpc/symbolic"
)

// File collects kernels for one assembly file.
type File struct {
	text bytes.Buffer
	pool pool
}

// NewFile returns a file without kernels.
func NewFile() *File { return &File{pool: pool{starts: map[string]int{}}} }

// Kernel says how to call an assembly function. It takes a pointer to the
// start of each of Arrays and to the scratch, and then the number of nodes. It
// returns false if it gave up, and the portable kernel must then visit all the nodes.
type Kernel struct {
	Arrays []Extent
	// Scratch is how many elements the function may overwrite, at least 1.
	Scratch int
	// Nodes is the fewest that it can visit.
	Nodes int
}

// Extent says that a kernel touches the first (nodes - 1)·Stride + Reach elements of an array.
type Extent struct {
	Array         symbolic.Array
	Stride, Reach int
}

// Signature returns the function's parameters and result in Go.
func (k *Kernel) Signature() string {
	return "(" + strings.Join(k.pointerParameters(), ", ") + " *float64, nodes int) bool"
}

func (k *Kernel) pointerParameters() []string {
	var names []string
	for _, extent := range k.Arrays {
		names = append(names, strings.ToLower(extent.Array.String()))
	}
	return append(names, "scratch")
}

// Add compiles a program to a function of the given name, which must be an
// identifier. It returns nil, and adds nothing, for a program that it cannot take.
func (f *File) Add(name string, g *symbolic.Graph, p *symbolic.Program) *Kernel {
	cone := g.Cone(p.Values()...)
	w := &writer{builder: newBuilder(1), pool: &f.pool, strides: &p.Strides}
	k := &Kernel{Nodes: 1}
	if p.Order == symbolic.AnyOrder {
		w.lanes = vectorLanes
		k.Nodes = vectorLanes * Knob("groups", 1)
	}
	reach := reachOf(g, p, cone, w.lanes)
	for array := range symbolic.ArrayCount {
		if reach[array] > 0 {
			w.pointers[array] = firstArrayPointer + pointer(len(k.Arrays))
			k.Arrays = append(k.Arrays, Extent{array, p.Strides[array], reach[array]})
		}
	}
	if len(p.Stores) == 0 || int(firstArrayPointer)+len(k.Arrays) > len(pointerNames) {
		return nil
	}
	l := &lowering{builder: w.builder, graph: g, program: p, reach: &reach}
	l.run(cone, k.Nodes/w.lanes)

	w.enter(k, p.Order)
	slots := emit(w, schedule(w.code))
	w.repeat(k, p.Order)
	k.Scratch = (slots + 1) * w.lanes // one more, to align them
	fmt.Fprintf(&f.text, "// func %s%s\nTEXT ·%[1]s(SB), NOSPLIT, $0-%[3]d\n%s\n",
		name, k.Signature(), k.resultOffset()+1, w.text.String())
	return k
}

// reachOf returns how far a program reads or writes from the start of each record.
func reachOf(g *symbolic.Graph, p *symbolic.Program, cone []symbolic.Expr, lanes int) (reach [symbolic.ArrayCount]int) {
	for _, store := range p.Stores {
		reach[store.Slot.Array] = max(reach[store.Slot.Array], store.Slot.Index+1)
	}
	for _, e := range cone {
		if g.Op(e) != symbolic.OpLoad {
			continue
		}
		slot := g.Slot(e)
		reach[slot.Array] = max(reach[slot.Array], slot.Index+1)
		if lanes > 1 && p.Strides[slot.Array] > 1 {
			reach[slot.Array] = max(reach[slot.Array], 2) // vector code reads pairs
		}
	}
	return reach
}

// Bytes returns the file from its #include on.
func (f *File) Bytes() []byte {
	file := bytes.NewBufferString("#include \"textflag.h\"\n\n")
	file.Write(f.text.Bytes())
	f.pool.write(file)
	return file.Bytes()
}

func immediate(n int) string { return "$" + strconv.Itoa(n) }
