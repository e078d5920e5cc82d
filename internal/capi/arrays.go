package capi

import (
	"cmp"
	"unsafe"

	"github.com/ocpc/ocpc/internal/named"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Array is numbers in C's memory.
type Array struct {
	First unsafe.Pointer
	Count uint64
}

// list returns the numbers where they lie, and never nil.
func (a Array) list(what string) ([]float64, error) {
	const most = 1 << 27
	switch {
	case a.Count == 0:
		return []float64{}, nil
	case a.First == nil:
		return nil, badArgument("%s is NULL", what)
	case a.Count > most:
		return nil, badArgument("%s cannot have %d numbers", what, a.Count)
	}
	return unsafe.Slice((*float64)(a.First), a.Count), nil
}

// sized is list for an array that must have a certain length.
func (a Array) sized(what string, want int) ([]float64, error) {
	if a.Count != uint64(want) {
		return nil, badArgument("%s has %d numbers, but the count is %d", what, want, a.Count)
	}
	return a.list("the array")
}

func (a Array) fill(what string, values []float64, err error) error {
	if err != nil {
		return err
	}
	place, err := a.sized(what, len(values))
	copy(place, values)
	return err
}

// SetValues changes a datum or a series.
func (s *Solver) SetValues(name string, values Array) error {
	numbers, err := values.list("values")
	if err != nil {
		return err
	}
	return s.Set(named.Value{Name: name, Numbers: numbers})
}

// SetTimed changes a series to samples.
func (s *Solver) SetTimed(name string, times, values Array) error {
	at, badTimes := times.list("times")
	numbers, badValues := values.list("values")
	if err := cmp.Or(badTimes, badValues); err != nil {
		return err
	}
	return s.Set(named.Value{Name: name, Times: at, Numbers: numbers})
}

// PutInForce is SetInForce.
func (s *Solver) PutInForce(controls, ages Array) error {
	held, badControls := controls.list("controls")
	since, badAges := ages.list("ages")
	if err := cmp.Or(badControls, badAges); err != nil {
		return err
	}
	return s.SetInForce(held, since)
}

// Shape passes on how many rows a name has, and how many numbers are in one.
func (s *Solver) Shape(name string, take func(rows, columns int)) error {
	q, err := s.Find(name)
	if err == nil {
		take(q.Rows(s.Steps()), q.Size())
	}
	return err
}

// ReadAll copies all the rows of a name.
func (s *Solver) ReadAll(name string, to Array) error {
	q, err := s.Find(name)
	if err != nil {
		return err
	}
	place, err := to.sized(name, q.Rows(s.Steps())*q.Size())
	if err == nil {
		_, err = s.All(place[:0], q)
	}
	return err
}

// ReadAt copies one row of a name.
func (s *Solver) ReadAt(name string, node int, to Array) error {
	q, err := s.Find(name)
	if err != nil {
		return err
	}
	place, err := to.sized(name, q.Size())
	if err == nil {
		_, err = s.At(place[:0], q, node)
	}
	return err
}

// ReadFeedback copies the controls of a prepared step.
func (s *Solver) ReadFeedback(to Array) error {
	controls, err := s.Feedback()
	return to.fill("the control", controls, err)
}

// ReadGain copies the gain.
func (s *Solver) ReadGain(to Array) error {
	gain, err := s.Gain()
	return to.fill("the gain", gain, err)
}

// ReadSensitivity copies the objective's slopes in a datum or a series.
func (s *Solver) ReadSensitivity(name string, to Array) error {
	slopes, err := s.Sensitivity(nil, name)
	return to.fill("the sensitivity to "+name, slopes, err)
}

// Move takes a state on by dt, in place.
func (s *Solver) Move(state, control Array, dt float64) error {
	x, badState := state.sized("the state", kernel.Scalars(s.Model().States))
	u, badControl := control.sized("the control", kernel.Scalars(s.Model().Controls))
	if err := cmp.Or(badState, badControl); err != nil {
		return err
	}
	return s.Step(x, x, u, nil, dt)
}

// WriteJSON copies the last result with a final zero, if there is a place for it, and passes on the size that this needs.
func (s *Solver) WriteJSON(place unsafe.Pointer, size uint64, take func(needed int)) error {
	if !s.HasSolution() {
		return named.ErrNoSolution
	}
	text, err := s.Report().MarshalJSON()
	if err != nil {
		return err
	}
	text = append(text, 0)
	if take(len(text)); place == nil {
		return nil
	} else if size < uint64(len(text)) {
		return badArgument("the JSON needs %d bytes, and the size is %d", len(text), size)
	}
	copy(unsafe.Slice((*byte)(place), len(text)), text)
	return nil
}
