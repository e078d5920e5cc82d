package data

import (
	"fmt"
	"slices"
	"sort"
)

// Forecast has the series that a file or a list gives beyond the first horizon, for a solver whose horizon moves on.
type Forecast struct {
	solver Solver
	tracks []track
}

// track is a scalar series whose values hold from their times on.
type track struct {
	Value
	at, values []float64
	// until is when the last value has held for as long as any other.
	until float64
}

// NewForecast is [Apply] for a closed loop. A series without times may have any number of values, one a step.
func NewForecast(solver Solver, values []Value) (f *Forecast, notes []string, err error) {
	if _, err := Apply(solver, slices.DeleteFunc(slices.Clone(values), func(v Value) bool { return v.target.series })); err != nil {
		return nil, nil, err
	} else if _, _, err := solver.Horizon(); err != nil {
		return nil, nil, err
	}
	f = &Forecast{solver: solver}
	g, first := grid{nodes: solver.SeriesTimes(), model: solver.Model()}, slices.Clone(values)
	for i, v := range values {
		if !v.target.series {
			continue
		}
		f.tracks = slices.DeleteFunc(f.tracks, func(t track) bool { return t.Overlaps(v) })
		next := track{Value: v, values: v.numbers}
		switch takes, _ := solver.TakesSamples(v.target.Offset); {
		case v.constant || takes || v.target.Size() > 1:
			continue
		case v.times != nil:
			if next.at, next.values, _, _, err = v.times.inOrder(v, g); err != nil {
				return nil, nil, err
			}
		default:
			for k := range v.numbers {
				next.at = append(next.at, g.at(min(k, g.steps()))+float64(max(0, k-g.steps()))*g.step())
			}
			first[i].numbers = v.numbers[:min(len(v.numbers), g.steps()+1)]
		}
		_, longest := gaps(next.at)
		next.until = next.at[len(next.values)-1] + longest
		f.tracks = append(f.tracks, next)
	}
	notes, err = Apply(solver, first)
	return f, notes, err
}

// Renew gives the solver the values for its horizon as it is now.
func (f *Forecast) Renew() error {
	if f.tracks == nil {
		return nil
	} else if _, _, err := f.solver.Horizon(); err != nil {
		return err
	}
	g := grid{nodes: f.solver.SeriesTimes()}
	byNode := make([]float64, len(g.nodes))
	for _, t := range f.tracks {
		shortest, _ := gaps(t.at)
		slack := roundedTimes * min(g.step(), shortest)
		for k, time := range g.nodes {
			byNode[k] = t.values[max(0, sort.SearchFloat64s(t.at[:len(t.values)], time+slack)-1)]
		}
		if err := f.solver.SetSeries(t.target.Offset, byNode); err != nil {
			return fmt.Errorf("%s: %w", t.origin, err)
		}
	}
	return nil
}

// Outrun has a warning for each series that ended before a time.
func (f *Forecast) Outrun(time float64) (warnings []string) {
	for _, t := range f.tracks {
		if shortest, _ := gaps(t.at); t.until+roundedTimes*shortest < time {
			warnings = append(warnings, fmt.Sprintf("%s ends at %s = %.6g, and kept its last value after that", t.Name(), f.solver.Model().Clock, t.until))
		}
	}
	return warnings
}
