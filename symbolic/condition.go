package symbolic

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// condition is a limit on one slot of a stage. limit and weight are known.
type condition struct {
	kernel.Condition
	limit, weight Expr
}

// limited is a relation as a value, a side and a known limit.
type limited struct {
	value, limit Expr
	side         kernel.Side
	scale        float64 // of value - limit, to give Left - Right
}

// placeConstraints gives each relation to the stages in which it can hold.
func (f *form) placeConstraints() {
	decidedAtStart := map[Expr]Expr{f.Horizon.Time: f.Horizon.Start, f.fraction: Zero}
	initial := f.initialValues()
	for _, state := range f.state {
		decidedAtStart[state.running] = f.g.Substitute(initial, state.first)[0]
	}
	for index := range f.Constraints {
		c := &f.Constraints[index]
		for _, r := range c.Relations {
			template := kernel.Condition{Constraint: index, Element: r.Element, Soft: r.Soft, Scale: 1, Extent: f.extent(c, r)}
			if r.negated {
				template.Scale = -1
			}
			if f.inStartStage(c, r) {
				f.addCondition(f.stages[StageStart], c, r, template)
				continue
			}
			if r.site == atLastNode || c.Scope != FirstStep && c.Scope != LastStep && r.site != atFirstNode && !f.usesInputs(r) {
				f.addCondition(f.stages[StageEnd], c, r, template)
			}
			if c.Scope != Boundary && r.site != atLastNode {
				template.Decided = !slices.ContainsFunc(f.g.Substitute(decidedAtStart, r.Left, r.Right), f.g.unknown)
				f.addCondition(f.stages[StagePath], c, r, template)
			}
		}
	}
}

// extent says where the check between the nodes is to look at a relation.
func (f *form) extent(c *Constraint, r Relation) kernel.Extent {
	cone := f.g.Cone(r.Left, r.Right)
	switch {
	case r.site != atNodes || slices.ContainsFunc(f.written.Delays, func(d Delay) bool { return contains(cone, d.Symbol) }):
		return kernel.AtNode
	case f.usesInputs(r) && (c.Scope == Path || f.hasExactWindows()):
		return kernel.OverStep
	}
	return kernel.BetweenNodes
}

// hasExactWindows reports whether the ends of windows become nodes. A control is then limited up to the end, and not for one more step.
func (r *reduction) hasExactWindows() bool {
	return r.Horizon.Adaptive || len(r.Horizon.Phases) > 0 || r.isFree()
}

// addCondition limits a variable of the stage where it can, and otherwise a row, which equal values share.
func (f *form) addCondition(s *stage, c *Constraint, r Relation, template kernel.Condition) {
	g := f.g
	l := g.separate(s.bind(g, r.Left), s.bind(g, r.Right), r.Equal)
	if limit, _ := g.Value(l.limit); math.IsInf(limit*float64(l.side), 1) {
		return // an infinite limit is none
	}
	if bound, ok := g.asBound(l); ok {
		l = bound
	}
	weight := g.Const(math.Inf(1))
	if r.Soft {
		weight = g.scale(math.Abs(l.scale), s.bind(g, r.Weight))
		switch h := s.bind(g, cmp.Or(r.share, f.span())); {
		case !c.alongPath():
		case g.known(h):
			weight = g.Mul(weight, h)
		default:
			l.value, l.limit, template.TimesStep = g.Mul(h, g.Sub(l.value, l.limit)), Zero, true
		}
	}
	holds := s.bind(g, g.and(f.holds(c, r), g.not(r.except)))
	if g.degree(l.value) == beyondQuadratic {
		l.value = g.Select(holds, l.value, Zero) // it need not be finite where it does not hold
	}
	template.Side, template.Scale = l.side, template.Scale*l.scale
	template.Slot = s.slotFor(l.value, c)
	switch slack := g.Substitute(map[Expr]Expr{f.fraction: Zero}, r.slack)[0]; {
	case g.Op(slack) != OpSymbol:
	case g.Uses(slack, Param):
		_, params := scalars(f.Params)
		template.Peak = 1 + slices.Index(params, slack)
	case g.Uses(slack, Control):
		template.Slack = 1 + slices.Index(s.variables, s.binding[slack])
	}
	s.conditions = append(s.conditions, condition{template, l.limit, g.Select(holds, weight, Zero)})
}

// slotFor returns the slot that has a value, which may be a new row.
func (s *stage) slotFor(value Expr, c *Constraint) int {
	if j := slices.Index(s.variables, value); j >= 0 {
		return j
	}
	if !slices.Contains(s.rows, value) {
		s.rows, s.rowNotes = append(s.rows, value), append(s.rowNotes, c.note())
	}
	return len(s.variables) + slices.Index(s.rows, value)
}

func (c *Constraint) alongPath() bool { return c.Scope == Path || c.Scope == Window }

func (c *Constraint) note() string {
	if c.Label != "" {
		return fmt.Sprintf("%s, line %d", c.Label, c.Line)
	}
	return fmt.Sprintf("the constraint on line %d", c.Line)
}

// holds is the condition on a node's number under which a relation is in force.
func (f *form) holds(c *Constraint, r Relation) Expr {
	g, k := f.g, f.nodeNumber()
	first, last := Zero, f.steps()
	switch {
	case r.site == atLastNode || r.site == beforeStart || c.Scope == Boundary:
		return One
	case c.Scope == FirstStep || r.site == atFirstNode:
		return g.Apply(OpEqual, k, Zero)
	case c.Scope == LastStep:
		return g.Apply(OpEqual, k, g.Sub(last, One))
	case c.Scope == Instant:
		return f.isNode(f.nodeOf(markKey{time: c.From, after: c.After || f.usesInputs(r), exact: true, required: true}, c.Text, c.Line))
	case c.Scope == Window:
		first, last = f.window(c.From, c.To, f.hasExactWindows(), c.Text, c.Line)
	case r.site != afterSteps:
		return One
	}
	if r.site == afterSteps {
		// After a step of no length, the step before has been seen to already.
		return g.and(f.isBetween(k, g.Add(first, One), last, windowSlack), g.not(f.followsStill()))
	} else if f.usesInputs(r) && f.hasExactWindows() {
		last = g.Sub(last, One)
	}
	return f.isBetween(k, first, last, windowSlack)
}

// separate moves the unknowns of left <= right, or left = right, to one side.
func (g *Graph) separate(left, right Expr, equal bool) limited {
	l := limited{left, right, kernel.Upper, 1}
	switch {
	case g.known(right):
	case g.known(left):
		l = limited{right, left, kernel.Lower, -1}
	default:
		l.value, l.limit = g.Sub(left, right), Zero
	}
	if equal {
		l.side = kernel.Equal
	}
	return l
}

// asBound turns a limit on a·x + b, with a constant a, into one on x.
func (g *Graph) asBound(l limited) (limited, bool) {
	if g.degree(l.value) != 1 {
		return l, false
	}
	leaves := slices.DeleteFunc(g.Cone(l.value), func(e Expr) bool { return g.known(e) || g.Op(e) != OpLoad })
	if len(leaves) != 1 {
		return l, false
	}
	slope, isConst := g.Value(g.Gradient(l.value, leaves)[0])
	if !isConst || slope == 0 || math.IsInf(slope, 0) || math.IsNaN(slope) {
		return l, false
	}
	offset := g.Substitute(map[Expr]Expr{leaves[0]: Zero}, l.value)[0]
	if slope < 0 {
		l.side = -l.side
	}
	return limited{leaves[0], g.Div(g.Sub(l.limit, offset), g.Const(slope)), l.side, l.scale * slope}, true
}
