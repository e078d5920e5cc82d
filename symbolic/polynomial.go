package symbolic

import (
	"math/big"
	"math/bits"
	"slices"
)

// beyondQuadratic is the degree of all that is not a polynomial of degree 2 or less.
const beyondQuadratic = 3

// degrees returns each root's degree in the leaves for which varies is true.
func (g *Graph) degrees(roots []Expr, varies func(leaf Expr) bool) []int {
	degree := map[Expr]int{}
	for _, e := range g.Cone(roots...) {
		n := g.nodes[e]
		a, b, c := degree[n.args[0]], degree[n.args[1]], degree[n.args[2]]
		d := beyondQuadratic
		switch {
		case n.op.Arity() == 0 && varies(e):
			d = 1
		case a+b+c == 0:
			continue
		case n.op == OpAdd, n.op == OpSub, n.op == OpNeg, n.op == OpDiv && b == 0, n.op == OpSelect && a == 0:
			d = max(a, b, c)
		case n.op == OpMul:
			d = a + b
		case n.op == OpSquare:
			d = 2 * a
		}
		degree[e] = min(d, beyondQuadratic)
	}
	result := make([]int, len(roots))
	for i, root := range roots {
		result[i] = degree[root]
	}
	return result
}

// degree is the highest degree of the roots in the unknowns.
func (g *Graph) degree(roots ...Expr) int {
	return slices.Max(append(g.degrees(roots, g.unknown), 0))
}

// foldAffine rewrites the outputs that are affine in the unknowns as a known
// matrix times the unknowns, unless that takes more operations. The outputs are
// evaluated together with alongside.
func (g *Graph) foldAffine(outputs, alongside []Expr) []Expr {
	var affine, leaves []Expr
	var positions []int
	for i, degree := range g.degrees(outputs, g.unknown) {
		if degree == 1 {
			affine, positions = append(affine, outputs[i]), append(positions, i)
		}
	}
	atOrigin := map[Expr]Expr{}
	for _, e := range g.Cone(affine...) {
		if g.Op(e) == OpLoad && !g.known(e) {
			leaves, atOrigin[e] = append(leaves, e), Zero
		}
	}
	if g.tangentWork(affine, leaves) > largestFold {
		return outputs
	}
	folded, offsets := slices.Clone(outputs), g.Substitute(atOrigin, affine...)
	for i, row := range g.tangents(affine, numbered(leaves)) {
		// The first unknowns are the states, which arrive last in a rollout.
		row = slices.Clone(row)
		slices.Reverse(row)
		folded[positions[i]] = g.dot(offsets[i], row, leaves)
	}
	// A fold also shortens the chain of dependent operations, which is worth a few more of them.
	if 4*g.cost(slices.Concat(folded, alongside)) > 5*g.cost(slices.Concat(outputs, alongside)) {
		return outputs
	}
	return folded
}

// largestFold bounds the nodes that trying a fold may add to the graph.
const largestFold = 15_000

// tangentWork is about how many nodes forward mode would build: one for each product and each leaf that it depends on.
func (g *Graph) tangentWork(outputs, leaves []Expr) int {
	count, wrt, support := 0, numbered(leaves), map[Expr]*big.Int{}
	for _, e := range g.Cone(outputs...) {
		set := new(big.Int)
		if column, isLeaf := wrt[e]; isLeaf {
			set.SetBit(set, column, 1)
		}
		for _, arg := range g.Args(e) {
			set.Or(set, support[arg])
		}
		support[e] = set
		for _, word := range set.Bits() {
			if g.Op(e) == OpMul {
				count += bits.OnesCount(uint(word))
			}
		}
	}
	return count
}
