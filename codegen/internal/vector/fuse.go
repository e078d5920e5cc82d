package vector

import (
	"slices"

	"github.com/ocpc/ocpc/symbolic"
)

// sum fuses a product that has no other user into a sum or difference. Of two,
// it takes the later, for which the sum is more likely to be waiting.
func (l *lowering) sum(e symbolic.Expr, plain, fusedLeft, fusedRight opcode) value {
	args := l.graph.Args(e)
	x, y := l.values[args[0]], l.values[args[1]]
	switch left, right := l.isLoneProduct(args[0]), l.isLoneProduct(args[1]); {
	case l.delicate[e]:
	case left && (!right || x > y):
		return l.apply(fusedLeft, l.code[x].args[0], l.code[x].args[1], y)
	case right:
		return l.apply(fusedRight, l.code[y].args[0], l.code[y].args[1], x)
	}
	return l.apply(plain, x, y)
}

func (l *lowering) isLoneProduct(e symbolic.Expr) bool {
	op := l.graph.Op(e)
	return (op == symbolic.OpMul || op == symbolic.OpSquare) && l.users[e] == 1
}

// delicateSums finds the sums that must round as in the portable code, because
// they or their multiples meet a jump or the edge of a domain. Fused,
// sqrt(r² - x²) could be NaN at x = r.
func delicateSums(g *symbolic.Graph, cone []symbolic.Expr) map[symbolic.Expr]bool {
	factors, terms := map[symbolic.Expr]bool{}, map[symbolic.Expr]bool{}
	for _, e := range slices.Backward(cone) {
		op := g.Op(e)
		if op != symbolic.OpAdd && op != symbolic.OpSub {
			delete(terms, e)
		} else if factors[e] {
			terms[e] = true
		}
		for _, arg := range g.Args(e) {
			if hasEdge(op) || factors[e] && keepsZero(op) {
				factors[arg] = true
			}
			if terms[e] {
				terms[arg] = true
			}
		}
	}
	return terms
}

func hasEdge(op symbolic.Op) bool {
	switch op {
	case symbolic.OpSqrt, symbolic.OpLog, symbolic.OpPow, symbolic.OpAsin, symbolic.OpAcos, symbolic.OpAtan2,
		symbolic.OpFloor, symbolic.OpCeil, symbolic.OpSegment:
		return true
	default:
		return op.IsCondition()
	}
}

func keepsZero(op symbolic.Op) bool {
	return op == symbolic.OpMul || op == symbolic.OpDiv || op == symbolic.OpNeg || op == symbolic.OpAbs
}
