package symbolic

import (
	"slices"
)

// chain multiplies a partial derivative by a slope. Where a branch makes the
// slope zero the product is too, even if the partial derivative is infinite.
func (g *Graph) chain(partial, slope Expr) Expr {
	if n := g.nodes[slope]; n.op == OpSelect && (n.args[1] == Zero || n.args[2] == Zero) {
		return g.Select(n.args[0], g.chain(partial, n.args[1]), g.chain(partial, n.args[2]))
	}
	return g.Mul(partial, slope)
}

// accumulate adds two slopes, keeping a branch that both have on the outside.
func (g *Graph) accumulate(a, b Expr) Expr {
	if m, n := g.nodes[a], g.nodes[b]; m.op == OpSelect && n.op == OpSelect && m.args[0] == n.args[0] {
		return g.Select(m.args[0], g.Add(m.args[1], n.args[1]), g.Add(m.args[2], n.args[2]))
	}
	return g.Add(a, b)
}

// variables numbers the leaves that derivatives are taken in.
type variables map[Expr]int

func numbered(leaves []Expr) variables {
	numbers := make(variables, len(leaves))
	for i, leaf := range leaves {
		numbers[leaf] = i
	}
	return numbers
}

// tangents differentiates the outputs in forward mode.
func (g *Graph) tangents(outputs []Expr, wrt variables) matrix {
	slopes := map[Expr]vector{}
	for _, e := range g.Cone(outputs...) {
		var slope vector
		if column, isVariable := wrt[e]; isVariable {
			slope = vector{{column, One}}
		} else if condition, a, b, ok := g.branches(e); ok {
			slope = merge(slopes[a], slopes[b], func(da, db Expr) Expr { return g.Select(condition, da, db) })
		} else if !flat(g.Op(e)) {
			n := g.nodes[e]
			for i, arg := range n.args[:n.op.Arity()] {
				if len(slopes[arg]) > 0 {
					slope = g.addChained(slope, g.partial(e, i), slopes[arg])
				}
			}
		}
		if len(slope) > 0 {
			slopes[e] = slope
		}
	}
	rows := make(matrix, len(outputs))
	for i, output := range outputs {
		rows[i] = slopes[output]
	}
	return rows
}

// addChained returns sum + partial·slope. It builds nothing for what a long sum only passes on.
func (g *Graph) addChained(sum vector, partial Expr, slope vector) vector {
	if len(sum) == 0 && partial == One {
		return slope
	}
	return merge(sum, slope, func(x, d Expr) Expr {
		switch {
		case d == Zero:
			return x
		case x == Zero && partial == One:
			return d
		}
		return g.accumulate(x, g.chain(partial, d))
	})
}

// edges calls visit with each argument of e that can affect it, and the
// condition under which it does. i is the argument's place, or -1 for a branch.
func (g *Graph) edges(e Expr, visit func(i int, arg, when Expr)) {
	if condition, a, b, ok := g.branches(e); ok {
		visit(-1, a, condition)
		visit(-1, b, g.Apply(OpNot, condition))
		return
	}
	n := g.nodes[e]
	for i, arg := range n.args[:n.op.Arity()] {
		visit(i, arg, One)
	}
}

// reach returns, for each node of a cone that the roots use, the condition
// under which they do. Nodes for which stop is true pass nothing on.
func (g *Graph) reach(cone, roots []Expr, stop func(Expr) bool) map[Expr]Expr {
	reached := make(map[Expr]Expr, len(cone))
	for _, root := range roots {
		reached[root] = One
	}
	for _, e := range slices.Backward(cone) {
		if guard := reached[e]; guard != Zero && !stop(e) {
			g.edges(e, func(_ int, arg, when Expr) {
				reached[arg] = g.Apply(OpOr, reached[arg], g.Apply(OpAnd, guard, when))
			})
		}
	}
	return reached
}

// adjoints differentiates one output in reverse mode. A node that is reached
// only in a branch may hold NaN elsewhere, so what it passes on is masked
// where the slope leaves that branch.
func (g *Graph) adjoints(output Expr, wrt variables) vector {
	cone := g.Cone(output)
	active := make(map[Expr]bool, len(cone))
	for _, e := range cone {
		_, isVariable := wrt[e]
		active[e] = isVariable || !flat(g.Op(e)) && slices.ContainsFunc(g.Args(e), func(arg Expr) bool { return active[arg] })
	}
	reached := g.reach(cone, []Expr{output}, func(e Expr) bool { return !active[e] })
	adjoint := map[Expr]Expr{output: One}
	var gradient vector
	for _, e := range slices.Backward(cone) {
		if !active[e] || adjoint[e] == Zero {
			continue
		}
		if column, isVariable := wrt[e]; isVariable {
			gradient = append(gradient, entry{column, adjoint[e]})
			continue
		}
		g.edges(e, func(i int, arg, when Expr) {
			if !active[arg] {
				return
			}
			share := adjoint[e]
			if i >= 0 {
				share = g.Mul(share, g.partial(e, i))
			}
			if guard := g.Apply(OpAnd, reached[e], when); guard != reached[arg] || g.Op(arg).Arity() == 0 {
				share = g.Select(guard, share, Zero)
			}
			adjoint[arg] = g.accumulate(adjoint[arg], share)
		})
	}
	slices.SortFunc(gradient, func(a, b entry) int { return a.column - b.column })
	return gradient
}

// Gradient returns the derivatives of f in the given symbols.
func (g *Graph) Gradient(f Expr, wrt []Expr) []Expr {
	return g.adjoints(f, numbered(wrt)).dense(len(wrt))
}

// jacobian differentiates the outputs in whichever mode takes fewer operations.
func (g *Graph) jacobian(outputs []Expr, wrt variables) matrix {
	reverse := make(matrix, len(outputs))
	for i, output := range outputs {
		reverse[i] = g.adjoints(output, wrt)
	}
	if len(outputs) > 1 && !g.large {
		if forward := g.tangents(outputs, wrt); g.cost(forward.values()) < g.cost(reverse.values()) {
			return forward
		}
	}
	return reverse
}

// hessian returns the lower triangle of the derivative of a gradient.
func (g *Graph) hessian(gradient []Expr, wrt variables) matrix {
	rows := g.tangents(gradient, wrt)
	for i, row := range rows {
		rows[i] = row.upTo(i)
	}
	return rows
}

// cost counts the operations that an evaluation of the roots has to repeat.
func (g *Graph) cost(roots []Expr) int {
	count := 0
	for _, e := range g.Cone(roots...) {
		if op := g.Op(e); !g.known(e) && op.Arity() > 0 && op != OpNeg {
			count++
		}
	}
	return count
}
