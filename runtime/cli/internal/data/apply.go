package data

import (
	"fmt"
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime/cli/internal/show"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Solver is what [Apply] needs of one.
type Solver interface {
	Model() *kernel.Model
	SeriesTimes() []float64
	TakesSamples(scalar int) (takes, summed bool)
	SetSamples(scalar int, times, values []float64) error
	Horizon() (first, last float64, err error)
	Data() []float64
	SetSeries(scalar int, values []float64) error
}

// Apply gives values to a solver, later ones over earlier ones. Its notes say
// how it took what the files left open.
func Apply(solver Solver, values []Value) (notes []string, err error) {
	// Series come second, because the nodes' times may depend on the other data.
	for _, v := range values {
		if !v.target.series {
			copy(solver.Data()[v.target.Offset:], v.numbers)
		}
	}
	for _, v := range values {
		if !v.target.series {
			continue
		}
		note, err := v.applySeries(solver)
		if err != nil {
			return nil, err
		}
		if note != "" && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes, nil
}

func (v Value) applySeries(solver Solver) (note string, err error) {
	model := solver.Model()
	first, last, err := solver.Horizon()
	if err != nil || !(last > first) || math.IsInf(last-first, 0) {
		return "", err // the solve says what is wrong with such a horizon
	}
	g := grid{nodes: solver.SeriesTimes(), model: model}
	steps, byNode, size := g.steps(), v.numbers, v.target.Size()
	takes, summed := solver.TakesSamples(v.target.Offset)
	switch {
	case v.constant:
		for i, number := range v.numbers {
			if err := solver.SetSeries(v.target.Offset+i, slices.Repeat([]float64{number}, steps+1)); err != nil {
				return "", fmt.Errorf("%s: %w", v.origin, err)
			}
		}
		return "", nil
	case v.times != nil && takes:
		at, values, note, err := v.times.samples(v, g, summed)
		if err == nil {
			err = solver.SetSamples(v.target.Offset, at, values)
		}
		return note, err
	case v.times != nil:
		if byNode, note, err = v.times.hold(v, g); err != nil {
			return "", err
		}
	case takes && !summed && model.Accuracy > 0 && size == 1:
		// With no steps to match, the values share the horizon equally.
		at := make([]float64, len(byNode))
		for i := range at {
			at[i] = first + (last-first)*float64(i)/float64(len(at))
		}
		return fmt.Sprintf("%s: took the %d values to hold for equal times", v.origin, len(at)), solver.SetSamples(v.target.Offset, at, byNode)
	case len(byNode) != size*steps && len(byNode) != size*(steps+1):
		return "", fmt.Errorf("%s: the series has %s, and %d steps need %[3]d or %d; values at other times need a --data file with a column named time",
			v.origin, show.CountOf(len(byNode)/size, "value"), steps, steps+1)
	}
	for i := range size {
		element := make([]float64, len(byNode)/size)
		for k := range element {
			element[k] = byNode[k*size+i]
		}
		if err := solver.SetSeries(v.target.Offset+i, element); err != nil {
			return "", fmt.Errorf("%s: %w", v.origin, err)
		}
	}
	return note, nil
}
