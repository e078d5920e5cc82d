package vector

import (
	"bytes"
	"fmt"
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
	c := compilation{graph: g, program: p, cone: g.Cone(p.Values()...), pool: &f.pool}
	best := c.run()
	if best == nil {
		return nil
	}
	fmt.Fprintf(&f.text, "// func %s%s\nTEXT ·%[1]s(SB), NOSPLIT, $0-%[3]d\n%s\n",
		name, best.Signature(), best.resultOffset()+1, best.text)
	return &best.Kernel
}

// Bytes returns the file from its #include on.
func (f *File) Bytes() []byte {
	file := bytes.NewBufferString("#include \"textflag.h\"\n\n")
	file.Write(f.text.Bytes())
	f.pool.write(file)
	return file.Bytes()
}
