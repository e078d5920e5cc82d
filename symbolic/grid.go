package symbolic

import (
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// chooseGrid gives the runtime the placing of the nodes, unless equal steps will do.
func (r *reduction) chooseGrid() {
	h := &r.Horizon
	h.Adaptive = h.Adaptive && !h.Discrete && !r.stepMatters()
	if h.Discrete || !r.needsGrid() {
		return
	}
	grid := &kernel.Grid{Adaptive: h.Adaptive, Clock: r.newFields(kernel.ClockFields), Series: make([]kernel.SeriesUse, r.seriesCount())}
	r.layout.Grid = grid
	for _, node := range h.Nodes {
		grid.Cuts = append(grid.Cuts, (node-h.Nodes[0])/(h.Nodes[len(h.Nodes)-1]-h.Nodes[0]))
	}
	grid.Phases = []kernel.Phase{{Steps: h.Steps}}
	if len(h.Phases) > 0 {
		grid.Phases, grid.SegmentField = nil, r.newFields(1)
	}
	for _, phase := range h.Phases {
		grid.Phases = append(grid.Phases, kernel.Phase{Name: phase.Name, Line: phase.Line, Steps: phase.Steps})
	}
	for _, time := range r.boundaries() {
		var b kernel.Boundary
		if r.g.Op(time) != OpConst {
			b.Clock = r.newFields(kernel.ClockFields)
		}
		grid.Boundaries = append(grid.Boundaries, b)
	}
	for i := range grid.Series {
		grid.Series[i].Timed = h.Adaptive || r.isFree()
	}
	if len(h.Phases) > 1 {
		r.allowStillSteps()
	}
}

func (p *Problem) stepMatters() bool {
	return len(p.Delays) > 0 || len(p.Integers) > 0 || slices.ContainsFunc(p.Totals, func(a Accumulation) bool { return a.Sum && a.Samples == Zero })
}

func (r *reduction) needsGrid() bool {
	h := &r.Horizon
	isInner := func(time Expr) bool { return time != h.Start && time != h.End }
	return h.Adaptive || h.Nodes != nil || len(h.Phases) > 0 || len(r.Lags) > 0 || r.isFree() && len(r.Series) > 0 ||
		slices.ContainsFunc(r.Moments, func(m Moment) bool { return isInner(m.Time) }) ||
		slices.ContainsFunc(r.Totals, func(a Accumulation) bool { return a.Windowed || a.Samples != Zero }) ||
		slices.ContainsFunc(r.Constraints, func(c Constraint) bool { return c.Scope == Instant || c.Scope == Window && r.isFree() })
}

// boundaries are the ends of the segments, in order.
func (r *reduction) boundaries() []Expr {
	times := []Expr{r.Horizon.Start}
	for i := 1; i < len(r.Horizon.Phases); i++ {
		times = append(times, r.Horizon.Phases[i].Start)
	}
	return append(times, r.Horizon.End)
}

func (r *reduction) isFree() bool { return slices.ContainsFunc(r.boundaries(), r.g.unknown) }

func (r *reduction) allowStillSteps() {
	if grid := r.layout.Grid; grid.StillField == 0 {
		grid.StillField = r.newFields(2)
	}
}

// isStill is the condition of a step with no length.
func (r *reduction) isStill() Expr {
	if grid := r.layout.Grid; grid != nil && grid.StillField > 0 {
		return r.g.Apply(OpLess, Zero, r.field(grid.StillField))
	}
	return Zero
}

func (r *reduction) followsStill() Expr {
	if r.isStill() == Zero {
		return Zero
	}
	return r.g.Apply(OpLess, Zero, r.field(r.layout.Grid.StillField+1))
}

func (r *reduction) length() Expr { return r.g.Sub(r.Horizon.End, r.Horizon.Start) }

func (r *reduction) steps() Expr {
	if r.Horizon.Discrete {
		return r.g.Const(float64(r.Horizon.Steps))
	}
	return r.input(kernel.InputSteps)
}

// clock is a node's time, step or span on a grid.
func (r *reduction) clock(field int) Expr {
	grid := r.layout.Grid
	sum := r.field(grid.Clock + field)
	for i, time := range r.boundaries() {
		if first := grid.Boundaries[i].Clock; first > 0 {
			sum = r.g.Add(sum, r.g.Mul(r.field(first+field), time))
		}
	}
	return sum
}

func (r *reduction) stepLength() Expr {
	switch {
	case r.layout.Grid != nil:
		return r.clock(kernel.ClockStep)
	case r.g.known(r.length()):
		return r.g.Div(r.length(), r.steps())
	}
	return r.g.Mul(r.g.Div(One, r.steps()), r.length())
}

// span is the time that a node stands for in a soft constraint.
func (r *reduction) span() Expr {
	if r.layout.Grid != nil {
		return r.clock(kernel.ClockSpan)
	}
	return r.stepLength()
}

// timeAt is the time at a fraction of the step that starts at the node.
func (r *reduction) timeAt(fraction Expr) Expr {
	g, h := r.g, r.stepLength()
	if r.layout.Grid != nil {
		return g.Add(g.Add(r.Horizon.Shift, r.clock(kernel.ClockTime)), g.Mul(fraction, h))
	}
	now := g.Add(g.Add(r.Horizon.Start, r.Horizon.Shift), g.Mul(r.nodeNumber(), h))
	return g.Add(now, g.Mul(fraction, h))
}

// position is where a time lies among equal steps.
func (r *reduction) position(time Expr) Expr {
	return r.g.Mul(r.g.Div(r.g.Sub(time, r.Horizon.Start), r.length()), r.steps())
}

type markKey struct {
	time                          Expr
	after, exact, required, apart bool
}

// nodeOf returns the number of the node for a time. On equal steps that may be a little off.
func (r *reduction) nodeOf(key markKey, text string, line int) Expr {
	grid := r.layout.Grid
	boundary := slices.Index(r.boundaries(), key.time)
	switch {
	case key.time == r.Horizon.Start && !key.apart:
		return Zero
	case key.time == r.Horizon.End && !key.apart:
		return r.steps()
	case grid == nil:
		return r.position(key.time)
	case r.marks[key] != Zero:
		return r.marks[key]
	case key.apart:
		r.allowStillSteps()
	}
	node, knob := r.knob()
	r.marks[key], r.markTimes = node, append(r.markTimes, key.time)
	grid.Marks = append(grid.Marks, kernel.Mark{
		Knob: knob, Boundary: boundary + 1, After: key.after, Exact: key.exact, Required: key.required, Apart: key.apart,
		Text: text, Line: line, Data: r.dataIn(key.time),
	})
	return node
}

// These slacks, in steps, keep rounding from moving a node out of a window, and pick the node nearest to an instant.
const (
	windowSlack  = 1e-9
	instantSlack = 0.25
)

// isBetween is the condition that a node's number lies from one to another.
func (r *reduction) isBetween(node, first, last Expr, slack float64) Expr {
	g := r.g
	return g.and(g.Apply(OpLessEq, g.Sub(first, g.Const(slack)), node), g.Apply(OpLessEq, node, g.Add(last, g.Const(slack))))
}

func (r *reduction) isNode(node Expr) Expr {
	return r.isBetween(r.nodeNumber(), node, node, instantSlack)
}

// window returns the first and the last node of a stretch of time.
func (r *reduction) window(from, to Expr, exact bool, text string, line int) (first, last Expr) {
	return r.nodeOf(markKey{time: from, after: true, exact: exact}, text, line), r.nodeOf(markKey{time: to, exact: exact}, text, line)
}

// shortestHorizon keeps a free horizon from collapsing.
const shortestHorizon = 1e-8

// orderBoundaries keeps the ends that depend on params in order, with each other and with the fixed times that are nodes.
func (r *reduction) orderBoundaries() {
	g, h, times := r.g, &r.Horizon, r.boundaries()
	if length := r.length(); g.unknown(length) {
		r.imply("the horizon has a positive length", h.Line, Boundary, Relation{Left: g.Const(shortestHorizon), Right: length, Reversed: true, placing: placing{negated: true}})
	}
	for i, phase := range h.Phases {
		if length := g.Sub(times[i+1], times[i]); g.unknown(length) {
			r.imply(strings.TrimSpace("the length of the phase "+phase.Name), phase.Line, Boundary, Relation{Left: Zero, Right: length})
		}
	}
	for i, time := range times {
		if r.layout.Grid != nil && g.unknown(time) {
			earliest, knob := r.knob()
			latest, _ := r.knob()
			r.layout.Grid.Boundaries[i].Limits = knob
			r.imply("the order of the fixed and the free times", h.Line, Boundary,
				Relation{Left: earliest, Right: time}, Relation{Left: time, Right: latest})
		}
	}
}

// followDefaults lets a series follow its default expression within the steps too, where those are not the model's own.
func (r *reduction) followDefaults() {
	g, index, followed := r.g, 0, map[Expr]Expr{}
	for _, series := range r.Series {
		for i, symbol := range series.Symbols {
			if grid := r.layout.Grid; grid != nil && grid.Series[index].Timed && series.Default != nil && g.Uses(series.Default[i], Time) {
				var isDefault Expr
				isDefault, grid.Series[index].Default = r.knob()
				for standIn, time := range [...]Expr{r.Horizon.Time, g.Add(r.Horizon.Start, r.Horizon.Shift), g.Add(r.Horizon.End, r.Horizon.Shift)} {
					held := [...]Expr{symbol, series.AtStart[i], series.AtEnd[i]}[standIn]
					value := g.Substitute(map[Expr]Expr{r.Horizon.Time: time}, series.Default[i])[0]
					followed[held] = g.Select(g.Apply(OpLess, Zero, isDefault), value, held)
				}
			}
			index++
		}
	}
	r.substitute(followed)
	for i, c := range r.written.Constraints {
		for j := 0; r.isFree() && j < len(c.Relations); j++ {
			r.Constraints[i].Relations[j].Weight = c.Relations[j].Weight // it must stay known
		}
	}
}
