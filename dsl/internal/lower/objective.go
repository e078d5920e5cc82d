package lower

import (
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

func (l *lowerer) setObjective(s *syntax.Objective) {
	if l.objective != nil {
		panic(l.fail(faultf(s, "the model already has an objective, on line %d", l.line(l.objective)).Fixf("add the two up, with weights")))
	}
	l.objective = s
	o, h := l.numeric(s.Value, nil), l.horizon()
	if l.uses(o.value, symbolic.Running) {
		whole := "integral(...)"
		if h.Discrete {
			whole = "sum(... over " + h.Name + ")"
		}
		panic(l.fail(faultf(o, "the objective must be one number, but it depends on %s, which changes in time", l.culprit(o.value, symbolic.Running)).
			Fixf("add it up over the horizon with %s, or take a value at the end, as in x(%s)", whole, l.endText(end))))
	}
	if o.size() != 1 {
		panic(l.fail(faultf(o, "the objective must be one number, but it is %s", o.shape).Fixf("add up its elements with sum or sumsq")))
	}
	l.requireFinite(o, "the objective")
	l.problem.Objective, l.problem.ObjectiveLine, l.problem.Maximize = o.elements[0], l.line(s), s.Maximize
}
