package codegen

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/ocpc/ocpc/codegen/internal/pack"
	"github.com/ocpc/ocpc/codegen/internal/roll"
	"github.com/ocpc/ocpc/symbolic"
)

// sharedLoop is a function that a large model's kernels share, with the arrays that it names.
type sharedLoop struct {
	name   string
	arrays []symbolic.Array
}

// writeRolled writes a large model's kernel as a packed list of loops, followed by those that are new.
func (g *generator) writeRolled(p *printer, k symbolic.Kernel) {
	var packer pack.Packer
	var functions printer
	var names []string
	rolled := roll.Roll(g.model.Graph, k.Program)
	for _, loop := range rolled.Loops {
		shared, found := g.loops[loop.Shape]
		if !found {
			shared = g.writeSharedLoop(&functions, &loop)
			g.loops[loop.Shape] = shared
		}
		var strides []int64
		for _, array := range shared.arrays {
			strides = append(strides, int64(k.Strides[array]))
		}
		for _, sequence := range slices.Concat([][]int64{{int64(len(loop.Places)), int64(len(loop.Numbers))}, strides}, loop.Places, loop.Numbers) {
			packer.Sequence(sequence)
		}
		names = append(names, shared.name)
	}
	packer.Sequence(rolled.Order)
	packer.Sequence(rolled.Turns)
	g.layout.Scratch = max(g.layout.Scratch, rolled.Scratch)
	p.line("// %s %s.\nvar %[1]s = ocpkernel.Loops(%[3]v, %[4]q, []ocpkernel.Loop%[5]s...)\n\n%[6]s",
		g.kernelName(k), rolePurposes[k.Role], k.Order == symbolic.Backwards, &packer, braced(names), &functions)
}

func (g *generator) writeSharedLoop(p *printer, loop *roll.Loop) sharedLoop {
	graph, s, b := g.model.Graph, loop.First, g.newBlock(&symbolic.Program{}, nil, nil)
	shared := sharedLoop{name: fmt.Sprintf("%sLoop%d", g.prefix, len(g.loops)+1)}
	var head printer
	places, numbers := 0, 0
	place := func(slot *symbolic.Slot) string {
		array := "scratch"
		if slot == nil && !b.usesScratch {
			b.usesScratch = true
			head.line("scratch := f.Scratch")
		} else if slot != nil {
			if array = recordName(slot.Array); !slices.Contains(shared.arrays, slot.Array) {
				head.line("%s := f.%s[k*turns.Strides[%d]:]", array, slot.Array, len(shared.arrays))
				shared.arrays = append(shared.arrays, slot.Array)
			}
		}
		places++
		return fmt.Sprintf("%s[at[%d]]", array, places-1)
	}
	target := place(s.Store)
	for _, leaf := range s.Leaves {
		switch op := graph.Op(leaf); {
		case op == symbolic.OpConst:
			b.variables[leaf], numbers = fmt.Sprintf("c[%d]", numbers), numbers+1
		case op == symbolic.OpLoad:
			b.variables[leaf] = place(new(graph.Slot(leaf)))
		case op.IsCondition():
			b.variables[leaf] = "(" + place(nil) + " != 0)"
		default:
			b.variables[leaf] = place(nil)
		}
	}
	p.line("func %s(f *ocpkernel.Frame, k int, turns *ocpkernel.Turns) {\n%s", shared.name, strings.TrimSpace(head.String()))
	if numbers == 0 {
		p.line("for at := turns.Places; len(at) >= %d; at = at[%[1]d:] {", places)
	} else {
		p.line("for at, c := turns.Places, turns.Numbers; len(at) >= %d && len(c) >= %d; at, c = at[%[1]d:], c[%[2]d:] {", places, numbers)
	}
	p.line("%s %s\n}\n}\n", target, b.rightSide(s))
	return shared
}

// rightSide returns what follows the target of a statement.
func (b *block) rightSide(s *roll.Statement) string {
	if !s.Adds {
		value := b.operand(s.Terms[0].Value, 0)
		if b.model.Graph.Op(s.Terms[0].Value).IsCondition() {
			value = "ocpkernel.Select(" + value + ", 1, 0)"
		}
		return "= " + value
	}
	var terms []string
	for _, term := range s.Terms {
		terms = append(terms, b.operand(term.Value, levelProduct))
	}
	if s.Terms[0].Negated { // and so are the others
		return "-= " + strings.Join(terms, " + ")
	}
	return "+= " + strings.Join(terms, " + ")
}

// longestList is that of a large model's layout that is written out.
const longestList = 16

// packedList returns the Go that unpacks a slice.
func packedList(v reflect.Value) string {
	var packer pack.Packer
	packer.List(v)
	arguments := []string{strconv.Itoa(v.Len()), strconv.Quote(packer.String())}
	for _, text := range packer.Texts {
		arguments = append(arguments, strconv.Quote(text))
	}
	return fmt.Sprintf("ocpkernel.Unpack[%s](%s)", goTypeOf(v.Type().Elem()), strings.Join(arguments, ", "))
}
