package symbolic

import "slices"

// applyJumps makes each jump an impulse on the link before its phase.
func (r *reduction) applyJumps() {
	g := r.g
	names, states := scalars(r.States)
	for _, jump := range r.Jumps {
		i, phase := slices.Index(states, jump.State), r.Horizon.Phases[jump.Phase]
		size := g.Sub(g.Substitute(r.leftLimits(Control, jump.Value), jump.Value)[0], jump.State)
		if jump.Free {
			size = r.addParam("the jump of "+names[i], jump.Line)
		}
		link := g.Sub(r.nodeOf(markKey{time: phase.Start, after: true}, phase.Name, phase.Line), One)
		r.Dynamics[i].impulse = g.Add(r.Dynamics[i].impulse, g.Select(r.isNode(link), size, Zero))
	}
	r.Jumps = nil
}
