package engine

import (
	"fmt"
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// trial is room to integrate the caller's own controls without touching the solution.
type trial struct{ point, multiplier, gradient, free []float64 }

func newTrial(p *nlp.Problem) trial {
	return trial{p.NewPoint(), p.NewPoint(), p.NewPoint(), make([]float64, len(p.Model.FreeStates))}
}

// freeInitialValues picks the states whose initial value is unknown.
func (s *Solver) freeInitialValues(state []float64) []float64 {
	for i, index := range s.Model().FreeStates {
		s.trial.free[i] = state[index]
	}
	return s.trial.free
}

// Simulate integrates flat lists of controls and params into one of states, and returns the objective.
func (s *Solver) Simulate(states, controls, params []float64) (float64, error) {
	p, point := s.problem, s.trial.point
	width, inputs := kernel.Scalars(p.Model.States), p.Model.Path.Inputs
	if len(states) != (p.Steps+1)*width {
		return 0, &runtime.OptionError{Option: "states", Reason: fmt.Sprintf("needs room for %d nodes", p.Steps+1)}
	}
	if len(controls) != p.Steps*inputs {
		return 0, &runtime.OptionError{Option: "controls", Reason: fmt.Sprintf("needs %d steps", p.Steps)}
	}
	if err := s.prepare(); err != nil {
		return 0, err
	}
	copied := copy(point[:len(s.Params())], params)
	copy(point[copied:], s.freeInitialValues(states))
	for k := range p.Steps {
		copy(p.Controls(point, k), controls[k*inputs:])
	}
	cost := s.rollTrial()
	for k := range p.Steps + 1 {
		copy(states[k*width:][:width], p.State(point, k))
	}
	return s.sign() * cost, nil
}

func (s *Solver) rollTrial() float64 {
	cost := s.eval.Rollout(s.trial.point)
	softCost, _ := s.problem.Assess(s.trial.point)
	return cost + softCost
}

// Unknowns counts the params, free initial values and controls.
func (s *Solver) Unknowns() int { return len(s.problem.InputAt) }

// Cost returns the minimised cost of the unknowns, or NaN if they or the data are unusable.
func (s *Solver) Cost(unknowns []float64) float64 {
	if len(unknowns) != s.Unknowns() || s.prepare() != nil {
		return math.NaN()
	}
	for i, at := range s.problem.InputAt {
		s.trial.point[at] = unknowns[i]
	}
	return s.rollTrial()
}

// Gradient writes the gradient of Cost.
func (s *Solver) Gradient(gradient, unknowns []float64) {
	if math.IsNaN(s.Cost(unknowns)) || len(gradient) != len(unknowns) {
		nlp.Fill(gradient, math.NaN())
		return
	}
	t := &s.trial
	clear(t.multiplier)
	for i := range s.problem.Limits {
		if l := &s.problem.Limits[i]; !l.Hard() && l.Excess(t.point) > 0 {
			t.multiplier[l.At] += math.Copysign(l.Weight, t.point[l.At]-l.Value)
		}
	}
	s.eval.Adjoint(t.point, 1, t.multiplier, s.next, t.gradient)
	for i, at := range s.problem.InputAt {
		gradient[i] = t.gradient[at]
	}
}
