package newton

import (
	"cmp"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// The Jacobian tells the units of what is still zero, or small by accident.

// inferControls looks at each control of which nothing is known. If a unit of
// 1 would move the states absurdly far or little, it takes one that does not.
func (u *scaling) inferControls() {
	const leastEffect, mostEffect = 1e-3, 1e2
	path, quantities := &u.Stages[nlp.Path], u.stages[nlp.Path]
	for j := range quantities {
		quantities[j].reach = 0
	}
	for n, entry := range path.Jacobian {
		if int(entry.Column) < path.States || int(entry.Row) >= path.Next {
			continue
		}
		if q, moved := &quantities[entry.Column], &quantities[entry.Row]; !q.known() && moved.known() {
			q.reach = max(q.reach, u.slopes[nlp.Path][n]/moved.unit)
		}
	}
	for j := path.States; j < path.Variables(); j++ {
		q := &quantities[j]
		if effect := q.reach * float64(u.Steps); !q.known() && effect > noise && (effect > mostEffect || effect < leastEffect) {
			q.unit = 1 / effect
		}
	}
}

// sampleSlopes takes the size of each entry of the Jacobians from a few nodes. The first may be singular, and is left out.
func (u *scaling) sampleSlopes(d *nlp.Derivatives) {
	for i, slopes := range u.slopes {
		nodes := u.Stages[i].Nodes
		clear(slopes)
		for k := min(1, nodes-1); k < nodes; k += 1 + nodes/sampledNodes {
			u.vec.Raise(slopes, d.Jacobian[i][k*len(slopes):])
		}
	}
}

// followJacobian lets the units of states and rows be no less than what moves
// them, and derives those of the ones that are still zero.
func (u *scaling) followJacobian() {
	const mostRaise, stepsToBuildUp = 1e3, 10
	for _, i := range [...]int{nlp.Path, nlp.Path, nlp.Start, nlp.End} {
		stage, quantities := &u.Stages[i], u.stages[i]
		if i == nlp.End {
			copy(quantities, u.stages[nlp.Path][:stage.States])
		}
		for j := range quantities {
			quantities[j].reach = 0
		}
		for n, entry := range stage.Jacobian {
			slot := int(entry.Row)
			if slot >= stage.Next {
				slot += stage.Variables() - stage.Next
			} else if i != nlp.Path || entry.Row == entry.Column {
				continue
			}
			if reach := u.slopes[i][n] * quantities[entry.Column].unit; reach > quantities[slot].reach {
				quantities[slot].reach = reach
			}
		}
		for j := range quantities {
			switch q := &quantities[j]; {
			case q.reach <= noise:
			case j >= stage.States && q.known():
				q.unit = max(q.unit, q.reach)
			case j >= stage.States:
				q.unit = q.reach
			case q.known():
				q.unit = max(q.unit, min(q.reach, mostRaise*q.unit))
			default:
				q.unit = q.reach * min(float64(u.Steps), stepsToBuildUp)
			}
		}
		// The slack of a kink is often 0 all along, and has the unit of what it lies above.
		for _, c := range stage.Conditions {
			if c.Slack > 0 {
				q := &quantities[c.Slack-1]
				q.unit = max(q.unit, quantities[c.Slot].unit)
			}
		}
	}
	// A unit that was only inferred is given up slowly, since a first step may be short.
	for i := range u.stages {
		for j := range u.stages[i] {
			q := &u.stages[i][j]
			q.first = cmp.Or(q.first, q.unit)
			if q.peak <= noise {
				q.basis = q.unit
			}
		}
	}
}
