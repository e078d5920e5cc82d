package symbolic

import "github.com/ocpc/ocpc/runtime/kernel"

// Function returns [Graph.Compute] for one node, as a function that does not need the graph.
// The node must have one or two arguments, and be no [OpFetch].
func (g *Graph) Function(e Expr) func(a, b float64) float64 {
	switch op := g.Op(e); {
	case op == OpSegment:
		_, knots := g.Table(e)
		return func(a, _ float64) float64 { return kernel.Segment(knots, a) }
	case op == OpLookup:
		_, entries := g.Table(e)
		return func(a, _ float64) float64 { return entries[int(a)] }
	case op.Arity() == 1:
		unary := operations[op].unary
		return func(a, _ float64) float64 { return unary(a) }
	default:
		return operations[op].binary
	}
}
