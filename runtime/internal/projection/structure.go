package projection

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/shooting"
)

// projectable reports whether a model's constraints are bounds, and hard
// limits on at most one end value that is an integral of the controls.
func projectable(p *nlp.Problem) bool {
	m := p.Model
	if shooting.Conditions(m, &m.Start)+shooting.Conditions(m, &m.Path) > 0 {
		return false
	}
	end := &m.End
	slot := -1
	for _, c := range end.Conditions {
		if m.Constraints[c.Constraint].Rewritten {
			continue
		} else if c.Soft || slot >= 0 && c.Slot != slot {
			return false
		}
		slot = c.Slot
	}
	if slot < 0 {
		return true
	}
	if slot < end.States {
		return integratesControls(p, slot)
	}
	for _, e := range end.Jacobian {
		if int(e.Row) == end.Next+slot-end.Variables() && !integratesControls(p, int(e.Column)) {
			return false
		}
	}
	return true
}

// integratesControls reports whether a state is moved by no other state, and at most linearly by itself.
func integratesControls(p *nlp.Problem, state int) bool {
	path := &p.Model.Path
	for _, e := range path.Jacobian {
		if int(e.Row) == state && int(e.Column) != state && int(e.Column) < path.States {
			return false
		}
	}
	// The Hessian's pattern has the cost in it too, so only its values can tell.
	point, costate, d := p.NewPoint(), p.NewStates(), p.NewDerivatives()
	for i := range point {
		point[i] = 0.25 + nlp.Irregular(i)/2
	}
	for k := range p.Steps + 1 {
		costate[k*path.States+state] = 1
	}
	nlp.NewEvaluator(p).Derivatives(d, point, 0, p.NewPoint(), costate)
	for i, curvature := range d.Hessian[nlp.Path] {
		if e := path.Hessian[i%len(path.Hessian)]; (int(e.Row) == state || int(e.Column) == state) && math.Abs(curvature) > 0 {
			return false
		}
	}
	return true
}
