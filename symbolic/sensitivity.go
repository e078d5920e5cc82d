package symbolic

import (
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// addSensitivity adds the slope of the Lagrangian in the data. At an optimum
// that is the slope of the optimal cost, by the envelope theorem.
func (a *stageAssembler) addSensitivity() {
	g, s := a.g, a.s
	wrt := slices.Concat(a.inputs, a.series)
	if len(wrt) == 0 {
		return
	}
	lagrangian, slots := g.dot(a.cost, sparse(a.next), g.costates(s)), s.slots()
	// A soft limit's violation multiplies its weight, and must not be differentiated with it.
	violations := map[Expr]Expr{}
	for i, c := range s.conditions {
		gap := g.Sub(slots[c.Slot], c.limit)
		lagrangian = g.Add(lagrangian, g.Mul(g.Load(Slot{ArrayMultiplier, i}), gap))
		if !c.Soft {
			continue
		}
		violation := g.Apply(OpMax, Zero, g.scale(float64(c.Side), gap))
		if c.Side == kernel.Equal {
			violation = g.Apply(OpAbs, gap)
		}
		if c.Decided {
			violation = g.Select(g.Apply(OpEqual, a.nodeNumber(), Zero), Zero, violation)
		}
		standIn := g.Symbol(State)
		violations[standIn], lagrangian = violation, g.Add(lagrangian, g.Mul(c.weight, standIn))
	}
	slopes := g.finishSlopes(g.Substitute(violations, g.Gradient(lagrangian, wrt)...))
	p := a.add(RoleSensitivity, AnyOrder, stores(ArrayOut, 0, slopes))
	p.Strides[ArrayMultiplier], p.Strides[ArrayOut] = len(s.conditions), len(wrt)
}

// finishSlopes prepares slopes in the data for a kernel.
func (g *Graph) finishSlopes(slopes []Expr) []Expr {
	return g.withInfinities(g.expandPowers(g.offRoots(slopes, func(Expr) bool { return true })))
}
