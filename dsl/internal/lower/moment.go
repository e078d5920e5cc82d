package lower

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// moment is a node at which a constraint holds.
type moment struct {
	scope symbolic.Scope // Instant, FirstStep or LastStep
	time  expr
	after bool // as a phase begins
}

// sample is a running value at a moment. A symbol stands for it until a constraint takes it back.
type sample struct {
	moment
	running expr
	written source.Span
}

// valueAt evaluates x(t), x(0), x(T) or x(4).
func (l *lowerer) valueAt(c *syntax.Call, s *scope) value {
	o := l.operand(c.Callee, s)
	switch c.Callee.(type) {
	case *syntax.Name, *syntax.Index, *syntax.Call, *syntax.Prime:
	default:
		panic(l.fail(l.notAFunction(c, o)))
	}
	if len(c.Args) != 1 || len(c.Loops) > 0 || c.Over != nil {
		panic(l.fail(l.notAFunction(c, o)))
	}
	h, when := l.horizon(), l.numeric(c.Args[0], s)
	if when.size() != 1 || l.uses(when.value, anyKind&^(steady|symbolic.Time)) {
		panic(l.fail(l.notAFunction(c, o)))
	}
	time := when.elements[0]
	side, isEnd := l.sideAt(time)
	if i, _ := l.g.Value(time); o.isVector() && i == math.Trunc(i) && i >= 1 && i <= float64(o.rows) && l.uses(o.value, symbolic.Running) {
		l.mayBeIndex = c
	}
	if boundary := l.boundaryAt(time); boundary >= 0 {
		time = l.boundaries()[boundary]
	}
	if c.After && (l.boundaryAt(time) < 0 || isEnd) {
		panic(l.fail(faultf(c, "%s is no time at which one phase ends and the next begins", l.quote(when)).
			Fixf("a value can jump only there; declare phases, as in phase burn in [%s, %s]", l.endText(start), l.quote(when))))
	}
	switch {
	case !l.uses(o.value, symbolic.Running):
		l.checkSteadyAt(c, o, isEnd || time == h.Time)
		return o.value
	case time == h.Time:
		return o.value
	case l.uses(o.value, sampled):
		panic(l.fail(faultf(c, "%s already names a time, in %s", l.quote(o), l.culprit(o.value, sampled))))
	case l.uses(when.value, symbolic.Time):
		return l.delayed(c, o, when)
	case isEnd && !l.uses(o.value, symbolic.Control) && !l.usesLag(o.value):
		return o.with(l.substitute(l.ends[side], o.elements))
	case isEnd:
		return l.sample(c, o, moment{scope: [2]symbolic.Scope{symbolic.FirstStep, symbolic.LastStep}[side], time: time})
	}
	l.checkInnerTime(o, when)
	return l.sample(c, o, moment{symbolic.Instant, time, c.After})
}

func (l *lowerer) notAFunction(c *syntax.Call, o operand) *source.Fault {
	callee, inside := l.quote(o), l.quote(c.Args[0].Where().To(c.Args[len(c.Args)-1]))
	fault := faultf(c, "%s is not a function", callee)
	switch {
	case l.builtins[callee] != nil && l.names[callee] != nil:
		return fault.Fixf("line %d hides the built-in %s; choose another name there", l.line(l.names[callee].name), callee)
	case !o.isScalar() && len(c.Args) > 1:
		return fault.Fixf("to index, write %s[%s]", callee, inside)
	case !o.isScalar():
		return fault.Fixf("to index, write %s[%s]; to multiply, write %[1]s*(%[2]s)", callee, inside)
	case len(c.Args) > 1:
		return fault.Fixf("to make it one, define it like let f(a, b) = a*b")
	}
	return fault.Fixf("to multiply, write %s*(%s)", callee, inside)
}

// checkSteadyAt looks at a(T) where a does not change in time, which may be a slip for a*T or a[1].
func (l *lowerer) checkSteadyAt(c *syntax.Call, o operand, isTime bool) {
	fault := l.notAFunction(c, o)
	if !isTime {
		panic(l.fail(fault))
	}
	if name, isName := c.Callee.(*syntax.Name); !isName || l.names[name.Text] == nil || l.names[name.Text].role != roleLet {
		fault.Cause = fmt.Sprintf("%s does not change in time, so this is just %[1]s", l.quote(o))
		l.warn(fault)
	}
}

