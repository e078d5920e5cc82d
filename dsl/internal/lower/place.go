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
		if m, isOne := c.unsample(all, sides); isOne && m.scope == symbolic.Instant {
			return symbolic.Constraint{Scope: m.scope, From: m.time, After: m.after}
		} else if isOne {
			return symbolic.Constraint{Scope: m.scope}
		}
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

// unsample returns the one moment that the sides name, if they name no other time.
func (c *constraintBuilder) unsample(all operand, sides []operand) (m moment, isOne bool) {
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
			return m, false
		}
		running[e] = s.running
	}
	whole := operand{vector(slices.Concat(all.elements, slices.Sorted(maps.Values(running)))), all.Span}
	foreign := atTheEnd
	if first.scope == symbolic.FirstStep {
		foreign &^= symbolic.Initial // the first step starts from the initial values
	}
	// Where a phase or the horizon ends, no step starts that an input could belong to.
	endsPhase := first.scope == symbolic.Instant && !first.after && c.boundaryAt(first.time) > 0 && c.uses(whole.value, symbolic.Control)
	if c.uses(whole.value, foreign) || endsPhase || first.scope == symbolic.LastStep && len(c.algebraicsIn(whole.elements...)) > 0 {
		return m, false
	}
	for i := range sides {
		sides[i].elements = c.substitute(running, sides[i].elements)
		if c.uses(sides[i].value, symbolic.Initial) {
			sides[i].elements = c.substitute(c.runningOfInitial(sides[i].value), sides[i].elements)
		}
	}
	return first.moment, true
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

// windowEnds returns the times of for t in [a, b], or of a phase.
func (l *lowerer) windowEnds(loop *syntax.Loop, s *scope) (times [2]expr) {
	h := l.horizon()
	if name, isName := loop.From.(*syntax.Name); isName && loop.To == nil {
		if i := slices.IndexFunc(h.Phases, func(p symbolic.Phase) bool { return p.Name == name.Text }); i >= 0 {
			return [2]expr{h.Phases[i].Start, h.Phases[i].End}
		}
	}
	ends, ok := endsOf(loop.Range)
	if !ok {
		panic(l.fail(faultf(loop.Range, "a window needs a start and an end").Fixf("write it like [7, 22], or in discrete time, 3..8")))
	}
	for side, e := range ends {
		o := l.numeric(e, s)
		times[side] = l.single(o, "the end of a window")
		if boundary := l.boundaryAt(times[side]); boundary >= 0 {
			times[side] = l.boundaries()[boundary]
			continue
		}
		l.allowOnly(o, symbolic.Data, "a window", freeTimeFix)
		l.requireNumber(o, "the end of the window")
	}
	return times
}

func (l *lowerer) windowOf(loop *syntax.Loop, s *scope) symbolic.Constraint {
	h, times := l.horizon(), l.windowEnds(loop, s)
	if !l.isHorizonFree() {
		first, last := max(l.atDefaults(l.position(times[start])), 0), min(l.atDefaults(l.position(times[end])), float64(h.Steps))
		if !h.Adaptive && len(h.Phases) == 0 {
			first = math.Ceil(first - nodeSlack)
		}
		if first > last+nodeSlack {
			l.emptyWindows[l.line(l.current)] = faultf(loop.Range, "this window holds no node, so the constraint has no effect").
				Fixf("the nodes run from %g to %g, %.6g apart", l.timeOfNode(0), l.timeOfNode(float64(h.Steps)), l.timeOfNode(1)-l.timeOfNode(0))
		}
	}
	return symbolic.Constraint{Scope: symbolic.Window, From: times[start], To: times[end]}
}
