package plant

import (
	"slices"
	"sort"
)

// Given is what the user has said of a trajectory, by the model's scalars. Of a state or a param only the first value counts.
type Given struct{ States, Controls, Params []Signal }

// End returns the last time of the controls, if they have several.
func (g Given) End() (time float64, isKnown bool) {
	for _, s := range g.Controls {
		if len(s.Time) > 1 {
			return s.Time[len(s.Time)-1], true
		}
	}
	return 0, false
}

// Signal is a value that is given piece by piece. It has no Values if it was not given.
type Signal struct {
	// Time has the start of each piece, and perhaps the end of the last. Without it the pieces share the horizon equally.
	Time []float64
	// Values are those as each piece starts. Ends are those as it ends, or nil if they are held. The last holds for ever.
	Values, Ends []float64
}

// Placed returns the signal with times. Values that are one more than the steps are those at the nodes.
func (s Signal) Placed(first, last float64, steps int) Signal {
	if s.Time != nil {
		return s
	}
	pieces := len(s.Values)
	if pieces == steps+1 {
		pieces = steps
	}
	for i := range pieces + 1 {
		s.Time = append(s.Time, first+(last-first)*float64(i)/float64(pieces))
	}
	return s
}

// Joined returns a signal that runs straight from each value to the next, unless it has ends of its own.
func (s Signal) Joined() Signal {
	if s.Ends == nil {
		s.Ends = slices.Concat(s.Values[1:], s.Values[len(s.Values)-1:])
	}
	return s
}

// Over returns the values at the ends of a stretch of time, along the piece that has its middle.
func (s Signal) Over(from, to float64) (start, end float64) {
	middle := (from + to) / 2
	i := max(0, sort.Search(len(s.Values), func(i int) bool { return s.Time[i] > middle })-1)
	switch {
	case s.Ends == nil || i+1 == len(s.Time):
		return s.Values[i], s.Values[i]
	case middle >= s.Time[i+1]:
		return s.Ends[i], s.Ends[i]
	}
	at := func(time float64) float64 {
		return s.Values[i] + (s.Ends[i]-s.Values[i])*min(1, max(0, (time-s.Time[i])/(s.Time[i+1]-s.Time[i])))
	}
	return at(from), at(to)
}

// Changes returns, in order, the times at which any of the signals jumps or bends.
func Changes(signals []Signal) (times []float64) {
	for _, s := range signals {
		for i := 1; i < len(s.Time); i++ {
			if s.Ends != nil || i < len(s.Values) && s.Values[i] != s.Values[i-1] {
				times = append(times, s.Time[i])
			}
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}
