package named

import (
	"math"
	"slices"
	"sort"
)

// given is what was set for a scalar series. It has no values while that is at its default.
type given struct {
	// times is empty for values by nodes, or for one that holds throughout.
	times, values []float64
	// shift is how far the horizon had been advanced then.
	shift float64
	// rows has, where the model takes no samples, the index of the value that holds at each node.
	rows []int
}

// sameTime is the part of a step by which a time may miss its node.
const sameTime = 1e-6

// sharesHorizon reports whether any number of values without times will do, since the model has no steps to match.
func (s *Solver) sharesHorizon(scalar int) bool {
	takes, summed := s.TakesSamples(scalar)
	return takes && !summed && s.Model().Accuracy > 0
}

func (s *Solver) checkSeries(q *Quantity, v Value) error {
	if err := v.checkRows(q.Size()); err != nil {
		return err
	}
	rows := len(v.Numbers) / q.Size()
	if v.Times == nil && rows != 1 && rows != s.nodes-1 && rows != s.nodes && !s.sharesHorizon(q.Offset) {
		return v.fault("has %d rows, but needs one for all times, %d or %d for the nodes, or a time for each", rows, s.nodes-1, s.nodes)
	}
	if i := slices.IndexFunc(v.Numbers, math.IsNaN); i >= 0 {
		return v.fault("is NaN in row %d, counted from 0", i/q.Size())
	}
	return nil
}

func (s *Solver) assignSeries(q *Quantity, v Value) error {
	first, last, err := s.Horizon()
	if err != nil {
		return err
	}
	times := v.Times
	switch _, summed := s.TakesSamples(q.Offset); {
	case times != nil && summed && len(v.Numbers) != q.Size()*len(times):
		return v.fault("has %d values, but %d times need %d", len(v.Numbers), len(times), q.Size()*len(times))
	case times == nil && s.sharesHorizon(q.Offset) && len(v.Numbers) > q.Size():
		times = make([]float64, len(v.Numbers)/q.Size())
		for i := range times {
			times[i] = first + (last-first)*float64(i)/float64(len(times))
		}
	case times == nil:
	case !summed && times[0] > first+sameTime*(last-first):
		return v.fault("the times start at %g, after the horizon does at %g", times[0], first)
	case summed && !s.Model().FreeTime && (times[0] > last || times[len(times)-1] < first):
		return v.fault("no sample lies on the horizon, from %g to %g", first, last)
	}
	times = slices.Clone(times[:min(len(times), len(v.Numbers)/q.Size())])
	for element := range q.Size() {
		scalar := q.Offset + element
		before := s.series[scalar]
		s.series[scalar] = given{times: times, values: v.column(nil, element, q.Size()), shift: s.shift}
		if err := s.handOver(scalar); err != nil {
			if s.series[scalar] = before; before.values != nil && len(before.times) > 0 {
				_ = s.handOver(scalar) // the engine keeps even samples that it refuses, and it took these before
			}
			return err
		}
	}
	return nil
}

// handOver gives a series to the engine.
func (s *Solver) handOver(scalar int) error {
	g := &s.series[scalar]
	switch takes, _ := s.TakesSamples(scalar); {
	case len(g.times) > 0 && takes:
		return s.SetSamples(scalar, g.times, g.values)
	case len(g.times) > 0:
		return s.hold(scalar)
	case len(g.values) == 1:
		return s.SetSeries(scalar, slices.Repeat(g.values, s.nodes))
	}
	return s.SetSeries(scalar, g.values)
}

// hold gives each node the last value that is not after it.
func (s *Solver) hold(scalar int) error {
	first, last, err := s.Horizon()
	if err != nil {
		return err
	}
	g, byNode := &s.series[scalar], s.SeriesTimes()
	g.rows = make([]int, len(byNode))
	for k, time := range byNode {
		g.rows[k] = max(0, sort.SearchFloat64s(g.times, time+sameTime*(last-first)/float64(s.nodes))-1)
		byNode[k] = g.values[g.rows[k]]
	}
	return s.SetSeries(scalar, byNode)
}

func (s *Solver) renewIfStale() error {
	if !s.stale {
		return nil
	}
	err := s.renewSeries()
	s.stale = err != nil
	return err
}

// renewSeries reads the series that were given with times again, where the nodes now are.
func (s *Solver) renewSeries() error {
	for scalar := range s.series {
		if s.series[scalar].rows != nil {
			if err := s.hold(scalar); err != nil {
				return err
			}
		}
	}
	return nil
}

// slopesAsGiven turns the engine's slopes in a series into one for each value that was set.
func (s *Solver) slopesAsGiven(scalar int, slopes []float64) []float64 {
	g := &s.series[scalar]
	if g.values == nil || g.rows == nil && (len(g.times) > 0 || g.shift != s.shift && len(g.values) > 1) {
		return slopes
	}
	summed := make([]float64, len(g.values))
	for k, slope := range slopes {
		if g.rows != nil {
			k = g.rows[k]
		}
		summed[min(k, len(summed)-1)] += slope
	}
	return summed
}
