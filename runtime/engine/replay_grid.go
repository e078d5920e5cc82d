package engine

import (
	"fmt"
	"slices"
	"sort"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/grid"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/plant"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// NewPlant returns a solver that is only to be simulated, on the given steps or else the model's.
// A model without steps gets enough for a smooth picture, if its delays have room for them.
func NewPlant(model *kernel.Model, steps int) (*Solver, error) {
	if steps == 0 && model.Accuracy > 0 {
		const smooth, spare = 200, 16
		steps = smooth
		for _, lag := range model.Lags {
			steps = min(steps, lag.Places-spare)
		}
	}
	options := runtime.Options{Steps: steps, Method: runtime.Gradient} // of the methods, it sets aside the least memory
	if len(model.Integers) > 0 {
		options.Method = runtime.Newton
	}
	s, err := New(model, options)
	if err == nil {
		s.workshop.Source.Rewriting = false
	}
	return s, err
}

// layFor gives the trial point the params, and lays the grid for them and for the controls.
func (s *Solver) layFor(given plant.Given) error {
	if err := s.prepare(); err != nil {
		return err
	}
	s.guessWith(given)
	if first, last := s.job.Span(s.trial.point); !(last > first) {
		return fmt.Errorf("the horizon must end after it starts, but these params make it run from %g to %g", first, last)
	}
	model := s.Model()
	if model.Grid == nil || model.Discrete {
		return nil
	}
	boundaries, own := slices.Clone(s.job.Boundaries(s.trial.point)), s.workshop.Source.Base.Cuts
	choices := [][]float64{own}
	if changes := s.positions(plant.Changes(given.Controls), boundaries); model.Grid.Adaptive {
		// A delay may lack room for so many steps.
		choices = [][]float64{merged(changes, own), merged(changes, []float64{0, own[len(own)-1]}), own}
	}
	var p *nlp.Problem
	var err error
	for i := 0; i == 0 || err != nil && i < len(choices); i++ {
		p, err = s.workshop.Source.Lay(grid.Plan{Model: s.job.Model, Cuts: choices[i], Reference: boundaries}, nil)
	}
	if err != nil {
		return s.blame(p, err)
	}
	job, err := s.workshop.Open(p)
	if err != nil {
		return err
	}
	s.adopt(job)
	s.guessWith(given)
	return nil
}

// positions returns those of the times that lie within a phase.
func (s *Solver) positions(times, boundaries []float64) (positions []float64) {
	for _, time := range times {
		time -= s.clock.sum
		if next := sort.SearchFloat64s(boundaries, time); 0 < next && next < len(boundaries) {
			if fraction := (time - boundaries[next-1]) / (boundaries[next] - boundaries[next-1]); sameTime < fraction && fraction < 1-sameTime {
				positions = append(positions, float64(next-1)+fraction)
			}
		}
	}
	return positions
}

// merged adds to some positions the cuts that are not next to one of them.
func merged(positions, cuts []float64) []float64 {
	const near = 1e-6
	all := slices.Concat(positions, slices.DeleteFunc(slices.Clone(cuts), func(cut float64) bool {
		i := sort.SearchFloat64s(positions, cut-near)
		return cut != float64(int(cut)) && i < len(positions) && positions[i] < cut+near
	}))
	slices.Sort(all)
	return all
}

func (s *Solver) guessWith(given plant.Given) {
	model, point := s.Model(), s.trial.point
	s.job.Guess(point)
	for i, param := range given.Params {
		if param.Values != nil {
			point[i] = param.Values[0]
		}
	}
	if end, isKnown := given.End(); isKnown && model.HorizonSlope != 0 && given.Params[model.HorizonParam].Values == nil {
		_, last := s.job.Span(point)
		point[model.HorizonParam] += (end - last) / model.HorizonSlope
	}
	chosen := slices.Clone(point[:model.Start.Inputs])
	s.job.GuessPath(point)
	copy(point, chosen) // as they were given, even out of bounds
	for i, index := range model.FreeStates {
		if state := given.States[index]; state.Values != nil {
			point[model.Start.Inputs-len(model.FreeStates)+i] = state.Values[0]
		}
	}
}