func (l *lowerer) checkInnerTime(o, when operand) {
	h := l.horizon()
	time := when.elements[0]
	if l.boundaryAt(time) >= 0 {
		return
	}
	ends := fmt.Sprintf("the ends are %s(%s) and %[1]s(%[3]s)", l.quote(o), l.endText(start), l.endText(end))
	l.allowOnly(when, symbolic.Data, "an inner time", freeTimeFix)
	isPast := func(a, b expr) bool {
		gap := l.g.Sub(a, b)
		return !l.g.Uses(gap, symbolic.Param) && !(l.atDefaults(gap) <= 1e-12*math.Abs(l.atDefaults(time)))
	}
	if isPast(h.Start, time) || isPast(time, h.End) {
		panic(l.fail(faultf(when, "the time %g is outside the horizon", l.atDefaults(time)).Fixf("%s", ends)))
	}
	if !h.Discrete {
		return
	}
	switch position := l.atDefaults(l.position(time)); {
	case math.Abs(position-math.Round(position)) > nodeSlack:
		panic(l.fail(faultf(when, "the time %g lies between the nodes at %.6g and %.6g", l.atDefaults(time),
			l.timeOfNode(math.Floor(position)), l.timeOfNode(math.Ceil(position))).Fixf("choose a node")))
	case int(math.Round(position)) == h.Steps && l.uses(o.value, symbolic.Control):
		panic(l.fail(faultf(when, "no control acts at the last node").Fixf("for the last step write %s(%s)", l.quote(o), l.endText(end))))
	}
}

const freeTimeFix = "use consts and data; for a time to be found, make it the end of a phase"

func (l *lowerer) sample(c *syntax.Call, o operand, m moment) value {
	v := l.symbols(c, o.shape, sampled)
	if o.isCondition {
		panic(l.fail(faultf(c, "a condition cannot be taken at one node").Fixf("name the time on the values that it compares")))
	}
	for i, symbol := range v.elements {
		l.spend(siteWork)
		l.samples[symbol] = sample{m, o.elements[i], c.Span}
	}
	return v
}

func (l *lowerer) sameMoment(a, b moment) bool {
	return a.scope == b.scope && a.after == b.after && l.isSameTime(a.time, b.time)
}

// listMoments returns the samples that no constraint has taken back.
func (l *lowerer) listMoments(isUsed func(expr) bool) (moments []symbolic.Moment) {
	for _, symbol := range slices.Sorted(maps.Keys(l.samples)) {
		if s := l.samples[symbol]; isUsed(symbol) {
			moments = append(moments, symbolic.Moment{
				Symbol: symbol, Value: s.running, Time: s.time, After: s.after, Text: l.quote(s.written), Line: l.line(s.written),
			})
		}
	}
	return moments
}

// noteIndexHabit adds to a fault near x(2) that MATLAB's meaning of it is not ours.
func (l *lowerer) noteIndexHabit(fault *source.Fault) {
	if c := l.mayBeIndex; c != nil && l.line(c) == l.line(fault) {
		note := fmt.Sprintf("%s is %s at a time, and an element is %[2]s[%s]", l.quote(c), l.quote(c.Callee), l.quote(c.Args[0]))
		fault.Fix = strings.TrimSuffix(note+"; otherwise "+fault.Fix, "; otherwise ")
	}
}

// running checks the kind of value that dynamics, integrals and prev take.
func (l *lowerer) running(o operand, what string) {
	const allowed = steady | symbolic.Running | symbolic.Initial
	if l.uses(o.value, anyKind&^allowed) {
		fix := paramFix
		if l.uses(o.value, symbolic.Total) {
			fix = "for an integral so far, add a state whose derivative is the integrand; for the whole, " + paramFix
		}
		l.allowOnly(o, allowed, what, fix)
	}
	l.requireFinite(o, what)
}

func (l *lowerer) prev(at located, args []operand) value {
	now, first := args[0], args[1]
	l.requireSteps(at, "prev", ", or write a rate such as u'")
	l.running(now, "the first argument of prev")
	l.allowOnly(first, steady|symbolic.Initial, "the value of prev in the first step", "use consts, data, params and initial values")
	l.requireFinite(first, "the value of prev in the first step")
	first.value = now.with(l.fit(now, first))
	return l.elementwise(func(args []expr) expr {
		key := [2]expr(args)
		if _, isKnown := l.delays[key]; !isKnown {
			l.spend(textWork)
			delay := symbolic.Delay{
				Symbol: l.g.Symbol(symbolic.Previous), AtEnd: l.g.Symbol(symbolic.Final),
				Value: args[0], First: args[1], Text: l.quote(at), Line: l.line(at),
			}
			l.delays[key], l.problem.Delays = delay.Symbol, append(l.problem.Delays, delay)
			l.ends[start][delay.Symbol], l.ends[end][delay.Symbol] = delay.First, delay.AtEnd
		}
		return l.delays[key]
	}, now, first)
}
