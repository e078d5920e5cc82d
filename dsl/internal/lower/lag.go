package lower

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// delayed evaluates e(t - d).
func (l *lowerer) delayed(c *syntax.Call, o, when operand) value {
	h, time := l.horizon(), when.elements[0]
	length := l.g.Neg(l.substitute(map[expr]expr{h.Time: symbolic.Zero}, when.elements)[0])
	if l.g.Gradient(time, []expr{h.Time})[0] != symbolic.One || !(l.atDefaults(length) >= 0) && !l.g.Uses(length, symbolic.Param) {
		panic(l.fail(faultf(c, "%s is not the value now, earlier by a delay, at an end or at a fixed time", l.quote(c)).
			Fixf("for a delay write %s(%s - d); the next value stands alone on the left of discrete dynamics", l.quote(o), h.Name)))
	}
	l.allowOnly(when, symbolic.Data|symbolic.Time, "a delay", "use consts and data; to find it, solve for several values")
	l.running(o, "a delayed value")
	switch d := l.atDefaults(length); {
	case math.IsInf(d, 0):
		panic(l.fail(faultf(when, "this delay is infinite")))
	case h.Discrete && d != math.Trunc(d):
		panic(l.fail(faultf(when, "time is discrete, so a delay is a whole number of steps, not %g", d)))
	case l.isHorizonFree() || slices.ContainsFunc(l.boundaries(), func(time expr) bool { return l.g.Uses(time, symbolic.Param) }):
		panic(l.fail(faultf(c, "a delay needs a horizon and phases of known length").Fixf("make the end a datum, and solve for several values")))
	}
	earlier := map[expr]expr{h.Time: time}
	for _, e := range l.cone(o.elements...) {
		if l.g.Op(e) == symbolic.OpSymbol && l.g.Uses(e, symbolic.Running&^symbolic.Time) {
			earlier[e] = l.lagOf(c, e, length)
		}
	}
	return o.with(l.substitute(earlier, o.elements))
}

// lagOf returns the symbol for a running one as it was some time before.
func (l *lowerer) lagOf(c *syntax.Call, symbol, length expr) expr {
	lags := &l.problem.Lags
	if i := l.lagIndex(symbol); i >= 0 {
		symbol, length = (*lags)[i].Of, l.g.Add((*lags)[i].Time, length)
	}
	if l.elements[symbol] == nil && l.seriesDefault(symbol) == nil {
		panic(l.fail(faultf(c, "%s cannot be delayed", l.symbolName(symbol)).
			Fixf("only states, controls, algebraic variables and series with a formula have a past")))
	}
	if i := slices.IndexFunc(*lags, func(lag symbolic.Lag) bool { return lag.Of == symbol && lag.Time == length }); i >= 0 {
		return (*lags)[i].Symbol
	}
	l.spend(textWork)
	lag := symbolic.Lag{Symbol: l.g.Symbol(symbolic.Previous), Of: symbol, Time: length, Text: l.quote(c), Line: l.line(c)}
	*lags, l.laggedAt[lag.Symbol] = append(*lags, lag), c.Span
	return lag.Symbol
}

func (l *lowerer) lagIndex(symbol expr) int {
	return slices.IndexFunc(l.problem.Lags, func(lag symbolic.Lag) bool { return lag.Symbol == symbol })
}

func (l *lowerer) usesLag(v value) bool {
	return l.uses(v, symbolic.Previous) && slices.ContainsFunc(l.cone(v.elements...), func(e expr) bool { return l.lagIndex(e) >= 0 })
}

// seriesDefault returns the formula of an element of a series, or nil.
func (l *lowerer) seriesDefault(symbol expr) *expr {
	for _, d := range l.declared {
		if i := slices.Index(d.value.elements, symbol); i >= 0 && d.series != nil && d.series.Default != nil {
			return &d.series.Default[i]
		}
	}
	return nil
}

// stretch is what a window before the horizon says of one value.
type stretch struct{ from, to, value expr }

// takePasts turns the windows before the horizon into the pasts of the delayed values. Any others stay constraints.
func (l *lowerer) takePasts() {
	p, pasts := l.problem, map[expr][]stretch{}
	isDelayed := func(e expr) bool {
		return slices.ContainsFunc(p.Lags, func(lag symbolic.Lag) bool { return lag.Of == e })
	}
	isKnown := func(e expr) bool { return !l.g.Uses(e, anyKind&^(symbolic.Data|symbolic.Time)) }
	for i := range p.Constraints {
		c := &p.Constraints[i]
		if c.Scope == symbolic.Window && l.atDefaults(l.position(c.From)) <= 0 && l.atDefaults(l.position(c.To)) <= nodeSlack {
			c.Relations = slices.DeleteFunc(c.Relations, func(r symbolic.Relation) bool {
				if isDelayed(r.Right) {
					r.Left, r.Right = r.Right, r.Left
				}
				isPast := r.Equal && !r.Soft && isDelayed(r.Left) && isKnown(r.Right)
				if isPast {
					pasts[r.Left] = append(pasts[r.Left], stretch{c.From, c.To, r.Right})
				}
				return isPast
			})
		}
		if fault := l.emptyWindows[c.Line]; fault != nil && len(c.Relations) > 0 {
			l.warn(fault)
		}
	}
	for i := range p.Lags {
		lag := &p.Lags[i]
		if formula := l.seriesDefault(lag.Of); formula != nil && pasts[lag.Of] == nil {
			lag.Past = *formula
		} else if fault := l.joinPast(lag, pasts[lag.Of]); fault != nil {
			l.report(fault)
		}
	}
}

// joinPast makes one formula of the stretches, which must cover the delay.
func (l *lowerer) joinPast(lag *symbolic.Lag, stretches []stretch) *source.Fault {
	h, step := l.horizon(), 0.0
	if h.Discrete {
		step = 1
	}
	slices.SortStableFunc(stretches, func(a, b stretch) int { return cmp.Compare(l.atDefaults(a.from), l.atDefaults(b.from)) })
	first := l.atDefaults(h.Start)
	covered, gapEnd := first-l.atDefaults(lag.Time), first
	for i, s := range stretches {
		if i == 0 {
			lag.Past = s.value
		}
		lag.Past = l.g.Select(l.compare("<", h.Time, s.from), lag.Past, s.value)
		if from := l.atDefaults(s.from); from > covered+nodeSlack*l.atDefaults(lag.Time) {
			gapEnd = min(gapEnd, from)
		} else {
			covered = max(covered, l.atDefaults(s.to)+step)
		}
	}
	if covered >= first-nodeSlack*l.atDefaults(lag.Time) && len(stretches) > 0 {
		return nil
	}
	name, window := l.symbolName(lag.Of), fmt.Sprintf("[%g, %g]", covered, gapEnd)
	if e := l.elements[lag.Of]; e != nil {
		name = e.String()
	}
	if h.Discrete {
		window = fmt.Sprintf("%g..%g", covered, gapEnd-1)
	}
	return faultf(l.laggedAt[lag.Symbol], "%s reaches back to before the horizon, where %s has no value", lag.Text, name).
		Fixf("give its past, as in %s = 0 for %s in %s", name, h.Name, window)
}
