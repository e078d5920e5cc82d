package lower

import (
	"fmt"
	"slices"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// pathEquation is a scalar of a hard path equality, with the algebraic variables that it names.
type pathEquation struct {
	symbolic.Equation
	names []expr
}

func (l *lowerer) algebraicsIn(roots ...expr) []expr {
	return slices.DeleteFunc(l.cone(roots...), func(e expr) bool { return l.elements[e] == nil || l.elements[e].owner.role != roleAlgebraic })
}

// matchEquations pairs each algebraic variable with an equation, by augmenting paths.
func (l *lowerer) matchEquations() {
	p := l.problem
	var variables []expr
	for _, v := range p.Algebraics {
		variables = append(variables, v.Symbols...)
	}
	if len(variables) == 0 {
		return
	}
	l.requireImplicit()
	var equations []pathEquation
	for i, c := range p.Constraints {
		for _, r := range c.Relations {
			if residual := l.g.Sub(r.Left, r.Right); c.Scope == symbolic.Path && r.Equal && !r.Soft {
				equations = append(equations, pathEquation{symbolic.Equation{Residual: residual, Constraint: i}, l.algebraicsIn(residual)})
			}
		}
	}
	partner, seen := map[expr]*pathEquation{}, map[expr]bool{}
	var augment func(e *pathEquation) bool
	augment = func(e *pathEquation) bool {
		for _, v := range e.names {
			if !seen[v] {
				if seen[v] = true; partner[v] == nil || augment(partner[v]) {
					partner[v] = e
					return true
				}
			}
		}
		return false
	}
	for i := range equations {
		if clear(seen); len(equations[i].names) > 0 && !augment(&equations[i]) {
			panic(l.fail(l.overdetermined(&equations[i], variables, seen, partner)))
		}
	}
	if unmatched := slices.DeleteFunc(slices.Clone(variables), func(v expr) bool { return partner[v] != nil }); len(unmatched) > 0 {
		panic(l.fail(l.underdetermined(unmatched, equations)))
	}
	for _, v := range variables {
		p.Equations = append(p.Equations, partner[v].Equation)
	}
}

func (l *lowerer) requireImplicit() {
	at := l.elements[l.problem.Algebraics[0].Symbols[0]].owner.name
	if l.horizon().Discrete {
		panic(l.fail(faultf(at, "algebraic variables are for continuous time").Fixf("in discrete time a control under an equality does the same")))
	}
	if o := l.options[optionIntegrator]; o != nil && l.problem.Integrator < symbolic.Radau {
		panic(l.fail(faultf(o.Value, "algebraic variables need an implicit integrator").Fixf("choose radau, gauss or implicit_euler, or leave the option out")))
	}
}

func (l *lowerer) statementOf(e *pathEquation) syntax.Statement {
	line := l.problem.Constraints[e.Constraint].Line
	return l.file.Statements[slices.IndexFunc(l.file.Statements, func(s syntax.Statement) bool { return l.line(s) == line })]
}

func (l *lowerer) overdetermined(extra *pathEquation, variables []expr, rivals map[expr]bool, partner map[expr]*pathEquation) *source.Fault {
	var names, lines []string
	for _, v := range variables {
		if rivals[v] {
			names, lines = append(names, l.elements[v].String()), append(lines, fmt.Sprint("line ", l.line(l.statementOf(partner[v]))))
		}
	}
	return faultf(l.statementOf(extra), "this is one equation too many for %s, beside %s", enumerate(names), enumerate(slices.Compact(lines))).
		Fixf("remove one, or declare another algebraic variable")
}

// underdetermined looks for an equation in the states alone, whose derivative in time has the variable.
func (l *lowerer) underdetermined(unmatched []expr, equations []pathEquation) *source.Fault {
	var names, lines []string
	for _, v := range unmatched {
		names = append(names, l.elements[v].String())
	}
	for i, e := range equations {
		if slices.ContainsFunc(e.names, func(v expr) bool { return slices.Contains(unmatched, v) }) {
			lines = append(lines, fmt.Sprint("line ", l.line(l.statementOf(&equations[i]))))
		}
		const mostIndex = 4
		residual, conditions := e.Residual, []string(nil)
		for index := 2; len(e.names) == 0 && index <= mostIndex && !l.g.Uses(residual, symbolic.Control|symbolic.Series|symbolic.Previous); index++ {
			conditions = append(conditions, l.print(residual)+" = 0")
			residual = l.differentiate(residual, func(symbol expr) expr { return l.rateOf(symbol, nil) })
			if slices.ContainsFunc(l.algebraicsIn(residual), func(v expr) bool { return slices.Contains(unmatched, v) }) {
				return faultf(l.statementOf(&equations[i]), "this equation fixes %s only through its derivatives, so the system has index %d", enumerate(names), index).
					Fixf("write 0 = %s instead, and start where %s", l.print(residual), enumerate(conditions))
			}
		}
	}
	fault := faultf(l.elements[unmatched[0]].owner.name, "there is no equation for %s", enumerate(names))
	if lines != nil {
		fault.Cause += ", since " + enumerate(slices.Compact(lines)) + " must fix other variables"
	}
	return fault.Fixf("each algebraic variable needs a hard equality that holds at all times, as in 0 = %s - ...", names[0])
}
