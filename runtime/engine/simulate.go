package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/plant"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// trial is room to integrate the caller's own controls without touching the solution.
type trial struct {
	point, multiplier, gradient, next, peaks []float64
	// unknowns has the place of each input but those that stand for a kink or an extreme.
	unknowns []int32
	hasPeaks bool

	lets  letRoom
	plant *plant.Plant
	// from and to have the controls at the ends of the plant's next stretch.
	from, to []float64
}

func newTrial(p *nlp.Problem) trial {
	t := trial{point: p.NewPoint(), multiplier: p.NewPoint(), gradient: p.NewPoint(), next: p.NewStates(), peaks: make([]float64, p.Model.Start.Inputs)}
	controls := kernel.Scalars(p.Model.Controls)
	t.plant, t.from, t.to = plant.New(p), make([]float64, controls), make([]float64, controls)
	t.lets = newLetRoom(p.Model)
	isAdded := make([]bool, p.PointSize)
	for i := range p.Stages {
		stage := &p.Stages[i]
		for _, c := range stage.Conditions {
			if c.Peak > 0 {
				isAdded[c.Peak-1], t.hasPeaks = true, true
			}
			for k := 0; c.Slack > 0 && k < stage.Nodes; k++ {
				isAdded[stage.PointAt+k*stage.Width()+c.Slack-1] = true
			}
		}
	}
	t.unknowns = slices.DeleteFunc(slices.Clone(p.InputAt), func(at int32) bool { return isAdded[at] })
	return t
}

// prepareAsWritten is prepare without the rewrite of the kinks. It gives up the last solution's slopes if there is one.
func (s *Solver) prepareAsWritten() error {
	source := s.workshop.Source
	rewriting := source.Rewriting
	source.Rewriting, s.current = false, s.current && s.Model().Rewriting == 0 && len(s.Model().Integers) == 0
	err := s.prepare()
	source.Rewriting = rewriting
	return err
}

// setFreeInitialValues gives a point the initial values that are unknown. They are the start's last inputs.
func (s *Solver) setFreeInitialValues(point, state []float64) {
	model := s.Model()
	for i, index := range model.FreeStates {
		point[model.Start.Inputs-len(model.FreeStates)+i] = state[index]
	}
}

// setControl gives step k of a point the values of scalar control j at its ends.
func (s *Solver) setControl(point []float64, k, j int, start, end float64) {
	ramp, record := s.job.Ramp(j), point[s.job.StateAt(k):]
	record[ramp.End] = end
	record[ramp.Start] = start
	if k == 0 && ramp.Start < s.Model().Path.States {
		point[ramp.First] = start
	}
}

// Simulate integrates flat lists of controls and params into one of states, and returns the objective.
func (s *Solver) Simulate(states, controls, params []float64) (float64, error) {
	if err := s.prepareAsWritten(); err != nil {
		return 0, err
	}
	p, point := s.job.Problem, s.trial.point
	width, inputs := kernel.Scalars(p.Model.States), kernel.Scalars(p.Model.Controls)
	if len(states) != (p.Steps+1)*width {
		return 0, &runtime.OptionError{Option: "states", Reason: fmt.Sprintf("needs room for %d nodes", p.Steps+1)}
	}
	// Controls that are linear may be given at the nodes.
	atNodes := len(p.Model.Ramps) > 0 && len(controls) == (p.Steps+1)*inputs
	if len(controls) != p.Steps*inputs && !atNodes {
		return 0, &runtime.OptionError{Option: "controls", Reason: fmt.Sprintf("needs %d steps", p.Steps)}
	}
	s.job.Guess(point)
	copy(point[:len(s.Params())], params)
	s.setFreeInitialValues(point, states)
	for i, u := range controls[:p.Steps*inputs] {
		end := u
		if j := i % inputs; i+inputs < len(controls) && (atNodes || p.Ramp(j).Start < p.Model.Path.States) {
			end = controls[i+inputs]
		}
		s.setControl(point, i/inputs, i%inputs, u, end)
	}
	cost := s.rollTrial()
	for k := range p.Steps + 1 {
		copy(states[k*width:][:width], p.State(point, k))
	}
	return s.sign() * cost, nil
}

func (s *Solver) rollTrial() float64 {
	s.data.stepped = stepped{}
	for k := 0; len(s.Model().Integers) > 0 && k < s.Steps(); k++ {
		plant.WeighIntegers(s.Model(), s.trial.point[s.job.StateAt(k):])
	}
	cost := s.job.Rollout(s.trial.point)
	if s.trial.hasPeaks && s.job.Tighten(s.trial.point, s.trial.peaks, 0) {
		cost = s.job.Rollout(s.trial.point)
	}
	softCost, _ := s.job.Assess(s.trial.point)
	return cost + softCost
}

// Unknowns counts the params, free initial values and controls.
func (s *Solver) Unknowns() int { return len(s.trial.unknowns) }

// Cost returns the minimised cost of the unknowns, or NaN if they or the data are unusable.
func (s *Solver) Cost(unknowns []float64) float64 {
	if s.prepareAsWritten() != nil || len(unknowns) != s.Unknowns() {
		return math.NaN()
	}
	for i, at := range s.trial.unknowns {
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
	for i := range s.job.Limits {
		if l := &s.job.Limits[i]; !l.Hard() && l.Excess(t.point) > 0 {
			t.multiplier[l.At] += math.Copysign(l.Weight, t.point[l.At]-l.Value)
		}
	}
	s.job.Adjoint(t.point, 1, t.multiplier, s.trial.next, t.gradient)
	// The slope in an extreme passes to the node at which it is reached.
	for i := 0; t.hasPeaks && i < len(s.job.Limits); i++ {
		l := &s.job.Limits[i]
		if c, _, _ := s.job.Locate(int(l.Index)); c.Peak > 0 && l.Excess(t.point) >= -1e-12*math.Abs(t.point[c.Peak-1]) {
			t.multiplier[l.At], t.gradient[c.Peak-1] = t.multiplier[l.At]+float64(l.Side)*t.gradient[c.Peak-1], 0
		}
	}
	if t.hasPeaks {
		s.job.Adjoint(t.point, 1, t.multiplier, t.next, t.gradient)
	}
	for i, at := range s.trial.unknowns {
		gradient[i] = t.gradient[at]
	}
}
