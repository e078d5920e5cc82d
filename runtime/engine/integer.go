package engine

import (
	"fmt"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/grid"
)

// SetInForce tells the solver the controls as they are before the horizon, and for how long each integer one has had its value.
func (s *Solver) SetInForce(controls, ages []float64) error {
	model := s.Model()
	inForce := func(i int) grid.InForce {
		return grid.InForce{Known: true, Value: int(controls[model.Integers[i].Slot-model.Path.States]), Age: ages[i]}
	}
	for i, integer := range model.Integers {
		if held := inForce(i); held.Value < integer.Least || held.Value > integer.Most || !(held.Age >= 0) {
			return &runtime.DataError{Field: model.Path.Names[integer.Slot], Reason: fmt.Sprintf(
				"the value in force must be from %d to %d, and its age from 0, not %d and %g", integer.Least, integer.Most, held.Value, held.Age)}
		}
	}
	for i := range model.Integers {
		s.workshop.Source.InForce[i] = inForce(i)
	}
	s.current = false
	return nil
}
