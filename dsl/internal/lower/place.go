package lower

import (
	"maps"
	"math"
	"slices"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// place works out where the sides hold, and turns their samples back into running values.
func (c *constraintBuilder) place(sides []operand, s *scope) symbolic.Constraint {
	all := operand{Span: c.statement.Body.Where()}
	for _, side := range sides {
		all.elements = append(all.elements, side.elements...)
	}
	c.noteInitialValues(all.value)
	isRunning := c.uses(all.value, symbolic.Running)
	switch {
	case isRunning && c.uses(all.value, sampled|atTheEnd):
		panic(c.fail(c.mixture(all, symbolic.Running, sampled|atTheEnd)))
	case c.window != nil && c.uses(all.value, sampled|atTheEnd):
		panic(c.fail(faultf(c.window.Variable.To(c.window.Range), "a window is for running values, but this constraint has %s",
			c.culprit(all.value, sampled|atTheEnd)).Fixf("leave out the for clause")))
	case c.window != nil:
		return c.windowOf(c.window, s)
	case isRunning:
		return symbolic.Constraint{Scope: symbolic.Path}
	case c.uses(all.value, sampled):
		m := c.unsample(all, sides)
		return symbolic.Constraint{Scope: m.scope, From: m.time}
	}
	return symbolic.Constraint{Scope: symbolic.Boundary}
}

func (c *constraintBuilder) noteInitialValues(v value) {
	if !c.uses(v, symbolic.Initial) {
		return
	}
	for _, e := range c.cone(v.elements...) {
		if state := c.elements[e]; state != nil && c.g.Uses(e, symbolic.Initial) {
			state.constrainedAtTheStart = true
		}
	}
}

func (c *constraintBuilder) mixture(all operand, first, second symbolic.Kind) *source.Fault {
	return faultf(all, "one constraint cannot mix %s with %s", c.culprit(all.value, first), c.culprit(all.value, second)).
		Fixf("%s", paramFix)
}

// unsample returns the one moment that the sides name.
func (c *constraintBuilder) unsample(all operand, sides []operand) moment {
	var first *sample
	running := map[expr]expr{}
	for _, e := range c.cone(all.elements...) {
		s, isSample := c.samples[e]
		switch {
		case !isSample:
			continue
		case first == nil:
			first = &s
		case !c.sameMoment(first.moment, s.moment):
			panic(c.fail(faultf(all, "one constraint cannot mix two times, as in %s and %s", c.quote(first.written), c.quote(s.written)).
				Fixf("%s", paramFix)))
		}
		running[e] = s.running
	}
	whole := operand{vector(slices.Concat(all.elements, slices.Sorted(maps.Values(running)))), all.Span}
	foreign := atTheEnd
	if first.scope == symbolic.FirstStep {
		foreign &^= symbolic.Initial // the first step starts from the initial values
	}
	if c.uses(whole.value, foreign) {
		panic(c.fail(c.mixture(whole, sampled, foreign)))
	}
	for i := range sides {
		sides[i].elements = c.substitute(running, sides[i].elements)
		if c.uses(sides[i].value, symbolic.Initial) {
			sides[i].elements = c.substitute(c.runningOfInitial(sides[i].value), sides[i].elements)
		}
	}
	return first.moment
}

func (l *lowerer) runningOfInitial(v value) map[expr]expr {
	running := map[expr]expr{}
	for _, e := range l.cone(v.elements...) {
		if state := l.elements[e]; state != nil {
			running[e] = state.owner.value.elements[state.index]
		}
	}
	return running
}

func (l *lowerer) windowOf(loop *syntax.Loop, s *scope) symbolic.Constraint {
	h := l.horizon()
	l.requireFixedHorizon(loop.Range, "a window", rescaleFix)
	ends, ok := endsOf(loop.Range)
	if !ok {
		panic(l.fail(faultf(loop.Range, "a window needs a start and an end").Fixf("write it like [7, 22], or in discrete time, 3..8")))
	}
	var times [2]expr
	var nodes [2]float64
	for side, e := range ends {
		o := l.numeric(e, s)
		times[side] = l.single(o, "the end of a window")
		l.allowOnly(o, symbolic.Data, "a window", "use consts and data")
		l.requireNumber(o, "the end of the window")
		nodes[side] = l.atDefaults(l.position(times[side]))
	}
	if first, last := math.Ceil(max(nodes[start], 0)-nodeSlack), min(nodes[end], float64(h.Steps))+nodeSlack; first > last {
		fault := faultf(loop.Range, "this window holds no node, so the constraint has no effect").
			Fixf("the nodes run from %g to %g, %.6g apart", l.timeOfNode(0), l.timeOfNode(float64(h.Steps)), l.timeOfNode(1)-l.timeOfNode(0))
		l.warn(fault)
	}
	return symbolic.Constraint{Scope: symbolic.Window, From: times[start], To: times[end]}
}
