package named

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
)

// Value is numbers for a name. Times, if not nil, has the time from which each row holds, and perhaps the end of the last.
type Value struct {
	Name           string
	Times, Numbers []float64
}

func (v Value) fault(format string, args ...any) error {
	return &runtime.DataError{Field: v.Name, Reason: fmt.Sprintf(format, args...)}
}

// column returns one element's numbers.
func (v Value) column(to []float64, element, size int) []float64 {
	for i := element; i < len(v.Numbers); i += size {
		to = append(to, v.Numbers[i])
	}
	return to
}

// checkRows checks that the numbers make whole rows, and that any times suit those.
func (v Value) checkRows(size int) error {
	switch {
	case len(v.Numbers) == 0:
		return v.fault("has no values")
	case v.Times != nil && len(v.Numbers) != size*len(v.Times) && len(v.Numbers) != size*(len(v.Times)-1):
		return v.fault("has %d values, but %d times need %d", len(v.Numbers), len(v.Times), size*len(v.Times))
	case len(v.Numbers)%size != 0:
		return v.fault("has %d values, but needs %d for each node", len(v.Numbers), size)
	}
	for i, time := range v.Times {
		if math.IsNaN(time) || math.IsInf(time, 0) || i > 0 && time < v.Times[i-1] {
			return v.fault("the times must be finite and in order, and number %d, counted from 0, is %g", i, time)
		}
	}
	return nil
}

// Set changes data and series, and copies the numbers. A wrong name, length or time, or a NaN, leaves all as they were.
func (s *Solver) Set(values ...Value) error {
	for _, v := range values {
		if err := s.check(v); err != nil {
			return err
		}
	}
	s.stale = true
	// Series come second, because the nodes' times may depend on the other data.
	for _, kind := range [...]Kind{Datum, Series} {
		for _, v := range values {
			if q := s.names.byName[v.Name]; q.Kind == kind {
				if err := s.assign(q, v); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (s *Solver) findData(name string) (*Quantity, error) {
	q, reason := s.names.find(name, Datum, Series)
	if q != nil {
		return q, nil
	}
	if s.names.byName[name] == nil && slices.Contains(engine.OptionNames(), name) {
		reason = "the model has no such name; the option of that name is given as the solver is made"
	}
	return nil, &runtime.DataError{Field: strings.ToValidUTF8(name, "?"), Reason: reason}
}

func (s *Solver) check(v Value) error {
	q, err := s.findData(v.Name)
	switch {
	case err != nil:
		return err
	case q.Kind == Series:
		return s.checkSeries(q, v)
	case v.Times != nil:
		return v.fault("is no series, so it takes no times")
	case len(v.Numbers) != q.Size():
		return v.fault("has %d values, but needs %d", len(v.Numbers), q.Size())
	}
	if i := slices.IndexFunc(v.Numbers, math.IsNaN); i >= 0 {
		return v.fault("%s is NaN", q.ScalarNames()[i])
	}
	return nil
}

func (s *Solver) assign(q *Quantity, v Value) error {
	if q.Kind == Series {
		return s.assignSeries(q, v)
	}
	place := s.Data()[q.Offset:][:q.Size()]
	if !slices.ContainsFunc(v.Numbers, func(x float64) bool { return math.IsInf(x, 0) }) {
		copy(place, v.Numbers)
		return nil
	}
	// Only the engine knows whether an infinity lifts a limit.
	before := slices.Clone(place)
	copy(place, v.Numbers)
	_, _, err := s.Horizon()
	if err != nil {
		copy(place, before)
	}
	return err
}

// Sensitivity appends the slopes of the last optimum's objective in a datum, or in each of a series' values.
func (s *Solver) Sensitivity(to []float64, name string) ([]float64, error) {
	q, err := s.findData(name)
	if err != nil {
		return nil, err
	}
	data, series, err := s.Solver.Sensitivity()
	switch {
	case err != nil:
		return nil, err
	case q.Kind == Datum:
		return append(to, data[q.Offset:][:q.Size()]...), nil
	}
	var columns [][]float64
	for i := q.Offset; i < q.Offset+q.Size(); i++ {
		if columns = append(columns, s.slopesAsGiven(i, series[i])); len(columns[len(columns)-1]) != len(columns[0]) {
			return nil, &runtime.DataError{Field: name, Reason: "its elements were given at different times; ask for each, as " + q.ScalarNames()[0]}
		}
	}
	for k := range columns[0] {
		for _, column := range columns {
			to = append(to, column[k])
		}
	}
	return to, nil
}
