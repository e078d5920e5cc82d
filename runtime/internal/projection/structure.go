package projection

import (
	"github.com/ocpc/ocpc/runtime/internal/shooting"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// projectable reports whether a model's constraints are bounds, and hard
// limits on at most one end value that is an integral of the controls.
func projectable(m *kernel.Model) bool {
	if shooting.Conditions(&m.Start)+shooting.Conditions(&m.Path) > 0 {
		return false
	}
	end := &m.End
	for _, c := range end.Conditions {
		if c.Soft || c.Slot != end.Conditions[0].Slot {
			return false
		}
	}
	if len(end.Conditions) == 0 {
		return true
	}
	slot := end.Conditions[0].Slot
	if slot < end.States {
		return integratesControls(m, slot)
	}
	for _, e := range end.Jacobian {
		if int(e.Row) == end.Next+slot-end.Variables() && !integratesControls(m, int(e.Column)) {
			return false
		}
	}
	return true
}

// integratesControls reports whether a state is moved by no other state.
func integratesControls(m *kernel.Model, state int) bool {
	for _, e := range m.Path.Jacobian {
		if int(e.Row) == state && int(e.Column) != state && int(e.Column) < m.Path.States {
			return false
		}
	}
	return true
}
