package grid

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// layout merges a plan's cuts with the times that the model and its data name.
type layout struct {
	grid *kernel.Grid
	// boundaries are the reference, and earliest and latest the fixed times next to each.
	boundaries, earliest, latest []float64
	marks                        []float64
	events                       []event
	nodes                        []node
	// stacked counts the events at one position: of each series, and last of the marks.
	stacked []int
}

// event is a fixed time that is to be a node: a sample of a series, a mark, or the echo of the start through a delay.
type event struct {
	time, position float64
	phase          int32
	series, index  int // series may be marked or echo
	node           int
}

const marked, echo = -1, -2

type node struct {
	position float64
	phase    int32
	// time is NaN unless the node is an event's.
	time float64
}

// sameTime is the part of a phase within which an event takes over a node, so that 0.1·3 meets 0.3.
const sameTime = 1e-8

func (s *Source) place(plan Plan) error {
	l := &s.layout
	s.guessBoundaries()
	for j, time := range plan.Reference {
		if l.isFree(j) {
			l.boundaries[j] = time
		}
	}
	s.frame.Out = l.marks
	l.grid.MarkTimes(&s.frame, 1)
	s.coverRequired()
	if err := l.orderBoundaries(); err != nil {
		return err
	}
	if err := s.listEvents(plan.Cuts); err != nil {
		return err
	}
	l.merge(plan.Cuts)
	return nil
}

func (l *layout) isFree(boundary int) bool { return l.grid.Boundaries[boundary].Limits > 0 }

// coverRequired widens a free horizon to have room beyond the times that must lie on it.
func (s *Source) coverRequired() {
	const room = 0.25
	l, first, last := &s.layout, math.Inf(1), math.Inf(-1)
	for i, mark := range l.grid.Marks {
		if mark.Required && mark.Boundary == 0 {
			first, last = min(first, l.marks[i]), max(last, l.marks[i])
		}
	}
	for i, series := range s.Series {
		if shift := s.Base.Input[kernel.InputShift]; len(series.At) > 0 && l.grid.Series[i].Weight > 0 {
			first, last = min(first, series.At[0]-shift), max(last, series.At[len(series.At)-1]-shift)
		}
	}
	times, end := l.boundaries, len(l.boundaries)-1
	if l.isFree(end) && last >= times[end] {
		times[end] = last + room*math.Abs(last-times[0])
	}
	if l.isFree(0) && first <= times[0] {
		times[0] = first - room*math.Abs(times[end]-first)
	}
}

// orderBoundaries moves a free boundary that is out of order, and refuses a fixed one.
func (l *layout) orderBoundaries() error {
	times := l.boundaries
	for j, time := range times {
		l.earliest[j], l.latest[j] = math.Inf(-1), math.Inf(1)
		before, after := math.Inf(-1), math.Inf(1)
		if j > 0 {
			before = times[j-1]
		}
		for i := len(times) - 1; i > j; i-- {
			if !l.isFree(i) {
				after = times[i]
			}
		}
		switch {
		case !l.isFree(j) && !(time >= before):
			phase := l.grid.Phases[max(0, j-1)]
			return &runtime.DataError{
				Field:  cmp.Or(phase.Name, "of the horizon"),
				Reason: fmt.Sprintf("the phase on line %d would run backwards, from %g to %g", phase.Line, before, time),
			}
		case !l.isFree(j) || before < time && time < after:
		case nlp.IsFinite(after - before):
			times[j] = (before + after) / 2
		case nlp.IsFinite(before):
			times[j] = before + max(1, math.Abs(before))
		default:
			times[j] = after - max(1, math.Abs(after))
		}
	}
	return nil
}

