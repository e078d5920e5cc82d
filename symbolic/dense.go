package symbolic

import "slices"

// Dense linear dynamics would put n³ nodes in the graph for each product of
// matrices, only because the step length is not a constant. Their entries are
// polynomials in it, so here such products are worked out in numbers.

const (
	// denseWork is the number of multiplications from which that pays.
	denseWork = 4000
	// highestPower bounds the powers of the step, beyond which the polynomials lose accuracy.
	highestPower = 8
)

// expansion is a polynomial in the step h and the cost's weight σ. Element
// 2i is the coefficient of hⁱ, and 2i + 1 that of σ·hⁱ. It is nil for anything else.
type expansion []float64

// addProduct returns sum + a·b, or nil if that is no expansion.
func (sum expansion) addProduct(a, b expansion) expansion {
	for i, x := range a {
		for j := 0; j < len(b) && x != 0; j++ {
			if b[j] == 0 {
				continue
			}
			if i%2 == 1 && j%2 == 1 {
				return nil // it would hold σ²
			}
			for len(sum) <= i+j {
				sum = append(sum, 0)
			}
			sum[i+j] += x * b[j]
		}
	}
	if sum == nil {
		return expansion{}
	}
	return sum
}

// expand returns e as an expansion, or nil.
func (w *flow) expand(e Expr) expansion {
	g := w.g
	if known, found := w.expansions[e]; found {
		return known
	}
	var result expansion
	switch n := g.nodes[e]; {
	case e == w.substep:
		result = expansion{0, 0, 1}
	case e == g.Load(Slot{ArrayCostWeight, 0}):
		result = expansion{0, 1}
	case n.op == OpConst:
		value, _ := g.Value(e)
		return expansion{value}
	case !slices.Contains([]Op{OpAdd, OpSub, OpMul, OpNeg, OpSquare}, n.op) || w.expand(n.args[0]) == nil:
	case n.op == OpNeg:
		result = result.addProduct(w.expand(n.args[0]), expansion{-1})
	case n.op == OpSquare:
		result = result.addProduct(w.expand(n.args[0]), w.expand(n.args[0]))
	case w.expand(n.args[1]) == nil:
	case n.op == OpMul:
		result = result.addProduct(w.expand(n.args[0]), w.expand(n.args[1]))
	case n.op == OpAdd:
		result = slices.Clone(w.expand(n.args[0])).addProduct(w.expand(n.args[1]), expansion{1})
	case n.op == OpSub:
		result = slices.Clone(w.expand(n.args[0])).addProduct(w.expand(n.args[1]), expansion{-1})
	}
	if len(result) > 2*highestPower+2 {
		result = nil
	}
	w.expansions[e] = result
	return result
}

// contract returns an expansion as an expression, by Horner's rule.
func (w *flow) contract(p expansion) Expr {
	g, parts := w.g, [2]Expr{}
	for i, coefficient := range slices.Backward(p) {
		parts[i%2] = g.Add(g.Mul(parts[i%2], w.substep), g.Const(coefficient))
	}
	return g.Add(parts[0], g.Mul(parts[1], g.Load(Slot{ArrayCostWeight, 0})))
}

// expanded is a matrix parted into the entries that have an expansion, and the rest.
type expanded struct {
	part, rest matrix
	expansions [][]expansion // beside part
}

func (w *flow) split(m matrix, withWeight bool) expanded {
	s := expanded{make(matrix, len(m)), make(matrix, len(m)), make([][]expansion, len(m))}
	for i, row := range m {
		for _, e := range row {
			if p := w.expand(e.value); p != nil && (withWeight || w.g.known(e.value)) {
				s.part[i], s.expansions[i] = append(s.part[i], e), append(s.expansions[i], p)
			} else {
				s.rest[i] = append(s.rest[i], e)
			}
		}
	}
	return s
}

// work counts the multiplications in a·b.
func work(a, b matrix) int {
	count := 0
	for _, row := range a {
		for _, e := range row {
			count += len(b[e.column])
		}
	}
	return count
}

// times returns a·b, or only its lower triangle. Only a may hold the cost's weight.
func (w *flow) times(a, b matrix, lower bool) matrix {
	g := w.g
	if work(a, b) < denseWork {
		return g.times(a, b, lower)
	}
	left, right := w.split(a, true), w.split(b, false)
	// Refusing now spares the user the wait for the graph to fill.
	if g.budget > 0 && work(left.rest, b)+work(left.part, right.rest) > 2*g.budget {
		panic(overBudget{})
	}
	product, mixed := g.times(left.rest, b, lower), g.times(left.part, right.rest, lower)
	for i, row := range left.part {
		sums := make([]expansion, len(w.variables))
		for n, e := range row {
			for m, f := range right.part[e.column] {
				if !lower || f.column <= i {
					sums[f.column] = sums[f.column].addProduct(left.expansions[i][n], right.expansions[e.column][m])
				}
			}
		}
		folded := make([]Expr, len(sums))
		for j, sum := range sums {
			folded[j] = w.contract(sum)
		}
		product[i] = g.addScaled(g.addScaled(sparse(folded), One, mixed[i]), One, product[i])
	}
	return product
}

// addCongruence is [Graph.addCongruence] by way of times, where the matrices are dense.
func (w *flow) addCongruence(sum, curvature, d matrix) {
	transposed := d.transposed(len(sum))
	if work(transposed, d) < denseWork*4 {
		w.g.addCongruence(sum, curvature, d)
		return
	}
	weighted := w.times(curvature.mirrored(), d, false)
	for i, row := range w.times(weighted.transposed(len(sum)), d, true) {
		sum[i] = w.g.addScaled(sum[i], One, row)
	}
}
