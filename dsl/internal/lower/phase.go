package lower

import (
	"slices"

	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// firstPhaseSteps is the grid that a phase without steps starts on.
const firstPhaseSteps = 10

func (l *lowerer) definePhases(time *syntax.Time) {
	h := &l.problem.Horizon
	if len(l.phases) == 0 {
		return
	}
	if h.Discrete || time.Listed {
		panic(l.fail(faultf(l.phases[0], "phases need continuous time that is not listed").
			Fixf("write time %s in [a, b], or switch with if(%[1]s < 5, a, b)", h.Name)))
	}
	reached, before, total := h.Start, "the horizon starts", 0
	for _, s := range l.phases {
		ends, ok := endsOf(s.Range)
		if !ok || s.Range.To != nil {
			panic(l.fail(faultf(s.Range, "a phase needs a start and an end").Fixf("write it like phase %s in [0, t1]", s.Name.Text)))
		}
		phase := symbolic.Phase{Name: s.Name.Text, Line: l.line(s), Start: reached, End: l.horizonEnd(ends[end], "the end of a phase")}
		l.requireMeeting(l.horizonEnd(ends[start], "the start of a phase"), reached, ends[start], s.Name.Text+" starts", before)
		if length := l.g.Sub(phase.End, phase.Start); !l.g.Uses(length, symbolic.Param) && !(l.atDefaults(length) >= 0) {
			panic(l.fail(faultf(s.Range, "a phase cannot end before it starts")))
		}
		phase.Steps = l.phaseSteps(s, time)
		h.Phases, reached, before, total = append(h.Phases, phase), phase.End, s.Name.Text+" ends", total+phase.Steps
	}
	last := l.phases[len(l.phases)-1]
	l.requireMeeting(h.End, reached, last.Range, "the horizon ends", before)
	if time.Steps != nil && last.Steps != nil && total != h.Steps {
		panic(l.fail(faultf(time.Steps, "the phases have %d steps in all, not %d", total, h.Steps).Fixf("leave out the steps here")))
	}
	h.Phases[len(h.Phases)-1].End, h.Steps, h.Open = h.End, total, h.Open && last.Steps == nil
}

func (l *lowerer) requireMeeting(later, earlier expr, at located, what, before string) {
	if l.isSameTime(later, earlier) {
		return
	}
	fault := faultf(at, "%s at another time than %s", what, before)
	if gap, isConst := l.g.Value(l.g.Sub(later, earlier)); isConst && gap > 0 {
		fault.Cause += ", which leaves a gap"
	} else if isConst {
		fault.Cause += ", so they overlap"
	}
	panic(l.fail(fault.Fixf("phases tile the horizon in order, each from where the one before ends")))
}

// phaseSteps shares out those of the time statement equally, if the phases have none.
func (l *lowerer) phaseSteps(s *syntax.Phase, time *syntax.Time) int {
	switch first := l.phases[0]; {
	case (s.Steps == nil) != (first.Steps == nil):
		panic(l.fail(faultf(s, "only one of %s and %s has steps", first.Name.Text, s.Name.Text).Fixf("give steps for all phases or for none")))
	case s.Steps != nil:
		return l.count(l.numeric(s.Steps, nil), "the number of steps", maxSteps/len(l.phases))
	case time.Steps != nil:
		steps := l.problem.Horizon.Steps
		return max(1, (steps+len(l.phases)-1-slices.Index(l.phases, s))/len(l.phases))
	}
	if l.hasIntegers {
		return max(firstPhaseSteps, integerSteps/len(l.phases))
	}
	return firstPhaseSteps
}

func (l *lowerer) phaseCondition(d *declaration) value {
	h := l.horizon()
	number := slices.IndexFunc(l.phases, func(s *syntax.Phase) bool { return s == d.statement })
	v := scalar(symbolic.One)
	if len(l.phases) > 1 {
		v = scalar(l.apply(symbolic.OpEqual, h.Phase, l.number(float64(number))))
	}
	v.isCondition = true
	return v
}

// boundaries are the ends of the horizon, with those of the phases between.
func (l *lowerer) boundaries() []expr {
	h := l.horizon()
	times := []expr{h.Start}
	for i := 1; i < len(h.Phases); i++ {
		times = append(times, h.Phases[i].Start)
	}
	return append(times, h.End)
}

// boundaryAt returns the index of a time among them, or -1.
func (l *lowerer) boundaryAt(time expr) int {
	return slices.IndexFunc(l.boundaries(), func(bound expr) bool { return l.isSameTime(time, bound) })
}

// jumping returns the jumps that a value names, if it is nothing but states as phases begin.
func (l *lowerer) jumping(o operand) (jumps []symbolic.Jump) {
	for _, e := range o.elements {
		s := l.samples[e]
		if !s.after || l.elements[s.running] == nil || !l.g.Uses(s.running, symbolic.State) {
			return nil
		}
		jumps = append(jumps, symbolic.Jump{Phase: l.boundaryAt(s.time), State: s.running, Free: true, Line: l.line(o)})
	}
	return jumps
}

func (l *lowerer) addJumps(jumps []symbolic.Jump, at located) {
	for _, jump := range jumps {
		if i := slices.IndexFunc(l.problem.Jumps, func(j symbolic.Jump) bool { return j.Phase == jump.Phase && j.State == jump.State }); i >= 0 {
			panic(l.fail(faultf(at, "the jump of %s is already settled, on line %d", l.elements[jump.State], l.problem.Jumps[i].Line)))
		}
		l.problem.Jumps = append(l.problem.Jumps, jump)
	}
}

// setJump takes x(t1+) = v as a jump, and reports whether that settles the statement.
// If v has values at other times, the jump is free and the statement a constraint on it.
func (l *lowerer) setJump(target, v operand) (settled bool) {
	jumps := l.jumping(target)
	if jumps == nil {
		return false
	}
	l.requireFinite(v, "the value after the jump")
	running := map[expr]expr{}
	settled = !l.uses(v.value, anyKind&^(steady|sampled|symbolic.Initial))
	for _, e := range l.cone(v.elements...) {
		if s, isSample := l.samples[e]; isSample {
			running[e], settled = s.running, settled && !s.after && s.time == l.samples[target.elements[0]].time
		}
	}
	for i, e := range l.substitute(running, l.fit(target, v)) {
		if settled {
			jumps[i].Value, jumps[i].Free = e, false
		}
	}
	l.addJumps(jumps, target)
	return settled
}
