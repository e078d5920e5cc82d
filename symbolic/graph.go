package symbolic

import (
	"math"
	"slices"
)

// Expr is a node of a [Graph]. Equal expressions are the same Expr, and a
// node's arguments are always smaller than the node.
type Expr int32

// The constants that every graph starts with. As conditions they are false and true.
const (
	Zero Expr = iota
	One
)

// Kind is a set of kinds of symbol.
type Kind uint16

// The kinds of symbol.
const (
	Data     Kind = 1 << iota // known, and the same at every node
	Time                      // the running time
	Series                    // known, with one value a node
	Param                     // an unknown constant
	State                     // a state's running value
	Control                   // a control's running value
	Previous                  // a value from one step earlier
	Initial                   // a state at the start of the horizon
	Final                     // a state at the end of the horizon
	Total                     // an integral or a sum over the horizon
	Inner                     // a running value at one time, which [Derive] makes a Total

	// Running are the kinds that change along the horizon.
	Running = Time | Series | State | Control | Previous
	// Unknown are the kinds that change during a solve.
	Unknown = Param | State | Control | Previous | Initial | Final | Total
)

type node struct {
	bits uint64 // a constant's value, a symbol's serial number, a slot or a table
	args [3]Expr
	op   Op
}

// facts are what is known of a node from its structure alone.
type facts struct {
	uses         Kind
	nonNegative  bool
	sumOfSquares bool // so it has zero slope wherever it is zero
}

// Graph holds expressions and simplifies them as they are built.
type Graph struct {
	nodes    []node
	facts    []facts
	index    index
	tables   [][]float64
	surfaces []fetched
	// polylines has the nodes that are linear tables of an unknown.
	polylines map[Expr]polyline
	// visited holds the number of the last walk that reached each node.
	visited []uint32
	walks   uint32
	// image holds what each node of the last rewrite became.
	image []Expr
	// budget, when positive, is the size at which building panics with overBudget.
	budget int
	// large is set while a large model is derived, for which trying a second way takes too long.
	large bool
}

// NewGraph returns a graph that holds only [Zero] and [One].
func NewGraph() *Graph {
	g := &Graph{polylines: map[Expr]polyline{}}
	g.Const(0)
	g.Const(1)
	return g
}

// Len is the number of nodes built so far.
func (g *Graph) Len() int { return len(g.nodes) }

// Const returns a number.
func (g *Graph) Const(value float64) Expr {
	if value == 0 {
		value = 0 // one node for both signs
	}
	return g.intern(node{op: OpConst, bits: math.Float64bits(value)}, facts{nonNegative: value >= 0})
}

// Symbol returns a new symbol, different from every other.
func (g *Graph) Symbol(kind Kind) Expr {
	return g.intern(node{op: OpSymbol, bits: uint64(len(g.nodes))}, facts{uses: kind})
}

// Op returns the operation of a node.
func (g *Graph) Op(e Expr) Op { return g.nodes[e].op }

// Args returns the arguments of a node. The caller must not change them.
func (g *Graph) Args(e Expr) []Expr {
	n := &g.nodes[e]
	return n.args[:n.op.Arity()]
}

// Value returns the number that e is, if it is one.
func (g *Graph) Value(e Expr) (value float64, isConst bool) {
	if n := &g.nodes[e]; n.op == OpConst {
		return math.Float64frombits(n.bits), true
	}
	return 0, false
}

// Uses reports whether e depends on a symbol of any of the given kinds.
func (g *Graph) Uses(e Expr, kinds Kind) bool { return g.facts[e].uses&kinds != 0 }

// known reports whether e stays the same during a solve.
func (g *Graph) known(e Expr) bool { return !g.Uses(e, Unknown) }

func (g *Graph) unknown(e Expr) bool { return g.Uses(e, Unknown) }

// Cone returns every node that the roots depend on, roots included, with
// arguments before their users.
func (g *Graph) Cone(roots ...Expr) []Expr {
	g.walks++
	g.visited = append(g.visited, make([]uint32, len(g.nodes)-len(g.visited))...)
	var cone []Expr
	reach := func(nodes []Expr) {
		for _, e := range nodes {
			if g.visited[e] != g.walks {
				g.visited[e] = g.walks
				cone = append(cone, e)
			}
		}
	}
	reach(roots)
	for i := 0; i != len(cone); i++ { // the cone grows meanwhile
		reach(g.Args(cone[i]))
	}
	slices.Sort(cone)
	return cone
}

// Substitute returns the roots with each key of replacements replaced by its value.
func (g *Graph) Substitute(replacements map[Expr]Expr, roots ...Expr) []Expr {
	return g.rewrite(roots, func(old, rebuilt Expr) Expr {
		if replacement, found := replacements[old]; found {
			return replacement
		}
		return rebuilt
	})
}

// rewrite rebuilds the roots from the leaves up, passing each node through
// change. Rewrites share their scratch, so change must not start another.
func (g *Graph) rewrite(roots []Expr, change func(old, rebuilt Expr) Expr) []Expr {
	cone := g.Cone(roots...)
	g.image = append(g.image, make([]Expr, len(g.nodes)-len(g.image))...)
	image := g.image
	for _, e := range cone {
		n, rebuilt := g.nodes[e], e
		for i, arg := range g.Args(e) {
			n.args[i] = image[arg]
		}
		if n != g.nodes[e] {
			rebuilt = g.build(n)
		}
		image[e] = change(e, rebuilt)
	}
	result := make([]Expr, len(roots))
	for i, root := range roots {
		result[i] = image[root]
	}
	return result
}

// overBudget is the panic that ends a derivation whose graph has grown too large.
type overBudget struct{}

func (g *Graph) intern(n node, f facts) Expr {
	e, place := g.index.find(&n, g.nodes)
	if place == nil {
		return e
	}
	if g.budget > 0 && len(g.nodes) >= g.budget {
		panic(overBudget{})
	}
	place.follows = Expr(len(g.nodes)) + 1
	g.nodes, g.facts = append(g.nodes, n), append(g.facts, f)
	return place.follows - 1
}

// add puts an operation in the graph as it stands.
func (g *Graph) add(n node) Expr {
	var f facts
	for _, arg := range n.args[:n.op.Arity()] {
		f.uses |= g.facts[arg].uses
	}
	a, b := g.facts[n.args[0]], g.facts[n.args[1]]
	switch n.op {
	case OpFetch:
		f.uses |= Data
	case OpSquare:
		f.nonNegative, f.sumOfSquares = true, true
	case OpAbs, OpExp, OpCosh:
		f.nonNegative = true
	case OpAdd:
		f.nonNegative, f.sumOfSquares = a.nonNegative && b.nonNegative, a.sumOfSquares && b.sumOfSquares
	case OpMul, OpDiv:
		f.nonNegative = a.nonNegative && b.nonNegative
		f.sumOfSquares = f.nonNegative && (a.sumOfSquares || n.op == OpMul && b.sumOfSquares)
	default:
	}
	return g.intern(n, f)
}

// contains searches the result of [Graph.Cone].
func contains(cone []Expr, e Expr) bool {
	_, found := slices.BinarySearch(cone, e)
	return found
}