func (s *Source) listEvents(cuts []float64) error {
	l, shift := &s.layout, s.Base.Input[kernel.InputShift]
	l.events = l.events[:0]
	for i, mark := range l.grid.Marks {
		if mark.Boundary == 0 && mark.Exact && !l.add(event{time: l.marks[i], series: marked, index: i}, mark.After) && mark.Required {
			return &runtime.DataError{
				Field:  strings.Join(mark.Data, ", "),
				Reason: fmt.Sprintf("the time %g in %q (line %d) is outside the horizon", l.marks[i], mark.Text, mark.Line),
			}
		}
	}
	for i, series := range s.Series {
		for j, time := range series.At {
			// A row that changes nothing needs no node, unless it counts in a sum.
			if l.grid.Series[i].Weight > 0 || j == 0 || series.Values[j] != series.Values[j-1] {
				l.add(event{time: time - shift, series: i, index: j}, l.grid.Series[i].Weight == 0)
			}
		}
	}
	if err := s.listEchoes(cuts); err != nil {
		return err
	}
	slices.SortFunc(l.events, func(a, b event) int {
		return cmp.Or(cmp.Compare(a.phase, b.phase), cmp.Compare(a.position, b.position), cmp.Compare(a.index, b.index))
	})
	return nil
}

// add lists an event if it lies on the horizon. Either way, no free boundary may pass it.
func (l *layout) add(e event, after bool) (inside bool) {
	for j, time := range l.boundaries {
		if e.time < time || e.time == time && j > 0 {
			l.earliest[j] = max(l.earliest[j], e.time)
		} else {
			l.latest[j] = min(l.latest[j], e.time)
		}
	}
	if e.phase, e.position, inside = l.locate(e.time, after); inside {
		l.events = append(l.events, e)
	}
	return inside
}

// locate returns the place of a time, or of the nearer end. On a boundary, after picks the later phase.
func (l *layout) locate(time float64, after bool) (phase int32, position float64, inside bool) {
	last := len(l.boundaries) - 2
	for j := 0; ; j++ {
		fraction := (time - l.boundaries[j]) / (l.boundaries[j+1] - l.boundaries[j])
		if j == last || fraction < 1-sameTime || fraction <= 1+sameTime && !after {
			return int32(j), float64(j) + min(1, max(0, fraction)), -sameTime <= fraction && fraction <= 1+sameTime
		}
	}
}

// merge lists the nodes of each phase, from its start to its end.
func (l *layout) merge(cuts []float64) {
	l.nodes = l.nodes[:0]
	events := l.events
	for phase := range int32(len(l.grid.Phases)) {
		end := float64(phase + 1)
		for position := float64(phase); ; {
			here := 0
			for here < len(events) && events[here].phase == phase && events[here].position <= position+sameTime {
				here++
			}
			l.stack(node{position, phase, math.NaN()}, events[:here])
			if events = events[here:]; position == end {
				break
			}
			for len(cuts) > 0 && cuts[0] <= position+nlp.Near || here > 0 && len(cuts) > 0 && cuts[0] <= position+sameTime {
				cuts = cuts[1:]
			}
			if position = end; len(cuts) > 0 {
				position = min(end, cuts[0])
			}
			if len(events) > 0 && events[0].phase == phase && events[0].position < position-sameTime {
				position = events[0].position
			}
		}
	}
}

// stack adds a node, and a copy of it for each further event that needs one of its own.
func (l *layout) stack(n node, events []event) {
	clear(l.stacked)
	first, copies := len(l.nodes), 1
	for i := range events {
		e, count := &events[i], &l.stacked[len(l.stacked)-1]
		if e.series >= 0 {
			count = &l.stacked[e.series]
		}
		if e.node, n.time = first, e.time; l.grid.StillField > 0 && (e.series >= 0 || e.series == marked && l.grid.Marks[e.index].Apart) {
			e.node, *count = first+*count, *count+1
			copies = max(copies, *count)
		}
	}
	for range copies {
		l.nodes = append(l.nodes, n)
	}
}

// write gives a problem of the right size its positions, fields and knobs.
func (l *layout) write(p *nlp.Problem) {
	grid := l.grid
	p.Reference = append(p.Reference[:0], l.boundaries...)
	for k, n := range l.nodes {
		p.Position[k], p.Phase[k] = n.position, n.phase
	}
	l.setClocks(p, l.boundaries, l.nodes)
	for j, b := range grid.Boundaries {
		if b.Limits > 0 {
			p.Input[b.Limits], p.Input[b.Limits+1] = l.earliest[j], l.latest[j]
		}
	}
	for i, mark := range grid.Marks {
		p.Input[mark.Knob] = float64(l.nodeOf(mark, l.marks[i]))
	}
	for _, e := range l.events {
		if e.series == marked && grid.Marks[e.index].Apart {
			p.Input[grid.Marks[e.index].Knob] = float64(e.node)
		}
	}
}

