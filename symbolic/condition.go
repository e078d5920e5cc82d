package symbolic

import (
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

// windowSlack, in steps, keeps rounding from moving a node out of a window.
const windowSlack = 1e-9

// instantSlack, in steps, picks the nearest node. The runtime refuses an instant that is not on one.
const instantSlack = 0.25

// placeConstraints gives each relation to the stages in which it can hold.
func (f *form) placeConstraints() {
	decidedAtStart := map[Expr]Expr{f.Horizon.Time: f.Horizon.Start}
	for _, state := range f.state {
		decidedAtStart[state.running] = f.g.Substitute(f.initialValues(), state.first)[0]
	}
	for index := range f.constraints {
		c := &f.constraints[index]
		halves := map[int]int{}
		for _, r := range c.Relations {
			halves[r.Element]++
		}
		for _, r := range c.Relations {
			// The first half of a chain has the middle term on its right.
			opensChain := halves[r.Element] > 1
			halves[r.Element] = 1
			template := kernel.Condition{Constraint: index, Element: r.Element, Soft: r.Soft, Scale: 1}
			if r.Reversed != opensChain {
				template.Scale = -1
			}
			if f.atStart(c, r) {
				f.addCondition(f.stages[StageStart], c, r, template)
				continue
			}
			if c.Scope != FirstStep && c.Scope != LastStep && !f.uses(r, Control) {
				f.addCondition(f.stages[StageEnd], c, r, template)
			}
			if c.Scope != Boundary {
				template.Decided = !slices.ContainsFunc(f.g.Substitute(decidedAtStart, r.Left, r.Right), f.g.unknown)
				f.addCondition(f.stages[StagePath], c, r, template)
			}
		}
	}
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
		switch h := s.bind(g, f.stepLength()); {
		case !c.alongPath():
		case g.known(h):
			weight = g.Mul(weight, h)
		default:
			l.value, l.limit, template.TimesStep = g.Mul(h, g.Sub(l.value, l.limit)), Zero, true
		}
	}
	holds := s.bind(g, f.holds(c))
	if g.degree(l.value) == beyondQuadratic {
		l.value = g.Select(holds, l.value, Zero) // it need not be finite where it does not hold
	}
	template.Side, template.Scale = l.side, template.Scale*l.scale
	if template.Slot = slices.Index(s.slots(), l.value); template.Slot < 0 {
		template.Slot = s.width()
		s.rows, s.rowNotes = append(s.rows, l.value), append(s.rowNotes, c.note())
	}
	s.conditions = append(s.conditions, condition{template, l.limit, g.Select(holds, weight, Zero)})
}

func (c *Constraint) alongPath() bool { return c.Scope == Path || c.Scope == Window }

func (c *Constraint) note() string {
	if c.Label != "" {
		return fmt.Sprintf("%s, line %d", c.Label, c.Line)
	}
	return fmt.Sprintf("the constraint on line %d", c.Line)
}

// position is where a time lies on the horizon, in steps.
func (f *form) position(time Expr) Expr {
	return f.g.Mul(f.g.Div(f.g.Sub(time, f.Horizon.Start), f.length()), f.steps())
}

// holds is the condition on a node's number under which a constraint is in force.
func (f *form) holds(c *Constraint) Expr {
	g, k := f.g, f.nodeNumber()
	between := func(from, to Expr, slack float64) Expr {
		return g.Apply(OpAnd,
			g.Apply(OpLessEq, g.Sub(f.position(from), g.Const(slack)), k),
			g.Apply(OpLessEq, k, g.Add(f.position(to), g.Const(slack))))
	}
	switch c.Scope {
	case Window:
		return between(c.From, c.To, windowSlack)
	case Instant:
		return between(c.From, c.From, instantSlack)
	case FirstStep:
		return g.Apply(OpEqual, k, Zero)
	case LastStep:
		return g.Apply(OpEqual, k, g.Sub(f.steps(), One))
	default:
		return One
	}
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
