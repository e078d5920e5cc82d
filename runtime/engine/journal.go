package engine

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// journal keeps the way of a solver's plant, with a row wherever a stretch begins and one at the end.
type journal struct {
	solver *Solver
	rows   []entry
	// constraints has the worst violation in the rows of each one along the path.
	constraints []runtime.ConstraintReport
	firstOf     []int
}

type entry struct {
	time                                           float64
	states, algebraics, starts, ends, lets, series []float64
	// lower and upper are the hard limits along the path, of the states and then the controls.
	lower, upper []float64
}

func newJournal(s *Solver) *journal {
	j := &journal{solver: s}
	j.constraints, j.firstOf = blankReports(s.Model(), isAlongPath)
	return j
}

func isAlongPath(c kernel.Constraint) bool { return c.Path && !c.Implied }

// add notes where the plant has been steered to, in step k. It returns the cost of the soft constraints over that node's span.
// No step starts at the last row, so what has a control does not hold there.
func (j *journal) add(time float64, k int, isLast bool) (softCost float64) {
	s := j.solver
	model, t, f := s.Model(), &s.trial, s.trial.plant.Look()
	states, controls := kernel.Scalars(model.States), len(t.from)
	row := entry{
		time: time, states: slices.Clone(f.Point[:states]), starts: slices.Clone(t.from), ends: slices.Clone(t.to),
		algebraics: slices.Clone(f.Point[model.AlgebraicInput:][:kernel.Scalars(model.Algebraics)]),
		lets:       make([]float64, kernel.Scalars(model.Lets)), series: slices.Clone(f.Node[1:][:len(model.SeriesLists)]),
		lower: slices.Repeat([]float64{math.Inf(-1)}, states+controls), upper: slices.Repeat([]float64{math.Inf(1)}, states+controls),
	}
	s.evaluateLets(row.lets, &model.Path, f.Input, k, f.Point, t.point)
	span := s.job.Clock(t.point, k, kernel.ClockSpan)
	// Of a ramp over a part of the step, the kernels see the line drawn on to both ends of that.
	onlyStates := isLast || model.Ramps != nil && !t.plant.CoversStep()
	for i, c := range model.Path.Conditions {
		limit := nlp.Limit{At: int32(c.Slot), Side: c.Side, Value: f.Limit[2*i], Weight: f.Limit[2*i+1]}
		if limit.Weight == 0 || !model.Constraints[c.Constraint].Path {
			continue
		}
		if column := j.columnOf(c.Slot); column >= 0 && limit.Hard() {
			row.narrow(column, limit)
		}
		if model.Constraints[c.Constraint].Implied || onlyStates && c.Extent != kernel.BetweenNodes {
			continue
		}
		excess, scale := max(0, limit.Excess(f.Point)), math.Abs(c.Scale)
		if c.TimesStep && span > 0 {
			scale /= span
		}
		if !limit.Hard() && excess > 0 {
			softCost += limit.Weight * excess
		}
		report := &j.constraints[j.firstOf[c.Constraint]+c.Element]
		if report.Soft = c.Soft; scale*excess > report.Violation {
			report.Violation, report.Time = scale*excess, time
		}
	}
	j.rows = append(j.rows, row)
	return softCost
}

// columnOf returns the place among an entry's limits of a slot, or -1.
func (j *journal) columnOf(slot int) int {
	s := j.solver
	states := kernel.Scalars(s.Model().States)
	if slot < states {
		return slot
	}
	for control := range s.trial.from {
		if s.job.Ramp(control).End == slot {
			return states + control
		}
	}
	return -1
}

func (e *entry) narrow(column int, limit nlp.Limit) {
	if limit.Side != kernel.Upper {
		e.lower[column] = max(e.lower[column], limit.Value)
	}
	if limit.Side != kernel.Lower {
		e.upper[column] = min(e.upper[column], limit.Value)
	}
}

// write gives a report the rows as its trajectory, and the worst violation of a hard constraint.
func (j *journal) write(r *runtime.Report) {
	model, count := j.solver.Model(), len(j.rows)
	r.Time, r.Costates, r.Bounds, r.ControlEnds = nil, nil, nil, nil
	for _, row := range j.rows {
		r.Time = append(r.Time, row.time)
	}
	r.States = columns(model.States, count, func(k int) []float64 { return j.rows[k].states })
	r.Algebraics = columns(model.Algebraics, count, func(k int) []float64 { return j.rows[k].algebraics })
	r.Series = columns(model.Series, count, func(k int) []float64 { return j.rows[k].series })
	r.Controls = columns(model.Controls, count-1, func(k int) []float64 { return j.rows[k].starts })
	if slices.ContainsFunc(j.rows, func(row entry) bool { return !slices.Equal(row.starts, row.ends) }) {
		r.ControlEnds = columns(model.Controls, count-1, func(k int) []float64 { return j.rows[k].ends })
	}
	sortLets(r, model, columns(model.Lets, count, func(k int) []float64 { return j.rows[k].lets }))
	for i, column := range slices.Concat(r.States, r.Controls) {
		bound := runtime.Bound{Name: column.Name}
		for _, row := range j.rows[:len(column.Values)] {
			bound.Lower, bound.Upper = append(bound.Lower, row.lower[i]), append(bound.Upper, row.upper[i])
		}
		if isLimited(bound) {
			r.Bounds = append(r.Bounds, bound)
		}
	}
	j.writeConstraints(r)
}

// writeConstraints adds what the rows show to what the report knows of the constraints.
func (j *journal) writeConstraints(r *runtime.Report) {
	if r.Constraints == nil {
		r.Constraints = j.constraints
	}
	seen := j.constraints
	for i := range r.Constraints {
		c := &r.Constraints[i]
		if len(seen) > 0 && seen[0].Line == c.Line && seen[0].Text == c.Text && seen[0].Element == c.Element {
			if seen[0].Violation > c.Violation {
				c.Violation, c.Time = seen[0].Violation, seen[0].Time
			}
			seen = seen[1:]
		}
		if c.Multipliers = nil; math.IsNaN(c.Time) {
			c.Time = r.Time[0]
		}
		if !c.Soft {
			r.Violation = max(r.Violation, c.Violation)
		}
	}
}
