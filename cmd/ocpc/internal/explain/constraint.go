package explain

import (
	"fmt"
	"math"
	"slices"

	"github.com/ocpc/ocpc/symbolic"
)

// adjoinConstraints gives each relation a multiplier. It adds those on the
// ends to the end function, and returns the Hamiltonian's terms for the others.
func (d *derivation) adjoinConstraints() (pathTerms expr) {
	g := d.g
	for _, c := range d.p.Constraints {
		for _, r := range c.Relations {
			gap := d.resolve(g.Sub(r.Left, r.Right))
			if d.isVacuous(r) || d.noteLimit(c, r) {
				continue
			}
			stem := "μ"
			if c.Scope == symbolic.Boundary {
				stem = "ν"
			}
			n := d.next(stem)
			multiplier := d.symbol(d.name(n))
			if c.Scope == symbolic.Boundary {
				d.endFunction = g.Add(d.endFunction, g.Mul(multiplier, gap))
			} else {
				pathTerms = g.Add(pathTerms, g.Mul(multiplier, gap))
				d.adjoinAtLastNode(c, multiplier, gap)
			}
			d.listConstraint(c, r, n, gap)
		}
	}
	return pathTerms
}

func (d *derivation) isVacuous(r symbolic.Relation) bool {
	left, _ := d.g.Value(r.Left)
	right, _ := d.g.Value(r.Right)
	return math.IsInf(left, 0) || math.IsInf(right, 0)
}

// noteLimit takes a relation that only keeps one control or param from passing a value, which needs no multiplier.
func (d *derivation) noteLimit(c symbolic.Constraint, r symbolic.Relation) (isLimit bool) {
	kind, isPlain := map[symbolic.Scope]symbolic.Kind{symbolic.Path: symbolic.Control, symbolic.Boundary: symbolic.Param}[c.Scope]
	if !isPlain || r.Soft || r.Equal {
		return false
	}
	for _, sides := range [][2]expr{{r.Left, r.Right}, {r.Right, r.Left}} {
		unknown, limit := sides[0], sides[1]
		if d.g.Op(unknown) == symbolic.OpSymbol && d.g.Uses(unknown, kind) && !d.g.Uses(limit, symbolic.Unknown|symbolic.Running) {
			d.limits[unknown] = slices.Compact(append(d.limits[unknown], c.Text))
			return true
		}
	}
	return false
}

// adjoinAtLastNode adds what a constraint on the states asks at the last node of discrete time, which has no Hamiltonian.
func (d *derivation) adjoinAtLastNode(c symbolic.Constraint, multiplier, gap expr) {
	h := d.p.Horizon
	to, isFixed := d.g.Value(c.To)
	last, _ := d.g.Value(h.End)
	reachesEnd := c.Scope == symbolic.Path || c.Scope == symbolic.Window && (!isFixed || to >= last)
	if !h.Discrete || !reachesEnd || d.g.Uses(gap, symbolic.Control) {
		return
	}
	if d.atEnd == nil {
		d.atEnd = map[expr]expr{h.Time: h.End}
		for _, s := range d.states {
			d.atEnd[s.symbol] = s.AtEnd
		}
		for _, series := range d.p.Series {
			for i, symbol := range series.Symbols {
				d.atEnd[symbol] = series.AtEnd[i]
			}
		}
	}
	d.endFunction = d.g.Add(d.endFunction, d.g.Mul(d.symbol(d.at(d.names[multiplier], d.last)), d.g.Substitute(d.atEnd, gap)[0]))
}

func (d *derivation) listConstraint(c symbolic.Constraint, r symbolic.Relation, multiplier name, gap expr) {
	note := fmt.Sprintf("line %d, multiplier %s", c.Line, multiplier.stem)
	if c.Label != "" {
		note = c.Label + ", " + note
	}
	tail := " " + d.sign("<=") + " 0"
	if r.Equal {
		tail = " = 0"
	}
	switch c.Scope {
	case symbolic.Window:
		tail += d.aside(d.brief(c.From) + " " + d.sign("<=") + " " + d.time() + " " + d.sign("<=") + " " + d.brief(c.To))
	case symbolic.Instant:
		tail += d.aside(d.time() + " = " + d.timeOf(c.From, c.After))
	case symbolic.FirstStep:
		note += ", in the first step"
	case symbolic.LastStep:
		note += ", in the last step"
	default:
	}
	if r.Soft {
		tail += d.aside("|" + d.name(multiplier) + "| " + d.sign("<=") + " " + d.brief(r.Weight))
		note += ", soft"
	}
	d.constraints = append(d.constraints, equation{left: d.name(d.next("g")), right: gap, tail: tail, note: note})
}

func (d *derivation) constraintRemarks() []string {
	remarks := []string{"The multiplier of an inequality is at least 0, and is 0 where the inequality is slack."}
	has := func(test func(symbolic.Constraint, symbolic.Relation) bool) bool {
		return slices.ContainsFunc(d.p.Constraints, func(c symbolic.Constraint) bool {
			return slices.ContainsFunc(c.Relations, func(r symbolic.Relation) bool { return test(c, r) })
		})
	}
	if has(func(c symbolic.Constraint, _ symbolic.Relation) bool { return c.Scope > symbolic.Path }) {
		remarks = append(remarks, "A multiplier is 0 at the times when its constraint does not apply.")
	}
	if has(func(_ symbolic.Constraint, r symbolic.Relation) bool { return r.Soft }) {
		remarks = append(remarks, "A soft constraint is broken only where its multiplier has reached the weight.")
	}
	onStates := func(c symbolic.Constraint, r symbolic.Relation) bool {
		return c.Scope != symbolic.Boundary && !d.g.Uses(r.Left, symbolic.Control) && !d.g.Uses(r.Right, symbolic.Control)
	}
	if !d.p.Horizon.Discrete && has(onStates) {
		remarks = append(remarks, "The multiplier of a constraint on the states alone may have impulses, at which the costates jump.")
	}
	return remarks
}
