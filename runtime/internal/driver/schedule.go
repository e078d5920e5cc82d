package driver

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/grid"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// choice is what an integer control may still be on one step.
type choice struct{ least, most int }

func (c choice) isFixed() bool { return c.least == c.most }

// schedule has a choice for each integer control on each step that has a length, control by control.
type schedule []choice

// rules are what a schedule must keep besides the problem's constraints.
type rules struct {
	integers []kernel.Integer
	inForce  []grid.InForce
	// steps lists those that have a length. times has their starts, and then the end.
	steps []int
	times []float64
	// shared has the dwell times.
	shared []float64
}

func (r *rules) row(s schedule, control int) schedule { return s[control*len(r.steps):][:len(r.steps)] }

// dwell is the least time for which a control must keep a value.
func (r *rules) dwell(control, value int) (least float64) {
	for _, d := range r.integers[control].Dwells {
		if d.All || d.Value == value {
			least = max(least, r.shared[d.Time])
		}
	}
	return least * (1 - 1e-9)
}

func (r *rules) free(s schedule) {
	for i := range s {
		integer := &r.integers[i/len(r.steps)]
		s[i] = choice{integer.Least, integer.Most}
	}
}

// propagate fixes what the dwell times force after and before each certain change, and reports whether that is possible.
func (r *rules) propagate(s schedule) bool {
	for control := range r.integers {
		row, before := r.row(s, control), r.inForce[control]
		for changed := len(r.integers[control].Dwells) > 0; changed; {
			changed = false
			force := func(k, value int) bool {
				possible := row[k].least <= value && value <= row[k].most
				changed, row[k] = changed || !row[k].isFixed(), choice{value, value}
				return possible
			}
			// A run that reaches an end of the horizon is not bound, unless its age is known.
			keep := func(from, value int, start float64) bool {
				for k := from; k < len(row) && r.times[k]-start < r.dwell(control, value); k++ {
					if !force(k, value) {
						return false
					}
				}
				return true
			}
			if before.Known && !keep(0, before.Value, r.times[0]-before.Age) {
				return false
			}
			for k, c := range row {
				differs := func(other choice) bool { return other.most < c.least || other.least > c.most }
				starts := k > 0 && differs(row[k-1]) || k == 0 && before.Known && before.Value != c.least
				if c.isFixed() && starts && !keep(k, c.least, r.times[k]) {
					return false
				}
				for j := k - 1; c.isFixed() && k+1 < len(row) && differs(row[k+1]) && j >= 0 && r.times[k+1]-r.times[j+1] < r.dwell(control, c.least); j-- {
					if !force(j, c.least) {
						return false
					}
				}
			}
		}
	}
	return true
}

// whole is how near a relaxed value must be to count as whole.
const whole = 1e-4

// share is the weight of a value in a node's relaxed record.
func share(integer *kernel.Integer, record []float64, value int) float64 {
	if integer.Weights > 0 {
		return record[integer.Weights+value-integer.Least]
	}
	return max(0, 1-math.Abs(record[integer.Slot]-float64(value)))
}

// reluctance makes a rounding keep a value until another is owed a margin more. The largest value starts with a lead.
type reluctance struct{ margin, lead float64 }

// round is sum-up rounding (Sager, Bock and Diehl, Math. Program. 133, 2012): each step takes the
// value that has been owed the most time so far, of those that are still open. It reports whether any always was.
func (r *rules) round(s schedule, record func(step int) []float64, owed []float64, slow reluctance) bool {
	for control := range r.integers {
		integer, row := &r.integers[control], r.row(s, control)
		clear(owed)
		owed[integer.Most-integer.Least] = slow.lead
		for k := range row {
			length, best, most := r.times[k+1]-r.times[k], row[k].least, math.Inf(-1)
			for value := integer.Least; value <= integer.Most; value++ {
				owed[value-integer.Least] += length * share(integer, record(k), value)
				// A value that must then stay is judged by all of its stay.
				due := owed[value-integer.Least]
				for j := k + 1; k > 0 && j < len(row) && r.times[j]-r.times[k] < max(r.dwell(control, value), r.dwell(control, row[k-1].least)); j++ {
					due += (r.times[j+1] - r.times[j]) * share(integer, record(j), value)
				}
				if k > 0 && row[k-1].least == value {
					due += slow.margin
				}
				if row[k].least <= value && value <= row[k].most && due > most {
					best, most = value, due
				}
			}
			owed[best-integer.Least], row[k] = owed[best-integer.Least]-length, choice{best, best}
			if (k == 0 || row[k-1] != row[k]) && !r.propagate(s) {
				return false
			}
		}
	}
	return r.propagate(s)
}
