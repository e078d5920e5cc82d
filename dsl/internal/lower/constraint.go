package lower

import (
	"math"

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
		if c.setInitial(sides[0], sides[1]) || sides[0].shape == sides[1].shape && c.setInitial(sides[1], sides[0]) || c.setJump(sides[0], sides[1]) {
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
			panic(c.fail(faultf(operator, "two relations in one constraint must both be <= or both be >=").
				Fixf("put each on a line of its own")))
		}
	}
	return chain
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
		if last := &(*list)[len(*list)-1]; last.Scope == place.Scope && last.From == place.From && last.To == place.To && last.After == place.After {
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
