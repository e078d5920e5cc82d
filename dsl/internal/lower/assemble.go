package lower

import (
	"slices"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// checkComplete reports what the model lacks, unless a bad statement may have been meant to supply it.
func (l *lowerer) checkComplete() {
	if len(l.file.Statements) == 0 && len(l.errors) == 0 {
		l.report(faultf(source.Span{}, "the file has no statements").Fixf("start with one such as time t in [0, 1] steps 100"))
		return
	}
	states := 0
	for _, d := range l.declared {
		if d.role == roleState {
			states++
			if d.progress == defined && !l.doubtful[d.name.Text] && l.clock != nil && l.clock.progress == defined {
				l.checkState(d)
			}
		}
	}
	if len(l.file.Faults) > 0 {
		return
	}
	last := l.file.Statements[len(l.file.Statements)-1]
	if states == 0 && len(l.errors) == 0 {
		l.report(faultf(l.file.Statements[0], "the model has no state").Fixf("declare one, as in state x, and give it dynamics"))
	}
	if !slices.ContainsFunc(l.file.Statements, func(s syntax.Statement) bool { _, is := s.(*syntax.Objective); return is }) {
		l.report(faultf(last, "the model has no objective").
			Fixf("add one such as minimize integral(u^2), or minimize 0 to meet the constraints alone"))
	}
}

func (l *lowerer) checkState(d *declaration) {
	lacking := func(lacks func(*element) bool) (all, first string) {
		var names []string
		for _, symbol := range d.value.elements {
			if e := l.elements[symbol]; lacks(e) {
				names = append(names, e.String())
			}
		}
		switch len(names) {
		case 0:
			return "", ""
		case d.value.size():
			return d.name.Text, d.name.Text
		}
		return enumerate(names), names[0]
	}
	if all, first := lacking(func(e *element) bool { return e.movedAt == nil }); all != "" {
		left := first + "'"
		if h := l.horizon(); h.Discrete {
			left = first + "(" + h.Name + "+1)"
		}
		l.report(faultf(d.name, "there are no dynamics for %s", all).
			Fixf("add %s = ..., or declare a control or param in place of the state", left))
	}
	if all, first := lacking(func(e *element) bool { return e.startedAt == nil && !e.constrainedAtTheStart }); all != "" {
		l.report(faultf(d.name, "there is no initial value for %s", all).
			Fixf("add %s(%s) = ..., or %[1]s(%[2]s) free to let the solver choose it", first, l.endText(start)))
	}
}

// assemble fills in the problem of a model without errors.
func (l *lowerer) assemble() {
	p := l.problem
	l.current, l.work = l.objective, 0 // what is left takes time in proportion to the graph
	l.checkGuessCycles()
	l.takePasts()
	for _, d := range l.declared {
		switch {
		case d.role == roleState:
			p.States = append(p.States, l.variable(d))
			for _, symbol := range d.value.elements {
				state := l.elements[symbol]
				state.dynamics.Free = state.dynamics.Free || state.startedAt == nil
				p.Dynamics = append(p.Dynamics, state.dynamics)
			}
		case d.role == roleControl:
			p.Controls = append(p.Controls, l.variable(d))
		case d.role == roleAlgebraic:
			p.Algebraics = append(p.Algebraics, l.variable(d))
		case d.role == roleParam:
			p.Params = append(p.Params, l.variable(d))
		case d.role == roleLet && !d.isFunction():
			p.Lets = append(p.Lets, l.declarationOf(d))
		case d.series != nil:
			d.series.Declaration = l.declarationOf(d)
			p.Series = append(p.Series, *d.series)
		case d.role == roleData:
			datum := symbolic.Datum{Declaration: l.declarationOf(d)}
			datum.Default, _ = l.constants(vector(l.g.Substitute(l.defaults, datum.Symbols...)))
			p.Data = append(p.Data, datum)
		}
	}
	p.Constraints = slices.DeleteFunc(p.Constraints, func(c symbolic.Constraint) bool { return len(c.Relations) == 0 })

	l.matchEquations()

	roots := append(l.boundaries(), p.Objective)
	for _, jump := range p.Jumps {
		roots = append(roots, jump.Value)
	}
	for _, lag := range p.Lags {
		roots = append(roots, lag.Past)
	}
	for _, d := range p.Dynamics {
		roots = append(roots, d.Rate, d.Initial)
	}
	driving := l.reach(roots)
	for _, c := range p.Constraints {
		for _, r := range c.Relations {
			roots = append(roots, r.Left, r.Right)
		}
	}
	isUsed := l.reach(roots)
	p.Totals = slices.DeleteFunc(p.Totals, func(t symbolic.Accumulation) bool { return !isUsed(t.Symbol) })
	p.Delays = slices.DeleteFunc(p.Delays, func(d symbolic.Delay) bool { return !isUsed(d.Symbol) && !isUsed(d.AtEnd) })
	p.Lags = slices.DeleteFunc(p.Lags, func(lag symbolic.Lag) bool { return !isUsed(lag.Symbol) })
	p.Rates = slices.DeleteFunc(p.Rates, func(r symbolic.Rate) bool { return !isUsed(r.Symbol) })
	p.Moments = l.listMoments(isUsed)
	p.Sites = l.listSites(isUsed)
	l.warnOfIdleNames(driving)
	l.warnOfRepeatedLabels()
}

func (l *lowerer) variable(d *declaration) symbolic.Variable {
	v := symbolic.Variable{Declaration: l.declarationOf(d), Guesses: map[int]expr{}}
	for i, symbol := range v.Symbols {
		if e := l.elements[symbol]; e.guessedAt != nil {
			v.Guesses[i] = e.guess
		}
	}
	return v
}

// reach returns a test for the nodes that the roots depend on, through the symbols that stand for others too.
func (l *lowerer) reach(roots []expr) func(expr) bool {
	reached := make([]bool, l.g.Len())
	behind := map[expr][]expr{}
	for _, t := range l.problem.Totals {
		behind[t.Symbol] = []expr{t.Term}
	}
	for _, d := range l.problem.Delays {
		behind[d.Symbol], behind[d.AtEnd] = []expr{d.Value, d.First}, []expr{d.Value, d.First}
	}
	for symbol, s := range l.samples {
		behind[symbol] = []expr{s.running}
	}
	for _, r := range l.problem.Rates {
		behind[r.Symbol] = []expr{r.Of}
	}
	for _, lag := range l.problem.Lags {
		behind[lag.Symbol] = []expr{lag.Of, lag.Time}
	}
	for _, root := range roots {
		reached[root] = true
	}
	// Whatever a node depends on was built before it.
	for i, isReached := range slices.Backward(reached) {
		if e := expr(i); isReached {
			if l.g.Op(e) == symbolic.OpFetch {
				behind[e], _ = l.g.Fetched(e)
			}
			for _, arg := range slices.Concat(l.g.Args(e), behind[e]) {
				reached[arg] = true
			}
		}
	}
	return func(e expr) bool { return reached[e] }
}
