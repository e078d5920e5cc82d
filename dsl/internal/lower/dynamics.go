package lower

import (
	"slices"

	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// equation takes "left = right" apart.
func equation(e syntax.Expr) (left, right syntax.Expr, ok bool) {
	c, isChain := e.(*syntax.Chain)
	if !isChain || len(c.Operators) != 1 || c.Operators[0].Text != "=" && c.Operators[0].Text != "==" {
		return nil, nil, false
	}
	return c.Operands[0], c.Operands[1], true
}

// relation evaluates a statement that has no keyword, once for each turn of its loops.
func (l *lowerer) relation(r *syntax.Relation) {
	loops, window := r.Loops, (*syntax.Loop)(nil)
	isWindow := func(loop syntax.Loop) bool { return loop.Variable.Text == l.horizon().Name }
	if i := slices.IndexFunc(loops, isWindow); i >= 0 {
		loops, window = slices.Delete(slices.Clone(loops), i, i+1), &r.Loops[i]
	}
	if i := slices.IndexFunc(loops, isWindow); i >= 0 {
		panic(l.fail(faultf(loops[i].Variable, "a constraint has one window").Fixf("write it once for each")))
	}
	left, right, isEquation := equation(r.Body)
	c := &constraintBuilder{lowerer: l, statement: r, window: window}
	l.repeat(loops, nil, func(s *scope) {
		if r.Free {
			l.setFree(r, window, s)
			return
		}
		if window == nil && l.setDwell(r, s) {
			return
		}
		if isEquation {
			if target := l.movedBy(left, s); target != nil && !l.limitsARate(target, r, window, s) {
				l.requireHard(r, window, "dynamics")
				l.setDynamics(target, left, right, s)
				return
			}
		}
		c.add(s)
	})
}

// limitsARate reports whether target' = ... is a constraint: on what is no state, or on a state that has dynamics elsewhere.
func (l *lowerer) limitsARate(target syntax.Expr, r *syntax.Relation, window *syntax.Loop, s *scope) bool {
	if l.horizon().Discrete {
		return false
	}
	o := l.numeric(target, s)
	if states := l.elementsOf(o.value, symbolic.State); states != nil {
		return (window != nil || r.Soft != nil) && slices.ContainsFunc(l.rateEquations(states[0]), func(other *syntax.Relation) bool { return other != r })
	}
	return l.uses(o.value, symbolic.Running)
}

func (l *lowerer) requireHard(r *syntax.Relation, window *syntax.Loop, what string) {
	if window != nil {
		panic(l.fail(faultf(window.Variable.To(window.Range), "only a constraint has a window").
			Fixf("leave out the for clause; for %s that change in time, use if(%s < 1, a, b)", what, window.Variable.Text)))
	}
	if r.Soft != nil {
		panic(l.fail(faultf(r.Soft, "only a constraint can be soft")))
	}
}

// movedBy returns the x of x', x'(t), x'[i], x(k+1) or x(k+1)[i], or nil for any other left side.
func (l *lowerer) movedBy(left syntax.Expr, s *scope) syntax.Expr {
	switch e := left.(type) {
	case *syntax.Prime:
		if _, isSecond := e.Operand.(*syntax.Prime); isSecond {
			return nil
		}
		if h := l.horizon(); h.Discrete {
			panic(l.fail(faultf(e, "time is discrete, so states have no derivative").
				Fixf("write %s(%s+1) = ..., or make time continuous with time %[2]s in [a, b] steps N", l.quote(e.Operand), h.Name)))
		}
		return e.Operand
	case *syntax.Index:
		if target := l.movedBy(e.Target, s); target != nil {
			return &syntax.Index{Span: e.Span, Target: target, Subscripts: e.Subscripts}
		}
	case *syntax.Call:
		return l.movedByCall(e, s)
	}
	return nil
}

func (l *lowerer) movedByCall(c *syntax.Call, s *scope) syntax.Expr {
	if len(c.Args) != 1 || len(c.Loops) > 0 || c.Over != nil {
		return nil
	}
	if name, isName := c.Callee.(*syntax.Name); isName && (l.names[name.Text] == nil || l.names[name.Text].isFunction()) {
		return nil
	}
	h, when := l.horizon(), l.numeric(c.Args[0], s)
	is := func(time expr) bool { return when.isScalar() && when.elements[0] == time }
	if _, isPrime := c.Callee.(*syntax.Prime); isPrime && !is(h.Time) {
		return nil // a rate at one time
	}
	switch {
	case is(h.Time):
		return l.movedBy(c.Callee, s)
	case !is(l.g.Add(h.Time, symbolic.One)):
		return nil
	case !h.Discrete:
		panic(l.fail(faultf(c, "time is continuous, so states move by their derivatives").
			Fixf("write %s' = ..., or make time discrete with time %s in 0..N", l.quote(c.Callee), h.Name)))
	}
	return c.Callee
}

// elementsOf returns the elements that v consists of, or nil unless all are bare symbols of the given kinds.
func (l *lowerer) elementsOf(v value, kinds symbolic.Kind) []*element {
	l.spend(len(v.elements) / elementsPerOperation)
	elements := make([]*element, len(v.elements))
	for i, symbol := range v.elements {
		if elements[i] = l.elements[symbol]; elements[i] == nil || !l.g.Uses(symbol, kinds) {
			return nil
		}
	}
	return elements
}

func (l *lowerer) setDynamics(target, left, right syntax.Expr, s *scope) {
	o := l.numeric(target, s)
	states := l.elementsOf(o.value, symbolic.State)
	if states == nil {
		panic(l.fail(faultf(target, "%s is not a state, so it has no dynamics", l.quote(target))))
	}
	rate := l.numeric(right, s)
	l.running(rate, "the right side of the dynamics")
	for i, e := range l.fit(o, rate) {
		state := states[i]
		if state.movedAt != nil {
			panic(l.fail(faultf(left, "%s already has dynamics, on line %d", state, l.line(state.movedAt))))
		}
		state.movedAt, state.dynamics.Rate, state.dynamics.Line = left, e, l.line(left)
	}
}

func (l *lowerer) setFree(r *syntax.Relation, window *syntax.Loop, s *scope) {
	l.requireHard(r, window, "values")
	o := l.operand(r.Body, s)
	if jumps := l.jumping(o); jumps != nil {
		l.addJumps(jumps, o)
		return
	}
	states := l.elementsOf(o.value, symbolic.Initial)
	if states == nil {
		panic(l.fail(faultf(o, "only the value of a state as the horizon or a phase begins can be declared free").
			Fixf("write it like x(%s) free; all else is free unless a constraint holds it", l.endText(start))))
	}
	for _, state := range states {
		l.startState(state, o)
		state.dynamics.Free = true
	}
}

// setInitial takes target = v as initial values, if that is what it is.
func (l *lowerer) setInitial(target, v operand) (isInitial bool) {
	states := l.elementsOf(target.value, symbolic.Initial)
	if states == nil || l.uses(v.value, anyKind&^steady) {
		return false
	}
	l.requireFinite(v, "the initial value")
	for i, e := range l.fit(target, v) {
		l.startState(states[i], target)
		states[i].dynamics.Initial = e
	}
	return true
}

func (l *lowerer) startState(state *element, at operand) {
	if state.startedAt != nil {
		panic(l.fail(faultf(at, "the initial value of %s is already settled, on line %d", state, l.line(state.startedAt))))
	}
	state.startedAt, state.dynamics.InitialLine = at.Span, l.line(at)
}
