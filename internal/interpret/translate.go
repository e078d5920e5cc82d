package interpret

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/symbolic"
)

// The registers that turn a multiply-add into a sum or a product. Only -0 can be added to any number without a change.
const (
	one register = iota
	minusZero
)

// translator turns programs into code, one at a time.
type translator struct {
	graph *symbolic.Graph
	// values is indexed by node, and valid for those of the present program.
	values []value

	code *code
	sums []mulAdd
	free []register
}

// value is what the translator knows of a node.
type value struct {
	register register
	// readers counts the reads to come. What is stored or the same at all nodes has one that never does.
	readers int32
	// sin and cos are those functions of the node, or Zero if the program does not have them.
	sin, cos symbolic.Expr
	// absorbed marks a product that its sum computes, and done a value that has its register.
	absorbed, done bool
}

func newTranslator(g *symbolic.Graph) *translator {
	return &translator{graph: g, values: make([]value, g.Len())}
}

func (t *translator) translate(p *symbolic.Program) *code {
	t.code = &code{order: p.Order, constants: []float64{one: 1, minusZero: math.Copysign(0, -1)}}
	t.sums, t.free = nil, t.free[:0]
	cone := t.graph.Cone(p.Values()...)
	t.survey(cone, p)
	t.placeLeaves(cone, p)
	for _, e := range cone {
		if v := &t.values[e]; !v.done && !v.absorbed {
			t.emit(e)
		}
	}
	t.end(call{})
	for _, store := range p.Stores {
		t.code.stores = addMove(t.code.stores, p, store.Slot, t.values[store.Value].register)
	}
	// A program that stores into one record for all nodes visits only one.
	t.code.wide = p.Order == symbolic.AnyOrder && !slices.ContainsFunc(t.code.stores, func(s transfer) bool { return s.stride == 0 })
	return t.code
}

// survey counts the readers, pairs sines with cosines, and gives each sum a product that nothing else reads.
func (t *translator) survey(cone []symbolic.Expr, p *symbolic.Program) {
	g := t.graph
	for _, e := range cone {
		t.values[e] = value{}
		for _, arg := range g.Args(e) {
			t.values[arg].readers++
		}
		if op := g.Op(e); op == symbolic.OpSin {
			t.values[g.Args(e)[0]].sin = e
		} else if op == symbolic.OpCos {
			t.values[g.Args(e)[0]].cos = e
		}
	}
	for _, store := range p.Stores {
		t.values[store.Value].readers++
	}
	for _, e := range cone {
		switch op, args := g.Op(e), g.Args(e); {
		case op != symbolic.OpAdd && op != symbolic.OpSub:
		case t.isLoneProduct(args[1]):
			t.values[args[1]].absorbed = true
		case op == symbolic.OpAdd && t.isLoneProduct(args[0]):
			t.values[args[0]].absorbed = true
		}
	}
}

func (t *translator) isLoneProduct(e symbolic.Expr) bool {
	op := t.graph.Op(e)
	return (op == symbolic.OpMul || op == symbolic.OpSquare) && t.values[e].readers == 1
}

// placeLeaves gives registers to the constants and then to the loads.
func (t *translator) placeLeaves(cone []symbolic.Expr, p *symbolic.Program) {
	g, c := t.graph, t.code
	c.registers = len(c.constants)
	for _, e := range cone {
		if number, isConst := g.Value(e); isConst {
			t.define(e)
			t.values[e].readers++
			c.constants = append(c.constants, number)
		}
	}
	for _, e := range cone {
		if g.Op(e) != symbolic.OpLoad {
			continue
		}
		if slot := g.Slot(e); p.Strides[slot.Array] == 0 {
			c.shared = addMove(c.shared, p, slot, t.define(e))
			t.values[e].readers++
		} else {
			c.loads = addMove(c.loads, p, slot, t.define(e))
		}
	}
}