// nodeOf returns -1 or N + 1 for a window's end that leaves it no node.
func (l *layout) nodeOf(mark kernel.Mark, time float64) int {
	phase, position, inside := l.locate(time, mark.After)
	if mark.Boundary > 0 {
		phase, position, inside = int32(mark.Boundary-2), float64(mark.Boundary-1), true
		if mark.After {
			phase++
		}
	}
	// from is the first node at the position or past it, and to the first that is past it.
	search := func(limit float64) int {
		return sort.Search(len(l.nodes), func(k int) bool {
			return l.nodes[k].phase > phase || l.nodes[k].phase == phase && l.nodes[k].position >= limit
		})
	}
	from, to := search(position-2*sameTime), search(position+2*sameTime)
	switch {
	case !inside && mark.After && position > 0:
		return len(l.nodes)
	case !inside && !mark.After && position == 0:
		return -1
	case mark.After && mark.Required:
		return max(from, to-1)
	case mark.After || mark.Required:
		return min(from, len(l.nodes)-1)
	}
	return to - 1
}

// setClocks draws each node's time straight between the nearest boundaries or events.
func (l *layout) setClocks(p *nlp.Problem, boundaries []float64, nodes []node) {
	grid := l.grid
	isAnchor := func(k int) bool {
		return p.Position[k] == math.Trunc(p.Position[k]) || nodes != nil && !math.IsNaN(nodes[k].time)
	}
	add := func(fields []float64, anchor int, weight float64) {
		j := int(p.Position[anchor])
		switch {
		case float64(j) != p.Position[anchor]:
			fields[grid.Clock] += weight * nodes[anchor].time
		case grid.Boundaries[j].Clock > 0:
			fields[grid.Boundaries[j].Clock] += weight
		default:
			fields[grid.Clock] += weight * boundaries[j]
		}
	}
	for k, from, to := 0, 0, 0; k <= p.Steps; k++ {
		fields := p.Fields(k)
		l.eachClock(func(first int) { fields[first] = 0 })
		if grid.SegmentField > 0 {
			fields[grid.SegmentField] = float64(p.Phase[k])
		}
		if grid.StillField > 0 {
			fields[grid.StillField], fields[grid.StillField+1] = truth(k < p.Steps && p.IsStill(k)), truth(k > 0 && p.IsStill(k-1))
		}
		if isAnchor(k) {
			add(fields, k, 1)
			from = k
			continue
		}
		for to = max(to, k); !isAnchor(to); {
			to++
		}
		weight := (p.Position[k] - p.Position[from]) / (p.Position[to] - p.Position[from])
		add(fields, from, 1-weight)
		add(fields, to, weight)
	}
	l.eachClock(func(first int) { l.setSteps(p, first) })
}

func (l *layout) eachClock(visit func(first int)) {
	visit(l.grid.Clock)
	for _, b := range l.grid.Boundaries {
		if b.Clock > 0 {
			visit(b.Clock)
		}
	}
}

// setSteps takes the differences of one clock. Under an accuracy the spans are the trapezoidal rule's.
func (l *layout) setSteps(p *nlp.Problem, first int) {
	before := 0.0
	for k := range p.Steps + 1 {
		clock, step := p.Fields(k)[first:], 0.0
		if k < p.Steps {
			step = p.Fields(k + 1)[first] - clock[kernel.ClockTime]
		}
		clock[kernel.ClockStep], clock[kernel.ClockSpan] = step, step
		if l.grid.Adaptive {
			clock[kernel.ClockSpan] = (before + step) / 2
		} else if k == p.Steps {
			clock[kernel.ClockSpan] = before
		}
		before = step
	}
}
