package named

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// ErrNoSolution is the error for reading a solution before there is one.
var ErrNoSolution = errors.New("there is no solution to read yet: solve first")

// Find returns what a name stands for.
func (s *Solver) Find(name string) (*Quantity, error) {
	q, reason := s.names.find(name)
	if q == nil {
		return nil, &runtime.OptionError{Option: name, Reason: reason}
	}
	return q, nil
}

// At appends a quantity's values in one row of the solution. For a datum those are the present ones.
func (s *Solver) At(to []float64, q *Quantity, k int) ([]float64, error) {
	if rows := q.Rows(s.Steps()); k < 0 || k >= rows {
		return nil, &runtime.OptionError{Option: q.Name, Reason: fmt.Sprintf("has the nodes 0 to %d, not %d", rows-1, k)}
	} else if !s.solved && q.Kind != Datum {
		return nil, ErrNoSolution
	}
	var record []float64
	switch q.Kind {
	case Time:
		return append(to, s.Time(k)), nil
	case State:
		record = s.State(k)
	case Costate:
		record = s.Costate(k)
	case Control:
		record = s.Control(k)
	case ControlEnd:
		record = s.ControlEnd(k)
	case Algebraic:
		record = s.Algebraic(k)
	case Param:
		record = s.Params()
	case Let:
		record = s.Lets(k)
	case WholeLet:
		record = s.Lets(s.Steps())[kernel.Scalars(s.Model().Lets):]
	case Datum:
		record = s.Data()
	case Series:
		record = s.SeriesAt(k)
	}
	return append(to, record[q.Offset:][:q.Size()]...), nil
}

// All appends all the rows of [Solver.At].
func (s *Solver) All(to []float64, q *Quantity) (_ []float64, err error) {
	for k := 0; k < q.Rows(s.Steps()) && err == nil; k++ {
		to, err = s.At(to, q, k)
	}
	return to, err
}

// Reported appends the rows of a whole variable in a report, or nothing if that lacks it.
func Reported(to []float64, r *runtime.Report, q *Quantity) []float64 {
	if q.Kind == Time {
		return append(to, r.Time...)
	}
	columns := *columnsOf(r, q.Kind)
	if q.Kind == ControlEnd && len(columns) == 0 {
		columns = r.Controls
	}
	// A report may leave out some of a kind, so the offset is only the last place to look.
	first := min(q.Offset, len(columns)-1)
	for first >= 0 && columns[first].Name != q.firstScalar {
		first--
	}
	if first < 0 {
		return to
	}
	to = slices.Grow(to, q.Size()*len(columns[first].Values))
	for k := range columns[first].Values {
		for _, column := range columns[first:][:q.Size()] {
			to = append(to, column.Values[k])
		}
	}
	return to
}

func columnsOf(r *runtime.Report, kind Kind) *[]runtime.Column {
	switch kind {
	case State:
		return &r.States
	case Costate:
		return &r.Costates
	case Control:
		return &r.Controls
	case ControlEnd:
		return &r.ControlEnds
	case Algebraic:
		return &r.Algebraics
	case Param:
		return &r.Params
	case Let:
		return &r.Lets
	case WholeLet:
		return &r.WholeLets
	case Datum:
		return &r.Data
	default:
		return &r.Series
	}
}
