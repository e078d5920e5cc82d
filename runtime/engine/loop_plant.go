package engine

import (
	"errors"
	"math"
	"slices"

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
	for k := 0; k < c.Steps() && span > 1e-6*l.Period; k++ {
		length := c.job.Clock(c.job.Solution.Point, k, kernel.ClockStep)
		if length <= 0 {
			continue
		}
		part := stretch{length, slices.Clone(c.Control(k)), slices.Clone(c.ControlEnd(k))}
		if span < length+1e-6*l.Period {
			part.length = span
			blend(part.end, part.start, part.end, min(1, span/length))
		}
		parts, span = append(parts, part), span-part.length
	}
	return parts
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
