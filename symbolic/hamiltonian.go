package symbolic

import "slices"

// calculus is a stage's discrete step with the derivatives of its Hamiltonian.
type calculus struct {
	next []Expr
	cost Expr
	// jacobian has the rows of next and then those of the stage's rows.
	jacobian     matrix
	costGradient vector
	gradient     []Expr
	hessian      matrix
}

func (g *Graph) loads(array Array, first, count int) []Expr {
	loads := make([]Expr, count)
	for i := range loads {
		loads[i] = g.Load(Slot{array, first + i})
	}
	return loads
}

// costates are the multipliers of a stage's next state.
func (g *Graph) costates(s *stage) []Expr { return g.loads(ArrayCostate, s.states, len(s.next)) }

// differentiate does the node's own part directly, and then adds what the flow contributes.
func (g *Graph) differentiate(s *stage) *calculus {
	wrt, costWeight, costates := numbered(s.variables), g.Load(Slot{ArrayCostWeight, 0}), g.costates(s)
	c := &calculus{next: slices.Clone(s.next), cost: s.cost}

	flowing := 0
	if s.flow != nil {
		flowing = s.flow.states()
	}
	hamiltonian := g.dot(g.Mul(costWeight, s.cost), sparse(s.next[flowing:]), costates[flowing:])
	hamiltonian = g.dot(hamiltonian, sparse(s.impulses), costates)
	isLimited := make([]bool, s.width())
	for _, c := range s.conditions {
		isLimited[c.Slot] = true
	}
	for slot, value := range s.slots() {
		if isLimited[slot] {
			hamiltonian = g.Add(hamiltonian, g.Mul(g.Load(Slot{ArrayMultiplier, slot}), value))
		}
	}
	c.jacobian = g.jacobian(slices.Concat(s.next, s.rows), wrt)
	c.costGradient = g.adjoints(s.cost, wrt)
	c.gradient = g.Gradient(hamiltonian, s.variables)
	c.hessian = g.hessian(c.gradient, wrt)

	if w := s.flow; w != nil {
		jacobian, tangents := w.jacobian()
		gradient, hessian := w.adjoint(append(costates[:flowing:flowing], costWeight), tangents)
		copy(c.next, w.end[:flowing])
		copy(c.jacobian, jacobian[:flowing])
		for i, row := range g.jacobian(s.impulses, wrt) {
			c.next[i], c.jacobian[i] = g.Add(c.next[i], s.impulses[i]), g.addScaled(c.jacobian[i], One, row)
		}
		c.cost, c.costGradient = g.Add(c.cost, w.end[flowing]), g.addScaled(c.costGradient, One, jacobian[flowing])
		for j := range gradient {
			c.gradient[j], c.hessian[j] = g.Add(gradient[j], c.gradient[j]), g.addScaled(hessian[j], One, c.hessian[j])
		}
		c.next = g.foldAffine(c.next, []Expr{c.cost})
		c.gradient = g.foldAffine(c.gradient, nil)
		c.hessian = c.hessian.withValues(g.foldAffine(c.hessian.values(), nil))
	}
	return c
}
