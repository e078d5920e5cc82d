package lower

import (
	"fmt"
	"math"
	"slices"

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
	if nodes := l.problem.Horizon.Nodes; nodes != nil {
		return fmt.Sprint(nodes[side*(len(nodes)-1)])
	}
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
	if s.Listed {
		l.listNodes(s)
	} else {
		l.spanHorizon(s)
	}
	l.definePhases(s)
	h.Adaptive = h.Open || slices.ContainsFunc(l.file.Statements, func(s syntax.Statement) bool {
		o, isOption := s.(*syntax.Option)
		return isOption && o.Name.Text == optionAccuracy
	})
	l.ends[start][h.Time], l.ends[end][h.Time] = l.g.Add(h.Start, h.Shift), l.g.Add(h.End, h.Shift)
	l.ends[start][h.Phase], l.ends[end][h.Phase] = symbolic.Zero, l.number(float64(len(h.Phases)-1))
	return scalar(h.Time)
}

// firstSteps is the grid that a model without steps starts on.
const firstSteps = 20

func (l *lowerer) spanHorizon(s *syntax.Time) {
	h := &l.problem.Horizon
	ends, ok := endsOf(s.Range)
	switch {
	case !ok:
		panic(l.fail(faultf(s.Range, "the horizon needs a start and an end").
			Fixf("write time %s in [0, 1] steps 100, or for discrete time, time %[1]s in 0..10", h.Name)))
	case h.Discrete && s.Steps != nil:
		panic(l.fail(faultf(s.Steps, "discrete time has one step for each whole number, so it takes no steps").
			Fixf("for continuous time write [%s, %s] in place of %s", l.quote(ends[start]), l.quote(ends[end]), l.quote(s.Range))))
	}
	h.Start, h.End = l.horizonEnd(ends[start], "the start of the horizon"), l.horizonEnd(ends[end], "the end of the horizon")
	if length := l.horizonLength(); !l.g.Uses(length, symbolic.Param) && !(l.atDefaults(length) > 0) {
		panic(l.fail(faultf(s.Range, "the horizon must end after it starts")))
	}
	switch {
	case h.Discrete:
		h.Steps = l.count(operand{scalar(l.horizonLength()), s.Range.Span}, "the number of steps", maxSteps)
	case s.Steps != nil:
		h.Steps = l.count(l.numeric(s.Steps, nil), "the number of steps", maxSteps)
	case l.hasIntegers:
		h.Steps, h.Open = integerSteps, true
	default:
		h.Steps, h.Open = firstSteps, true
	}
}

func (l *lowerer) listNodes(s *syntax.Time) {
	if s.Steps != nil {
		panic(l.fail(faultf(s.Steps, "the list of times is the grid, so it takes no steps").Fixf("leave out steps")))
	}
	h := &l.problem.Horizon
	h.Nodes = l.increasing(l.numeric(s.Range.From, nil), "a grid", "time")
	h.Start, h.End, h.Steps = l.number(h.Nodes[0]), l.number(h.Nodes[len(h.Nodes)-1]), len(h.Nodes)-1
}

// requireSteps refuses what has no meaning without a grid of the model's own.
func (l *lowerer) requireSteps(at located, what, instead string) {
	if l.horizon().Open && !l.hasIntegers {
		panic(l.fail(faultf(at, "%s depends on the steps, and this model leaves those to the solver", what).
			Fixf("add steps 100, for example, to the time statement%s", instead)))
	}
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
	return slices.ContainsFunc(l.boundaries(), func(time expr) bool { return l.g.Uses(time, symbolic.Param) })
}

// position is how many steps after the start a time is.
func (l *lowerer) position(time expr) expr {
	h := l.horizon()
	if h.Nodes != nil {
		return l.lookUpTable(l.clock.name, linearPieces, h.Nodes, l.numbers(nodeNumbers(len(h.Nodes), 0)), time)
	}
	return l.g.Mul(l.g.Sub(time, h.Start), l.g.Div(l.number(float64(h.Steps)), l.horizonLength()))
}

// timeOfNode is for messages.
func (l *lowerer) timeOfNode(node float64) float64 {
	h := l.horizon()
	if h.Nodes != nil {
		return h.Nodes[int(node)]
	}
	return l.atDefaults(h.Start) + node*l.atDefaults(l.horizonLength())/float64(h.Steps)
}

// sideAt tells which end of the horizon a time is, if any.
func (l *lowerer) sideAt(time expr) (side int, isEnd bool) {
	boundary := l.boundaryAt(time)
	return min(boundary, end), boundary == start || boundary == len(l.boundaries())-1
}

// isSameTime forgives the rounding in 0.1*3 and 0.3.
func (l *lowerer) isSameTime(a, b expr) bool {
	h := &l.problem.Horizon
	length, _ := l.g.Value(l.horizonLength())
	slack := nodeSlack * length / float64(h.Steps)
	if h.Nodes != nil || h.Open {
		slack = 1e-12 * length
	}
	gap, isConst := l.g.Value(l.g.Sub(a, b))
	return isConst && math.Abs(gap) <= slack
}

func (l *lowerer) numbers(list []float64) value {
	elements := make([]expr, len(list))
	for i, x := range list {
		elements[i] = l.number(x)
	}
	return vector(elements)
}
