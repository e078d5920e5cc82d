package lower

import (
	"math"

	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// The sides of the horizon.
const (
	start = iota
	end
)

// nodeSlack, in steps, is how far from a node a time may be and still name it.
const nodeSlack = 1e-6

func (l *lowerer) timeStatement() *syntax.Time {
	s, _ := l.clock.statement.(*syntax.Time)
	return s
}

func (l *lowerer) timeName() string {
	if l.clock == nil {
		return "t"
	}
	return l.clock.name.Text
}

// endText is an end of the horizon as the time statement has it.
func (l *lowerer) endText(side int) string {
	l.horizon()
	ends, _ := endsOf(l.timeStatement().Range)
	return l.quote(ends[side])
}

// endsOf takes a..b or [a, b] apart.
func endsOf(r syntax.Range) (ends [2]syntax.Expr, ok bool) {
	if r.To != nil {
		return [2]syntax.Expr{r.From, r.To}, true
	}
	if list, isList := r.From.(*syntax.List); isList && !list.Matrix && len(list.Loops) == 0 && len(list.Rows[0]) == len(ends) {
		return [2]syntax.Expr(list.Rows[0]), true
	}
	return ends, false
}

func (l *lowerer) horizon() *symbolic.Horizon {
	if l.clock == nil {
		panic(abandoned{})
	}
	l.valueOf(l.clock)
	return &l.problem.Horizon
}

func (l *lowerer) defineHorizon(s *syntax.Time) value {
	h := &l.problem.Horizon
	h.Name, h.Line, h.Discrete = s.Name.Text, l.line(s), s.Range.To != nil
	ends, ok := endsOf(s.Range)
	switch {
	case !ok:
		panic(l.fail(faultf(s.Range, "the horizon needs a start and an end").
			Fixf("write time %s in [0, 1] steps 100, or for discrete time, time %[1]s in 0..10", h.Name)))
	case h.Discrete && s.Steps != nil:
		panic(l.fail(faultf(s.Steps, "discrete time has one step for each whole number, so it takes no steps").
			Fixf("for continuous time write [%s, %s] in place of %s", l.quote(ends[start]), l.quote(ends[end]), l.quote(s.Range))))
	case !h.Discrete && s.Steps == nil:
		panic(l.fail(faultf(s.Range, "continuous time needs a number of steps").Fixf("add steps 100, for example")))
	}
	h.Start, h.End = l.horizonEnd(ends[start], "the start of the horizon"), l.horizonEnd(ends[end], "the end of the horizon")
	if length := l.horizonLength(); !l.g.Uses(length, symbolic.Param) && !(l.atDefaults(length) > 0) {
		panic(l.fail(faultf(s.Range, "the horizon must end after it starts")))
	}
	if h.Discrete {
		h.Steps = l.count(operand{scalar(l.horizonLength()), s.Range.Span}, "the number of steps", maxSteps)
	} else {
		h.Steps = l.count(l.numeric(s.Steps, nil), "the number of steps", maxSteps)
	}
	l.ends[start][h.Time], l.ends[end][h.Time] = l.g.Add(h.Start, h.Shift), l.g.Add(h.End, h.Shift)
	return scalar(h.Time)
}

func (l *lowerer) horizonEnd(e syntax.Expr, what string) expr {
	o := l.numeric(e, nil)
	if l.problem.Horizon.Discrete {
		return l.number(float64(l.whole(o, what)))
	}
	l.allowOnly(o, steady, what, "for a free final time declare param T, and write [0, T]")
	if l.isInfinite(l.single(o, what)) {
		panic(l.fail(faultf(o, "the horizon must be finite").Fixf("choose one long enough for the system to settle")))
	}
	l.requireNumber(o, what)
	return o.elements[0]
}

func (l *lowerer) horizonLength() expr {
	return l.g.Sub(l.problem.Horizon.End, l.problem.Horizon.Start)
}

func (l *lowerer) isHorizonFree() bool {
	h := l.horizon()
	return l.g.Uses(h.Start, symbolic.Param) || l.g.Uses(h.End, symbolic.Param)
}

func (l *lowerer) requireFixedHorizon(at located, what, fix string) {
	if l.isHorizonFree() {
		h := l.horizon()
		panic(l.fail(faultf(at, "%s needs a fixed horizon, but this one depends on %s", what,
			l.culprit(vector([]expr{h.Start, h.End}), symbolic.Param)).Fixf("%s", fix)))
	}
}

// rescaleFix is the way round what a free horizon forbids.
const rescaleFix = "let time run over [0, 1], and multiply the dynamics and integrals by a param for the duration"

// position is how many steps after the start a time is.
func (l *lowerer) position(time expr) expr {
	h := l.horizon()
	return l.g.Mul(l.g.Sub(time, h.Start), l.g.Div(l.number(float64(h.Steps)), l.horizonLength()))
}

// timeOfNode is for messages.
func (l *lowerer) timeOfNode(node float64) float64 {
	h := l.horizon()
	return l.atDefaults(h.Start) + node*l.atDefaults(l.horizonLength())/float64(h.Steps)
}

// sideAt tells which end of the horizon a time is, if any.
func (l *lowerer) sideAt(time expr) (side int, isEnd bool) {
	h := l.horizon()
	length, isFixed := l.g.Value(l.horizonLength())
	if !isFixed {
		length = 0
	}
	for side, bound := range [2]expr{h.Start, h.End} {
		if gap, isConst := l.g.Value(l.g.Sub(time, bound)); isConst && math.Abs(gap) <= nodeSlack*length/float64(h.Steps) {
			return side, true
		}
	}
	return 0, false
}
