package data

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Guess returns the table as a result to start from. Straight lines fill its empty cells.
func (t *Table) Guess(model *kernel.Model) *runtime.Report {
	r := &runtime.Report{Params: t.params}
	if t.times != nil {
		r.Time = t.times.at
		r.Phases = phasesIn(r.Time)
	}
	var filled []runtime.Column
	for _, c := range t.scalars {
		if values := bridged(r.Time, c.Values); values != nil {
			filled = append(filled, runtime.Column{Name: c.Name, Values: values})
		}
	}
	r.States, r.Algebraics = named(filled, model.States, ""), named(filled, model.Algebraics, "")
	r.Controls, r.ControlEnds = named(filled, model.Controls, ""), named(filled, model.Controls, EndSuffix)
	steps := max(1, len(t.rows)-1)
	for i, end := range r.ControlEnds {
		r.ControlEnds[i].Values = end.Values[:steps]
	}
	hasEnds := len(r.ControlEnds) > 0
	for i, c := range r.Controls {
		// A last row that adds nothing ends steps over which the control is held. Any other is the last point of a curve.
		if r.Controls[i].Values = c.Values[:steps]; !hasEnds && c.Values[len(c.Values)-1] != c.Values[steps-1] {
			r.ControlEnds = append(r.ControlEnds, runtime.Column{Name: c.Name, Values: c.Values[1:]})
		}
	}
	return r
}

// phasesIn takes each time that is there twice for the end of a phase.
func phasesIn(times []float64) []runtime.Phase {
	phases := []runtime.Phase{{}}
	for k := 1; k < len(times); k++ {
		if times[k] == times[k-1] {
			phases = append(phases, runtime.Phase{FirstNode: k})
		}
		phases[len(phases)-1].LastNode = k
	}
	return phases
}

// bridged returns values without their NaNs, or nil if there is nothing else. Without times, the rows are evenly spaced.
func bridged(times, values []float64) []float64 {
	before := slices.IndexFunc(values, func(x float64) bool { return !math.IsNaN(x) })
	if before < 0 {
		return nil
	}
	filled := slices.Repeat(values[before:before+1], len(values))
	for i := before + 1; i < len(values); i++ {
		if filled[i] = values[before]; math.IsNaN(values[i]) {
			continue
		}
		for j := before + 1; j < i; j++ {
			weight := float64(j-before) / float64(i-before)
			if times != nil && times[i] > times[before] {
				weight = (times[j] - times[before]) / (times[i] - times[before])
			}
			filled[j] += weight * (values[i] - values[before])
		}
		filled[i], before = values[i], i
	}
	return filled
}
