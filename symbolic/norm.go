package symbolic

// maxFactors bounds the search for a repeated root in a product.
const maxFactors = 8

// pairRoots turns (c·‖v‖)·(d·‖v‖) into c·d·‖v‖², which is smooth at v = 0.
func (g *Graph) pairRoots(a, b Expr) (Expr, bool) {
	pending := []Expr{a}
	for i := 0; i < len(pending) && i < maxFactors; i++ {
		switch root := pending[i]; {
		case g.Op(root) == OpMul:
			pending = append(pending, g.Args(root)...)
		case g.Op(root) == OpDiv:
			pending = append(pending, g.arg(root))
		case g.isNorm(root):
			if restOfB, found := g.withoutFactor(b, root, maxFactors); found {
				restOfA, _ := g.withoutFactor(a, root, maxFactors)
				return g.Mul(g.Mul(restOfA, restOfB), g.arg(root)), true
			}
		}
	}
	return Zero, false
}

func (g *Graph) isNorm(e Expr) bool { return g.Op(e) == OpSqrt && g.facts[g.arg(e)].nonNegative }

// withoutFactor returns e/factor, if e is a product that has that factor within depth levels.
func (g *Graph) withoutFactor(e, factor Expr, depth int) (Expr, bool) {
	n := g.nodes[e]
	if e == factor {
		return One, true
	}
	if depth == 0 || e < factor || n.op != OpMul && n.op != OpDiv {
		return Zero, false
	}
	if rest, found := g.withoutFactor(n.args[0], factor, depth-1); found {
		return g.Apply(n.op, rest, n.args[1]), true
	}
	if n.op == OpMul {
		if rest, found := g.withoutFactor(n.args[1], factor, depth-1); found {
			return g.Mul(n.args[0], rest), true
		}
	}
	return Zero, false
}
