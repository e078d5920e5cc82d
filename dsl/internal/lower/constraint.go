package lower

import (
	"maps"
	"math"
	"slices"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// constraintBuilder gathers the relations of one statement.
type constraintBuilder struct {
	*lowerer
	statement *syntax.Relation
	window    *syntax.Loop
	// started tells whether the problem's last constraint is this statement's, and scalars counts what that holds.
	started bool
	scalars int
}

// add evaluates the statement for one turn of its loops.
func (c *constraintBuilder) add(s *scope) {
	chain := c.comparisons(s)
	sides := make([]operand, len(chain.Operands))
	for i, e := range chain.Operands {
		sides[i] = c.numeric(e, s)
	}
	if _, _, isEquation := equation(chain); isEquation && c.window == nil && c.statement.Soft == nil {
		if c.setInitial(sides[0], sides[1]) || sides[0].shape == sides[1].shape && c.setInitial(sides[1], sides[0]) {
			return
		}
	}
	common := c.commonShape(sides...)
	for _, side := range sides {
		c.requireNumber(side, "this side of the constraint")
	}
	place := c.place(sides, s)
	weight := c.weight(operand{value{shape: common}, chain.Span}, place.Scope, s)
	constraint := c.constraintAt(place)
	for i := range common.size() {
		for j, operator := range chain.Operators {
			r := newRelation(sides[j].spread(i), operator.Text, sides[j+1].spread(i))
			r.Element = c.scalars
			if weight != nil {
				r.Soft, r.Weight = true, weight[i]
			}
			c.checkPossible(r, sides[j].To(sides[j+1]))
			c.spend(siteWork)
			constraint.Relations = append(constraint.Relations, r)
		}
		c.checkLimitsInOrder(constraint.Relations[len(constraint.Relations)-len(chain.Operators):], chain)
		c.scalars++
	}
}

func newRelation(left expr, sign string, right expr) symbolic.Relation {
	if sign[0] == '>' {
		return symbolic.Relation{Left: right, Right: left, Reversed: true}
	}
	return symbolic.Relation{Left: left, Right: right, Equal: sign[0] == '='}
}

// comparisons returns the body of the statement, which must be a <= b or a <= b <= c.
func (c *constraintBuilder) comparisons(s *scope) *syntax.Chain {
	body := unwrap(c.statement.Body)
	chain, isChain := body.(*syntax.Chain)
	switch {
	case isChain && chain.Level == syntax.And:
		panic(c.fail(faultf(chain.Operators[0], "a line holds one constraint").Fixf("put each on a line of its own")))
	case isChain && chain.Level == syntax.Or:
		panic(c.fail(faultf(chain.Operators[0], "a constraint cannot offer a choice").Fixf("for a >= 0 or b >= 0 write max(a, b) >= 0")))
	case !isChain || chain.Level != syntax.Comparison:
		fault := faultf(body, "this expression states nothing").Fixf("a constraint needs <=, >= or =, and an objective starts with minimize")
		if sign := c.quote(body)[0]; sign == '+' || sign == '-' {
			fault.Fixf("to continue a statement, put the %c at the end of the line before", sign)
		} else {
			c.eval(body, s) // its own mistake may be the cause
		}
		panic(c.fail(fault))
	}
	for i, operator := range chain.Operators {
		switch direction := operator.Text[0]; {
		case operator.Text == "!=":
			panic(c.fail(faultf(operator, "a constraint cannot use !=").Fixf("keep a distance instead, as in (a - b)^2 >= 0.01")))
		case i == 2:
			panic(c.fail(faultf(operator, "a constraint has at most two relations").Fixf("put the rest on a line of its own")))
		case i == 1 && (direction == '=' || direction != chain.Operators[0].Text[0]):
			panic(c.fail(faultf(operator, "two relations in one constraint must both be <= or both be >=").Fixf("put each on a line of its own")))
		}
	}
	return chain
}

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

// weight returns the cost of breaking each scalar of a soft constraint, or nil.
func (c *constraintBuilder) weight(body operand, where symbolic.Scope, s *scope) []expr {
	if c.statement.Soft == nil {
		return nil
	}
	const what = "the weight of a soft constraint"
	o, allowed := c.numeric(c.statement.Soft, s), symbolic.Data
	if where != symbolic.Boundary {
		allowed |= symbolic.Series
		if !c.isHorizonFree() {
			allowed |= symbolic.Time
		}
	}
	c.allowOnly(o, allowed, what, "use consts and data, and along a fixed horizon also series and the time")
	c.requireFinite(o, what)
	for _, e := range o.elements {
		if !c.g.Uses(e, symbolic.Running) && c.atDefaults(e) < 0 {
			panic(c.fail(faultf(o, "%s cannot be negative", what)))
		}
	}
	return c.fit(body, o)
}

// constraintAt returns the constraint to add to. The turns of a loop share one while they hold at the same nodes.
func (c *constraintBuilder) constraintAt(place symbolic.Constraint) *symbolic.Constraint {
	list := &c.problem.Constraints
	if c.started {
		if last := &(*list)[len(*list)-1]; last.Scope == place.Scope && last.From == place.From && last.To == place.To {
			return last
		}
	}
	c.spend(textWork)
	c.started, c.scalars = true, 0
	r := c.statement
	place.Text, place.Line = c.quote(r.Body.Where().To(r)), c.line(r)
	if r.Label != nil {
		place.Label = r.Label.Text
	}
	*list = append(*list, place)
	return &(*list)[len(*list)-1]
}

// checkPossible refuses a relation that its constants alone break.
func (c *constraintBuilder) checkPossible(r symbolic.Relation, at located) {
	left, isLeftConst := c.g.Value(r.Left)
	right, isRightConst := c.g.Value(r.Right)
	const rounding = 1e-12
	slack := rounding * max(math.Abs(left), math.Abs(right))
	switch {
	case math.IsInf(left, 1) && !isRightConst, math.IsInf(right, -1) && !isLeftConst, r.Equal && math.IsInf(slack, 0):
		panic(c.fail(faultf(at, "this can never hold, because one side is infinite")))
	case isLeftConst && isRightConst && !r.Soft && (left > right || r.Equal && left != right) && !(math.Abs(left-right) < slack):
		panic(c.fail(faultf(at, "this can never hold: its sides are the constants %g and %g", left, right)))
	}
}

func (c *constraintBuilder) checkLimitsInOrder(pair []symbolic.Relation, at located) {
	if len(pair) == 1 || pair[0].Soft {
		return
	}
	lower, upper := pair[0], pair[1]
	if lower.Reversed {
		lower, upper = upper, lower
	}
	low, isLowConst := c.g.Value(lower.Left)
	if high, isHighConst := c.g.Value(upper.Right); isLowConst && isHighConst && low > high {
		panic(c.fail(faultf(at, "this can never hold: the lower limit, %g, is above the upper, %g", low, high)))
	}
}
