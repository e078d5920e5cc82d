package testmodel

import (
	"github.com/ocpc/ocpc/runtime/kernel"
	"github.com/ocpc/ocpc/symbolic"
)

// code is a program in a form that is quick to interpret. Its registers, in the
// frame's scratch, are the constants, the loads and then the operations.
type code struct {
	graph      *symbolic.Graph
	program    *symbolic.Program
	constants  []float64
	loads      []symbolic.Slot
	operations []operation
	stored     []int32
	registers  int
}

type operation struct {
	op      symbolic.Op
	node    symbolic.Expr
	a, b, c int32
}

func translate(g *symbolic.Graph, p *symbolic.Program) *code {
	c := &code{graph: g, program: p}
	cone, register := g.Cone(p.Values()...), map[symbolic.Expr]int32{}
	for _, e := range cone {
		if value, isConst := g.Value(e); isConst {
			register[e], c.constants = int32(len(register)), append(c.constants, value)
		}
	}
	for _, e := range cone {
		if g.Op(e) == symbolic.OpLoad {
			register[e], c.loads = int32(len(register)), append(c.loads, g.Slot(e))
		}
	}
	for _, e := range cone {
		if _, placed := register[e]; placed {
			continue
		}
		var args [3]int32
		for i, arg := range g.Args(e) {
			args[i] = register[arg]
		}
		register[e], c.operations = int32(len(register)), append(c.operations, operation{g.Op(e), e, args[0], args[1], args[2]})
	}
	for _, value := range p.Values() {
		c.stored = append(c.stored, register[value])
	}
	c.registers = len(register)
	return c
}

func (c *code) run(f *kernel.Frame, nodes int) {
	arrays := [symbolic.ArrayCount][]float64{
		f.Input, f.Node, f.Shared, f.Timed, f.Limit, f.Point, f.Next, f.Cost, f.Tape, f.CostWeight,
		f.Costate, f.Multiplier, f.Gradient, f.CostGradient, f.Jacobian, f.Hessian,
		f.Weight, f.Factor, f.RHS, f.Defect, f.Feed, f.Step, f.CostateStep, f.Out,
	}
	r, strides := f.Scratch, &c.program.Strides
	loaded := r[copy(r, c.constants):]
	for visit := range nodes {
		k := visit
		if c.program.Order == symbolic.Backwards {
			k = nodes - 1 - visit
		}
		for i, slot := range c.loads {
			loaded[i] = arrays[slot.Array][k*strides[slot.Array]+slot.Index]
		}
		c.compute(r, loaded[len(c.loads):], f.Input)
		for i, from := range c.stored {
			slot := c.program.Stores[i].Slot
			arrays[slot.Array][k*strides[slot.Array]+slot.Index] = r[from]
		}
	}
}

func (c *code) compute(r, results, input []float64) {
	for i := range c.operations {
		switch o := &c.operations[i]; o.op {
		case symbolic.OpMul:
			results[i] = r[o.a] * r[o.b]
		case symbolic.OpAdd:
			results[i] = r[o.a] + r[o.b]
		case symbolic.OpSub:
			results[i] = r[o.a] - r[o.b]
		case symbolic.OpFetch:
			_, base := c.graph.Fetched(o.node)
			results[i] = input[base+int(r[o.a])]
		default:
			results[i] = c.graph.Compute(o.node, r[o.a], r[o.b], r[o.c])
		}
	}
}