func addMove(transfers []transfer, p *symbolic.Program, slot symbolic.Slot, r register) []transfer {
	field := frameFields[slot.Array]
	i := slices.IndexFunc(transfers, func(t transfer) bool { return t.field == field })
	if i < 0 {
		i, transfers = len(transfers), append(transfers, transfer{field: field, stride: p.Strides[slot.Array]})
	}
	t := &transfers[i]
	t.reach, t.moves = max(t.reach, slot.Index+1), append(t.moves, move{uint32(slot.Index), r})
	return transfers
}

// take returns the register that was freed last, which is likely to be in the cache.
func (t *translator) take() register {
	if last := len(t.free) - 1; last >= 0 {
		r := t.free[last]
		t.free = t.free[:last]
		return r
	}
	t.code.registers++
	return register(t.code.registers - 1)
}

// define gives a node its register. That may be one which the same instruction reads for the last time.
func (t *translator) define(e symbolic.Expr) register {
	v := &t.values[e]
	v.register, v.done = t.take(), true
	return v.register
}

func (t *translator) read(e symbolic.Expr) register {
	v := &t.values[e]
	if v.readers--; v.readers == 0 {
		t.free = append(t.free, v.register)
	}
	return v.register
}

func (t *translator) emit(e symbolic.Expr) {
	switch args := t.graph.Args(e); t.graph.Op(e) {
	case symbolic.OpAdd:
		// The added term has the shortest way to the result, so it is the later one.
		early, late := min(args[0], args[1]), max(args[0], args[1])
		if t.values[late].absorbed {
			early, late = late, early
		}
		t.emitSum(e, 1, early, t.read(late))
	case symbolic.OpSub:
		t.emitSum(e, -1, args[1], t.read(args[0]))
	case symbolic.OpNeg:
		t.emitSum(e, -1, args[0], minusZero)
	case symbolic.OpMul, symbolic.OpSquare:
		a, b := t.factors(e)
		t.sums = append(t.sums, mulAdd{t.define(e), a, b, minusZero, 1})
	case symbolic.OpSin, symbolic.OpCos:
		t.emitSincos(args[0])
	default:
		t.emitCall(e)
	}
}

func (t *translator) factors(product symbolic.Expr) (a, b register) {
	args := t.graph.Args(product)
	if a = t.read(slices.Min(args)); len(args) == 1 {
		return a, a
	}
	return a, t.read(slices.Max(args))
}

// emitSum computes e as sign·term + c.
func (t *translator) emitSum(e symbolic.Expr, sign float64, term symbolic.Expr, c register) {
	var b register
	a := one
	if t.values[term].absorbed {
		a, b = t.factors(term)
	} else {
		b = t.read(term)
	}
	t.sums = append(t.sums, mulAdd{t.define(e), a, b, c, sign})
}

func (t *translator) emitSincos(angle symbolic.Expr) {
	wanted := [...]symbolic.Expr{t.values[angle].sin, t.values[angle].cos}
	var results [2]register
	for i, e := range wanted {
		if e == symbolic.Zero {
			results[i] = t.take()
		} else {
			t.read(angle)
			results[i] = t.define(e)
		}
	}
	if unwanted := slices.Index(wanted[:], symbolic.Zero); unwanted >= 0 {
		t.free = append(t.free, results[unwanted])
	}
	t.end(call{kind: sincos, to: results[0], c: results[1], a: t.values[angle].register})
}

var ownLoops = map[symbolic.Op]kind{
	symbolic.OpDiv: divide, symbolic.OpSqrt: root, symbolic.OpExp: exponential, symbolic.OpSelect: choose, symbolic.OpFetch: fetch,
}

func (t *translator) emitCall(e symbolic.Expr) {
	var args [3]register
	for i, arg := range t.graph.Args(e) {
		args[i] = t.read(arg)
	}
	c := call{kind: ownLoops[t.graph.Op(e)], to: t.define(e), a: args[0], b: args[1], c: args[2]}
	switch c.kind {
	case nothing:
		c.kind, c.function = general, t.graph.Function(e)
	case fetch:
		_, c.base = t.graph.Fetched(e)
	default:
	}
	t.end(c)
}

// end closes the present block.
func (t *translator) end(then call) {
	t.code.blocks, t.sums = append(t.code.blocks, block{t.sums, then}), t.sums[len(t.sums):]
}
