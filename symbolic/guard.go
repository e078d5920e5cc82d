package symbolic

import "slices"

// guardSteps keeps a limit on the states within each step too, where a control moves it
// directly. A control that is free at both ends of the step would otherwise bulge past the limit between the nodes.
//
// A parabola stays below 0 if its ends and the point where their tangents meet do. A fast
// state stops short of that point, at its equilibrium, so the tangent is followed only for its time constant.
func (r *reduction) guardSteps() {
	if !r.Horizon.Adaptive || r.Controlled != AnyShape {
		return
	}
	g, half := r.g, r.g.scale(0.5, r.stepLength())
	_, states := scalars(r.States)
	for i := range r.Constraints {
		c := &r.Constraints[i]
		for _, relation := range c.Relations {
			if !c.alongPath() || relation.Soft || relation.Equal || !r.uses(relation, State) || r.uses(relation, Control|Previous) {
				continue
			}
			slopes := g.Gradient(g.Sub(relation.Left, relation.Right), append(slices.Clone(states), r.Horizon.Time))
			rate, damping := slopes[len(states)], One
			for j, d := range r.Dynamics {
				if rate = g.Add(rate, g.Mul(slopes[j], d.Rate)); slopes[j] != Zero {
					damping = g.Add(damping, g.square(g.Mul(half, g.Gradient(d.Rate, states[j:j+1])[0])))
				}
			}
			if !r.hasFreeEnds(rate) {
				continue
			}
			rise := g.Mul(g.Div(half, g.Apply(OpSqrt, damping)), rate)
			if g.known(relation.Left) {
				relation.Right = g.Sub(relation.Right, rise)
			} else {
				relation.Left = g.Add(relation.Left, rise)
			}
			// The first state may be beyond the limit, where nothing can change it.
			relation.site, relation.except = atNodesOnly, g.Apply(OpEqual, r.nodeNumber(), Zero)
			c.Relations = append(c.Relations, relation)
		}
	}
}

// hasFreeEnds reports whether e has a control that is not continuous.
func (r *reduction) hasFreeEnds(e Expr) bool {
	return slices.ContainsFunc(r.g.Cone(e), func(u Expr) bool {
		return r.g.Op(u) == OpSymbol && r.g.Uses(u, Control) && !slices.ContainsFunc(r.Rates, func(rate Rate) bool { return rate.Of == u || rate.Symbol == u })
	})
}
