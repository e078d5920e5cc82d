package symbolic

import "slices"

// largestUnrolledRiccati is about how many multiplications a Riccati step may
// take before the runtime's general recursion is the faster one. For one
// factorisation and two solves with AVX2, unrolling still wins at 1900 (12
// states in a chain) and loses at 3300 (13 states, mostly coupled).
const largestUnrolledRiccati = 2400

// recursion unrolls one stage's Riccati step from its sparsity. Its record in
// ArrayFactor is the lower triangle of the cost-to-go's Hessian P, and then
// the inverse pivots and multipliers that eliminated the inputs.
type recursion struct {
	g *Graph
	*stage
	// dynamics and rowSlopes are the Jacobian's two parts, and hessian the Hessian,
	// as loads or, where they never change, constants.
	dynamics, rowSlopes, hessian matrix

	factor []Expr
	// inverse and multipliers are, for each input, loads of its inverse pivot
	// and of the multiples of its row that were taken from the others.
	inverse     []Expr
	multipliers matrix
}

// riccatiWork estimates the multiplications of a stage's Riccati step.
func riccatiWork(s *stage, c *calculus) int {
	n := len(s.variables)
	return 3*len(c.jacobian[:len(s.next)].values())*len(s.next)/2 + (n-s.states)*n*n/2
}

// loaded replaces a matrix's varying entries by loads from the array that holds it.
func (g *Graph) loaded(m matrix, array Array) matrix {
	values := m.values()
	for i, value := range values {
		if g.Op(value) != OpConst {
			values[i] = g.Load(Slot{array, i})
		}
	}
	return m.withValues(values)
}

func triangle(n int) int { return n * (n + 1) / 2 }

// costToGo returns the lower triangle of the P that starts at an index of ArrayFactor.
func (r *recursion) costToGo(first, states int) matrix {
	p := make(matrix, states)
	for i := range p {
		p[i] = sparse(r.g.loads(ArrayFactor, first+triangle(i), i+1))
	}
	return p
}

// addSymmetric returns sum + p·x for the lower triangle of a symmetric p.
func (r *recursion) addSymmetric(sum []Expr, p matrix, x []Expr) []Expr {
	g, product := r.g, make([]Expr, len(sum))
	for i, row := range p {
		product[i] = g.dot(product[i], row, x)
		for _, e := range row.upTo(i - 1) {
			product[e.column] = g.Add(product[e.column], g.Mul(e.value, x[i]))
		}
	}
	for i := range product {
		product[i] = g.Add(product[i], sum[i])
	}
	return product
}

func (g *Graph) newRecursion(s *stage, c *calculus) *recursion {
	jacobian := g.loaded(c.jacobian, ArrayJacobian)
	return &recursion{
		g: g, stage: s, hessian: g.loaded(c.hessian, ArrayHessian),
		dynamics: jacobian[:len(s.next)], rowSlopes: jacobian[len(s.next):],
	}
}

// factorSize leaves room for dense multipliers, since the following node's P is read before they are known.
func (r *recursion) factorSize() int { return triangle(len(r.variables)) }

// factorise returns the stores of the Factor kernel.
func (r *recursion) factorise() []Store {
	g, n := r.g, len(r.variables)
	curvature, rowWeights := slices.Clone(r.hessian), make(matrix, len(r.rows))
	for j := range curvature {
		curvature[j] = g.addScaled(curvature[j], One, vector{{j, g.Load(Slot{ArrayWeight, j})}})
	}
	for i := range rowWeights {
		rowWeights[i] = vector{{i, g.Load(Slot{ArrayWeight, n + i})}}
	}
	g.addCongruence(curvature, rowWeights, r.rowSlopes)
	g.addCongruence(curvature, r.costToGo(r.factorSize(), len(r.next)), r.dynamics)

	lower := make([][]Expr, n)
	for i := range lower {
		lower[i] = curvature[i].dense(i + 1)
	}
	r.factor = make([]Expr, triangle(r.states))
	keep := func(value Expr) Expr {
		r.factor = append(r.factor, value)
		return g.Load(Slot{ArrayFactor, len(r.factor) - 1})
	}
	r.inverse, r.multipliers = make([]Expr, n), make(matrix, n)
	least := One
	for j := n - 1; j >= r.states; j-- {
		pivot := lower[j][j]
		if j == n-1 {
			least = pivot
		}
		least = g.Apply(OpMin, least, pivot)
		inverse := g.Div(One, pivot)
		r.inverse[j] = keep(inverse)
		for _, e := range sparse(lower[j][:j]) {
			multiplier := g.Mul(e.value, inverse)
			r.multipliers[j] = append(r.multipliers[j], entry{e.column, keep(multiplier)})
			for m := range e.column + 1 {
				lower[e.column][m] = g.Sub(lower[e.column][m], g.Mul(multiplier, lower[j][m]))
			}
		}
	}
	copy(r.factor, slices.Concat(lower[:r.states]...))
	return append(stores(ArrayFactor, 0, r.factor), Store{Slot{ArrayOut, 0}, least, "the least pivot"})
}

// backward returns the stores of the Backward kernel: the cost-to-go's slope and the inputs' feedforward.
func (r *recursion) backward() []Store {
	g, n, next := r.g, len(r.variables), len(r.next)
	slope := g.loads(ArrayRHS, 0, n)
	pull := slices.Concat(
		g.loads(ArrayRHS, n, len(r.rows)),
		r.addSymmetric(g.loads(ArrayFeed, r.width(), next), r.costToGo(r.factorSize(), next), g.loads(ArrayDefect, 0, next)))
	for i, row := range slices.Concat(r.rowSlopes, r.dynamics) {
		for _, e := range row {
			slope[e.column] = g.Add(slope[e.column], g.Mul(e.value, pull[i]))
		}
	}
	for j := n - 1; j >= r.states; j-- {
		for _, e := range r.multipliers[j] {
			slope[e.column] = g.Sub(slope[e.column], g.Mul(e.value, slope[j]))
		}
		slope[j] = g.Mul(slope[j], r.inverse[j])
	}
	return stores(ArrayFeed, 0, slope)
}

// forward returns the stores of the Forward kernel.
func (r *recursion) forward() []Store {
	g, n := r.g, len(r.variables)
	step, feed := g.loads(ArrayStep, 0, r.states), g.loads(ArrayFeed, 0, n)
	costateStep := r.addSymmetric(feed[:r.states], r.costToGo(0, r.states), step)
	for j := r.states; j < n; j++ {
		step = append(step, g.Neg(g.dot(feed[j], r.multipliers[j], step)))
	}
	for _, row := range r.rowSlopes {
		step = append(step, g.dot(Zero, row, step))
	}
	for i, row := range r.dynamics {
		step = append(step, g.dot(g.Load(Slot{ArrayDefect, i}), row, step))
	}
	return append(stores(ArrayStep, r.states, step[r.states:]), stores(ArrayCostateStep, 0, costateStep)...)
}
