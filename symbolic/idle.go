package symbolic

import "slices"

// holdIdleControls fixes the inputs where nothing depends on them: on steps of no length,
// and in the phases that do not use them. They would otherwise make the optimum singular.
func (r *reduction) holdIdleControls() {
	g := r.g
	if r.isStill() == Zero {
		return
	}
	for i := range r.Constraints {
		for j := range r.Constraints[i].Relations {
			if relation := &r.Constraints[i].Relations[j]; r.usesInputs(*relation) && !r.stepwise[r.boundOn(&r.Constraints[i], *relation)] {
				relation.except = g.or(relation.except, r.isStill())
			}
		}
	}
	inputs := slices.Concat(r.Controls, r.Algebraics)
	names, symbols := scalars(inputs)
	guessed, _ := guesses(inputs)
	used := r.usedByPhase()
	for i, u := range symbols {
		idle := r.isStill()
		for phase, cone := range used {
			if !contains(cone, u) {
				idle = g.or(idle, g.Apply(OpEqual, r.Horizon.Phase, g.Const(float64(phase))))
			}
		}
		rest := Zero
		if !g.Uses(guessed[i], Param) && (!r.isFree() || !g.Uses(guessed[i], Time)) {
			rest = guessed[i]
		}
		if r.stepwise[u] {
			continue // the search sets its bounds
		}
		r.imply("the rest of "+names[i]+" where it has no effect", r.Horizon.Line, Path,
			Relation{Left: u, Right: r.clampToBounds(u, rest, idle), Equal: true, placing: placing{except: g.not(idle), site: atNodesOnly}})
	}
}

// usesInputs reports whether a relation has a control at its node.
func (r *reduction) usesInputs(relation Relation) bool {
	return r.uses(r.within(relation, map[Expr]Expr{r.fraction: Zero}), Control)
}

// boundOn returns the control that a relation only keeps from passing a known value.
func (r *reduction) boundOn(c *Constraint, relation Relation) Expr {
	for _, sides := range [][2]Expr{{relation.Left, relation.Right}, {relation.Right, relation.Left}} {
		if u, limit := sides[0], sides[1]; c.Scope == Path && !relation.Soft && r.g.Op(u) == OpSymbol && r.g.Uses(u, Control) &&
			r.g.known(limit) && (!r.isFree() || !r.g.Uses(limit, Time)) {
			return u
		}
	}
	return Zero
}

// clampToBounds keeps a value within a control's bounds, and lifts those where it is idle.
func (r *reduction) clampToBounds(u, value, idle Expr) Expr {
	for i := range r.Constraints {
		c := &r.Constraints[i]
		for j, relation := range c.Relations {
			if r.boundOn(c, relation) != u {
				continue
			}
			c.Relations[j].except = r.g.or(relation.except, idle)
			limit := relation.Left
			if limit == u {
				limit = relation.Right
			}
			if relation.Left == u || relation.Equal {
				value = r.g.Apply(OpMin, value, limit)
			}
			if relation.Right == u || relation.Equal {
				value = r.g.Apply(OpMax, value, limit)
			}
		}
	}
	return value
}

// usedByPhase returns, for each phase, all that its formulas depend on apart from the controls' bounds.
func (r *reduction) usedByPhase() (cones [][]Expr) {
	for phase, p := range r.Horizon.Phases {
		roots := []Expr{r.Objective}
		for _, d := range r.Dynamics {
			roots = append(roots, d.Rate)
		}
		for _, total := range r.Totals {
			roots = append(roots, total.Term)
		}
		for _, d := range r.Delays {
			roots = append(roots, d.Value)
		}
		for i, c := range r.Constraints {
			for _, relation := range c.Relations {
				if r.boundOn(&r.Constraints[i], relation) == Zero && !r.misses(&c, p) {
					roots = append(roots, relation.Left, relation.Right)
				}
			}
		}
		cones = append(cones, r.g.Cone(r.g.Substitute(map[Expr]Expr{r.Horizon.Phase: r.g.Const(float64(phase))}, roots...)...))
	}
	return cones
}

// misses reports whether a window lies in other phases than p.
func (r *reduction) misses(c *Constraint, p Phase) bool {
	times := r.boundaries()
	from, to, start := slices.Index(times, c.From), slices.Index(times, c.To), slices.Index(times, p.Start)
	return c.Scope == Window && (from > start || to >= 0 && to <= start)
}
