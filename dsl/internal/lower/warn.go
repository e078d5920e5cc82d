package lower

import (
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// warnOfIdleNames finds names that nothing uses, and unknowns that nothing but their own limits depends on.
func (l *lowerer) warnOfIdleNames(driving func(expr) bool) {
	coupled := l.coupledByConstraints()
	for _, d := range l.declared {
		if d.role != roleControl && d.role != roleParam {
			if !d.used && !l.isShown(d) {
				l.warn(faultf(d.name, "%s is never used", d.name.Text).Fixf("use it or remove it"))
			}
			continue
		}
		var idle []string
		for _, symbol := range d.value.elements {
			if !driving(symbol) && !coupled(symbol) {
				idle = append(idle, l.elements[symbol].String())
			}
		}
		if len(idle) == d.value.size() {
			idle = []string{d.name.Text}
		}
		if len(idle) > 0 {
			l.warn(faultf(d.name, "nothing depends on %s", enumerate(idle)).
				Fixf("a %s belongs in the dynamics, the objective or a constraint; use it or remove it", d.role))
		}
	}
}

// isShown reports whether a name is a let that varies and that results show, which is a use.
func (l *lowerer) isShown(d *declaration) bool {
	return d.role == roleLet && l.uses(d.value, anyKind&^symbolic.Data) && !l.uses(d.value, symbolic.Total|sampled)
}

// coupledByConstraints returns a test for the symbols in relations that are more than a limit on one unknown.
func (l *lowerer) coupledByConstraints() func(expr) bool {
	isLimit := func(unknown, limit expr) bool {
		return l.elements[unknown] != nil && !l.g.Uses(limit, symbolic.Unknown)
	}
	var roots []expr
	for _, c := range l.problem.Constraints {
		for _, r := range c.Relations {
			if r.Soft || !isLimit(r.Left, r.Right) && !isLimit(r.Right, r.Left) {
				roots = append(roots, r.Left, r.Right)
			}
		}
	}
	return l.reach(roots)
}

func (l *lowerer) warnOfRepeatedLabels() {
	seen := map[string]*syntax.Name{}
	for _, statement := range l.file.Statements {
		r, isRelation := statement.(*syntax.Relation)
		if !isRelation || r.Label == nil {
			continue
		}
		if earlier := seen[r.Label.Text]; earlier != nil {
			l.warn(faultf(r.Label, "line %d has the label %s too", l.line(earlier), r.Label.Text).
				Fixf("give each its own, so that results tell them apart"))
		}
		seen[r.Label.Text] = r.Label
	}
}
