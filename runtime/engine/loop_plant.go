package engine

import (
	"errors"
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/vec"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// stretch is a time over which a plan's controls run straight.
type stretch struct {
	length     float64
	start, end []float64
}

// plan returns the controller's controls over the next span of time.
func (l *Loop) plan(span float64) (parts []stretch) {
	c := l.Controller
	for k := 0; k < c.Steps() && span > 0; k++ {
		if length := c.job.Clock(c.job.Solution.Point, k, kernel.ClockStep); length > 0 {
			parts, span = append(parts, stretch{length, slices.Clone(c.Control(k)), slices.Clone(c.ControlEnd(k))}), span-length
		}
	}
	return parts
}

// followFor takes a span of time off the front of the plan, and the plant along it.
func (l *Loop) followFor(span float64) error {
	for near := 1e-6 * l.Period; span > near && len(l.ahead) > 0; {
		part, rest := l.ahead[0], &l.ahead[0]
		if span < part.length-near {
			part.length, part.end = span, slices.Clone(part.end)
			vec.Plain.Blend(part.end, rest.start, span/rest.length, rest.end)
			rest.length, rest.start = rest.length-span, part.end
		} else {
			l.ahead = l.ahead[1:]
		}
		if span < part.length+near {
			part.length = span
		}
		if err := l.follow(part); err != nil {
			return err
		}
		span -= part.length
	}
	return nil
}

// observe starts the plant where it is, and notes that. It returns the cost of the soft constraints in a unit of time.
// Where the run ends, the stretch has only a start.
func (l *Loop) observe(part stretch) (softRate float64, err error) {
	p := l.Plant
	if err := p.startPlant(nil, l.params); err != nil {
		return 0, err
	}
	t := &p.trial
	copy(t.from, part.start)
	copy(t.to, part.start)
	t.plant.Steer(0, 0, 1, t.from, t.to)
	softCost := l.journal.add(l.now(), 0, part.end == nil)
	if row := &l.journal.rows[len(l.journal.rows)-1]; part.end != nil && !slices.Equal(part.start, part.end) {
		// The limits were looked at under level controls, but a let may have their rates.
		copy(row.ends, part.end)
		t.plant.Steer(0, 0, part.length/p.job.Clock(t.point, 0, kernel.ClockStep), part.start, part.end)
		f := t.plant.Look()
		p.evaluateLets(row.lets, &p.Model().Path, f.Input, 0, f.Point, t.point)
	}
	return softCost / p.job.Clock(t.point, 0, kernel.ClockSpan), nil
}

// follow takes the plant along a stretch, and moves both horizons on.
func (l *Loop) follow(part stretch) error {
	p, c := l.Plant, l.Controller
	softRate, err := l.observe(part)
	if err != nil {
		return err
	}
	if err := p.movePlant(nil, part.start, part.end, part.length); err != nil {
		l.journal.rows = l.journal.rows[:max(1, len(l.journal.rows)-1)]
		return err
	}
	l.report.Objective += p.trial.plant.Cost + softRate*part.length
	l.measured.take(p.trial.plant.State())
	l.measured.controls = part.end
	for i, integer := range p.Model().Integers {
		// The first run began before the loop did.
		if j := integer.Slot - p.Model().Path.States; len(l.ages) == i {
			l.ages = append(l.ages, math.Inf(1))
		} else if part.start[j] != l.held[j] {
			l.ages[i] = 0
		}
		l.ages[i] += part.length
	}
	l.held, c.data.stepped = part.end, p.data.stepped // the controller's delays remember what really happened
	return errors.Join(p.SetInForce(l.held, l.ages), c.SetInForce(l.held, l.ages), p.Advance(part.length), c.Advance(part.length))
}

// addEnds gives a report the cost and the conditions of the plant's last state and the params.
// What needs a total, which no single plan has, is NaN: it is left out of the conditions.
func (l *Loop) addEnds(r *runtime.Report) {
	p, point := l.Plant, l.Plant.trial.point
	model, start, end := p.Model(), &p.job.Frames[nlp.Start], &p.job.Frames[nlp.End]
	nlp.Fill(point, math.NaN())
	copy(point, l.params)
	last := point[p.job.StateAt(p.Steps()):]
	for slot, name := range model.Path.Names[:model.Path.States] {
		if i := slices.Index(model.Start.Names[:len(l.params)], name); i >= 0 {
			last[slot] = l.params[i]
		}
	}
	l.measured.overwrite(last)
	p.job.FirstState(point, p.trial.next)
	end.Point, end.Next = last, p.trial.next
	model.End.Values(end, 1)
	r.Objective += start.Cost[0] + end.Cost[0]
	reports, firstOf := blankReports(model, func(c kernel.Constraint) bool { return !c.Path && !c.Implied })
	for i, c := range model.End.Conditions {
		limit, written := nlp.Limit{At: int32(c.Slot), Side: c.Side, Value: end.Limit[2*i], Weight: end.Limit[2*i+1]}, model.Constraints[c.Constraint]
		excess := max(0, limit.Excess(last))
		if written.Path || written.Implied || limit.Weight == 0 || math.IsNaN(excess) {
			continue
		}
		report := &reports[firstOf[c.Constraint]+c.Element]
		report.Soft, report.Violation, report.Time = c.Soft, max(report.Violation, math.Abs(c.Scale)*excess), l.now()
		if c.Soft {
			r.Objective += limit.Weight * excess
		} else {
			r.Violation = max(r.Violation, report.Violation)
		}
	}
	r.Constraints = append(r.Constraints, slices.DeleteFunc(reports, func(c runtime.ConstraintReport) bool { return math.IsNaN(c.Time) })...)
}
