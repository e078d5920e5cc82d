package symbolic

import (
	"math"
	"slices"
)

// shelf collects the values that one program computes for others to load.
type shelf struct {
	array  Array
	values []Expr
	slots  map[Expr]int
}

func newShelf(array Array) *shelf { return &shelf{array: array, slots: map[Expr]int{}} }

// load returns the load that stands for e.
func (s *shelf) load(g *Graph, e Expr) Expr {
	if _, found := s.slots[e]; !found {
		s.slots[e], s.values = len(s.values), append(s.values, e)
	}
	return g.Load(Slot{s.array, s.slots[e]})
}

// cut replaces by loads the largest subexpressions of the roots for which
// shelfFor returns a shelf. Constants and conditions stay, and so does a
// change of sign, which costs nothing where it is used.
func (g *Graph) cut(roots []Expr, shelfFor func(Expr) *shelf) []Expr {
	cone := g.Cone(roots...)
	needed := make(map[Expr]bool, len(cone))
	for _, root := range roots {
		needed[root] = true
	}
	shelves := map[Expr]*shelf{}
	for _, e := range slices.Backward(cone) {
		if !needed[e] {
			continue
		}
		if op := g.Op(e); op != OpConst && op != OpNeg && !op.IsCondition() {
			if shelves[e] = shelfFor(e); shelves[e] != nil {
				continue
			}
		}
		for _, arg := range g.Args(e) {
			needed[arg] = true
		}
	}
	return g.rewrite(roots, func(old, rebuilt Expr) Expr {
		if s := shelves[old]; s != nil {
			return s.load(g, old)
		}
		return rebuilt
	})
}

// hoist moves what is the same at every node to shared and, unless timed is
// nil, what is the same at every evaluation to timed.
func (g *Graph) hoist(roots []Expr, shared, timed *shelf) []Expr {
	return g.cut(g.expandPowers(roots), func(e Expr) *shelf {
		switch {
		case g.unknown(e):
			return nil
		case g.Uses(e, Running):
			return timed
		}
		return shared
	})
}

// invertDivisors turns division by what is known into multiplication, so that
// the inverse is hoisted. That can change the last bit, so it spares what feeds
// anything but arithmetic: floor(x/49) and sqrt(x/49 - 1) must be right at 49.
func (g *Graph) invertDivisors(roots []Expr) []Expr {
	var delicate []Expr
	for _, e := range g.Cone(roots...) {
		switch g.Op(e) {
		case OpAdd, OpSub, OpMul, OpNeg, OpSquare, OpSin, OpCos, OpExp:
		case OpDiv:
			delicate = append(delicate, g.Args(e)[1])
		default:
			delicate = append(delicate, g.Args(e)...)
		}
	}
	delicate = g.Cone(delicate...)
	return g.rewrite(roots, func(old, e Expr) Expr {
		if n := g.nodes[e]; n.op == OpDiv && g.unknown(e) && g.known(n.args[1]) && !contains(delicate, old) {
			return g.Mul(g.Div(One, n.args[1]), n.args[0])
		}
		return e
	})
}

// largestExpandedPower bounds the powers that become multiplications.
const largestExpandedPower = 64

// expandPowers turns whole and half powers into products and roots. It comes
// after differentiation, where x^1.5 has a slope at 0 but x·√x has none.
func (g *Graph) expandPowers(roots []Expr) []Expr {
	return g.rewrite(roots, func(_, e Expr) Expr {
		n := g.nodes[e]
		exponent, isConst := g.Value(n.args[1])
		halves := math.Abs(2 * exponent)
		if n.op != OpPow || !isConst || halves != math.Trunc(halves) || halves > 2*largestExpandedPower {
			return e
		}
		base, result := n.args[0], One
		if int(halves)%2 == 1 {
			result = g.Apply(OpSqrt, base)
		}
		for whole := int(halves) / 2; whole > 0; whole /= 2 {
			if whole%2 == 1 {
				result = g.Mul(result, base)
			}
			base = g.square(base)
		}
		if exponent < 0 {
			return g.Div(One, result)
		}
		return result
	})
}

// tape makes the backward pass load what the forward pass has computed anyway,
// or gets for nothing: a sine comes with its cosine.
func (g *Graph) tape(forward, backward []Expr) (*shelf, []Expr) {
	computed, tape := g.Cone(forward...), newShelf(ArrayTape)
	return tape, g.cut(backward, func(e Expr) *shelf {
		op, twin := g.Op(e), e
		if op == OpSin || op == OpCos {
			twin = g.Apply(OpSin+OpCos-op, g.arg(e)) // the other of the two
		}
		if op != OpLoad && (contains(computed, e) || contains(computed, twin)) {
			return tape
		}
		return nil
	})
}
