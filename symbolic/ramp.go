package symbolic

import (
	"maps"
	"slices"
)

// rampControls makes controls linear over each step. One that is continuous starts
// where the step before ended. On a grid that follows an accuracy the others
// are free at both ends, which is of fourth order where they are smooth and still lets them jump.
func (r *reduction) rampControls() {
	g := r.g
	names, controls := scalars(r.Controls)
	guessed, given := guesses(r.Controls)
	_, named := scalars(r.written.Controls)
	visible := len(named)
	x := ramper{reduction: r, along: map[Expr]Expr{}, atEnd: map[Expr]Expr{}, first: map[Expr]Expr{}}
	for i, u := range controls {
		isRate := func(rate Rate) bool { return rate.Of == u }
		ramp, line := [2]Expr{u, u}, r.Horizon.Line
		switch {
		case r.Horizon.Discrete || r.stepwise[u]:
		case r.Controlled == LinearControls && i < visible || slices.ContainsFunc(r.Rates, isRate):
			ramp[0] = g.Symbol(Previous)
			x.first[u] = r.addParam(names[i]+" at the start", line, g.Substitute(r.atStart(), guessed[i])...)
			r.Delays = append(r.Delays, Delay{Symbol: ramp[0], AtEnd: g.Symbol(Final), First: x.first[u], Text: names[i], Line: line})
			defer func(at int) { r.Delays[at].Value = g.Select(r.isStill(), ramp[0], u) }(len(r.Delays) - 1)
		case r.Horizon.Adaptive && r.Controlled != ConstantControls:
			ramp[1] = r.addControl(names[i]+" as the step ends", line, guessed[i])
			if !given[i] {
				clear(r.Controls[len(r.Controls)-1].Guesses)
			}
		}
		if r.ramps = append(r.ramps, ramp); ramp[0] == ramp[1] {
			continue
		}
		rise := g.Sub(ramp[1], ramp[0])
		x.along[u], x.atEnd[u] = g.Add(ramp[0], g.Mul(r.fraction, rise)), ramp[1]
		if j := slices.IndexFunc(r.Rates, isRate); j >= 0 {
			slope := g.Div(rise, g.Select(r.isStill(), One, r.stepLength()))
			x.along[r.Rates[j].Symbol], x.atEnd[r.Rates[j].Symbol] = slope, slope
		}
	}
	if len(x.along) == 0 {
		r.ramps = nil
		if !r.Horizon.Adaptive || len(r.Algebraics) == 0 {
			return
		}
	}
	x.apply()
}

type ramper struct {
	*reduction
	// along and atEnd replace the controls and their rates within a step and at its end.
	// first has the value at the start of those that are continuous.
	along, atEnd, first map[Expr]Expr
}

func (x ramper) apply() {
	g := x.g
	// What is worked out here is in its final form, and is put in after the rest has been rewritten.
	added := make([][]Relation, len(x.Constraints))
	for i := range x.Constraints {
		c := &x.Constraints[i]
		var kept []Relation
		for _, relation := range c.Relations {
			if x.uses(relation, Control) && relation.site == atNodes && (c.alongPath() || c.Scope == LastStep) {
				added[i] = append(added[i], x.split(c, relation)...)
			} else {
				kept = append(kept, relation)
			}
		}
		c.Relations = kept
	}
	late := map[int]Expr{}
	for i, d := range x.Delays {
		if d.late {
			late[i] = g.Substitute(x.atEnd, d.Value)[0]
		}
	}
	x.substitute(x.along)
	x.substituteInLets(x.along)
	for i, value := range late {
		x.Delays[i].Value = value
	}
	for i, relations := range added {
		x.Constraints[i].Relations = append(x.Constraints[i].Relations, relations...)
	}
}

// split returns the relations that keep one on the controls at both ends of each step.
func (x ramper) split(c *Constraint, relation Relation) []Relation {
	g := x.g
	along := x.within(relation, x.along)
	start := x.within(along, map[Expr]Expr{x.fraction: Zero})
	isContinuous := !x.uses(start, Control)
	after := func() Relation {
		ended := x.within(relation, x.leftLimits(Control|Series, relation.Left, relation.Right))
		ended.site = afterSteps
		return ended
	}
	switch {
	case c.Scope == LastStep && isContinuous:
		start.site = atLastNode
		return []Relation{start}
	case c.Scope == LastStep:
		last := after()
		last.site = atLastNode
		return []Relation{last}
	case isContinuous && (relation.Soft || x.uses(relation, State|Previous) || c.Scope == Window):
		return []Relation{along}
	}
	end := x.within(relation, x.stepEnd())
	end.site = atStepEnds
	switch {
	case x.uses(relation, State|Previous) && !x.Horizon.Adaptive:
		return []Relation{along}
	case x.uses(relation, State|Previous):
		start, end = along, after()
		end.share = g.Sub(x.span(), g.scale(0.5, x.stepLength()))
	case start.Left == end.Left && start.Right == end.Right:
		return []Relation{start}
	case isContinuous && !x.uses(relation, Time|Series):
		start = x.within(relation, x.first)
		start.site = beforeStart
	case isContinuous:
		start.site = atFirstNode
	case !x.isBound(relation):
		start = along // so that the check between the nodes sees the whole ramp
		fallthrough
	default:
		end.share = g.scale(0.5, x.stepLength())
	}
	if end.share != Zero {
		start.share = g.scale(0.5, x.stepLength())
	}
	return []Relation{start, end}
}

func (x ramper) stepEnd() map[Expr]Expr {
	end := maps.Clone(x.atEnd)
	end[x.Horizon.Time] = x.timeAt(One)
	return end
}

// isBound reports whether a relation holds all along a ramp if it does at both ends.
func (x ramper) isBound(relation Relation) bool {
	return !x.uses(relation, Time) && x.g.degree(relation.Left, relation.Right) <= 1
}
