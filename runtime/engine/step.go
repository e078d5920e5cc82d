package engine

import (
	"errors"
	"fmt"
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/plant"
	"github.com/ocpc/ocpc/runtime/internal/vec"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Step writes to next, which may be state itself, the state that dt of a constant control leads to from the horizon's start.
// Without params it takes those of the last solution, or else the model's guess. It leaves the clock and the solution alone.
func (s *Solver) Step(next, state, control, params []float64, dt float64) error {
	model := s.Model()
	if params == nil && s.job.Solution.Warmth != nlp.Cold {
		params = s.Params()
	}
	if err := errors.Join(checkValues("state", model.States, state), checkValues("control", model.Controls, control)); err != nil {
		return err
	} else if err := checkValues("params", model.Params, params); err != nil && params != nil {
		return err
	} else if len(next) != len(state) {
		return &runtime.OptionError{Option: "next", Reason: fmt.Sprintf("needs room for %d values", len(state))}
	}
	if err := s.startPlant(state, params); err != nil {
		return err
	}
	return s.movePlant(next, control, control, dt)
}

func checkValues(what string, variables []kernel.Variable, values []float64) error {
	if want := kernel.Scalars(variables); len(values) != want {
		return &runtime.OptionError{Option: what, Reason: fmt.Sprintf("needs %d values, not %d", want, len(values))}
	}
	for _, v := range variables {
		for i, x := range values[v.Offset:][:v.Size()] {
			if !nlp.IsFinite(x) {
				return &runtime.OptionError{Option: what, Reason: fmt.Sprintf("%s is %v", v.ScalarNames()[i], x)}
			}
		}
	}
	return nil
}

func checkWhole(model *kernel.Model, control []float64) error {
	for _, integer := range model.Integers {
		if err := checkInteger(model, integer, control[integer.Slot-model.Path.States]); err != nil {
			return err
		}
	}
	return nil
}

func checkInteger(model *kernel.Model, integer kernel.Integer, x float64) error {
	if x != math.Round(x) || x < float64(integer.Least) || x > float64(integer.Most) {
		return fmt.Errorf("%s must be a whole number from %d to %d, not %g", model.Path.Names[integer.Slot], integer.Least, integer.Most, x)
	}
	return nil
}

// startPlant puts the plant at the horizon's start, and the params in the trial point.
func (s *Solver) startPlant(state, params []float64) error {
	if err := s.data.pull(); err != nil {
		return err
	}
	if !s.current || s.data.changed {
		if err := s.prepare(); err != nil {
			return err
		}
	}
	model, point, f := s.Model(), s.trial.point, &s.job.Frames[nlp.Start]
	clear(point[:model.Start.Inputs])
	f.Point = point
	model.Start.Guess(f, 1)
	copy(point, params)
	s.setFreeInitialValues(point, state)
	whole := s.job.FirstState(point, s.trial.next)
	copy(whole, state)
	if len(model.Algebraics) > 0 && s.job.Solution.Warmth != nlp.Cold {
		copy(whole[model.AlgebraicState:], s.Algebraic(0)) // so that the plant keeps to the solution's root
	}
	s.trial.plant.Start(s.job.Evaluator, model, whole)
	return nil
}

// movePlant takes a plant that has been started on by dt, under controls that run straight from start to end.
func (s *Solver) movePlant(next, start, end []float64, dt float64) error {
	model, t := s.Model(), &s.trial
	s.data.stepped = stepped{}
	if err := checkMove(model, dt); err != nil {
		return err
	} else if model.Discrete && dt > float64(s.Steps()) {
		return &runtime.OptionError{Option: "dt", Reason: fmt.Sprintf("must be at most the horizon's %d steps", s.Steps())}
	} else if err := checkWhole(model, start); err != nil {
		return &runtime.OptionError{Option: "control", Reason: err.Error()}
	} else if length := s.job.StepLength(t.point); !(length > 0) {
		return &runtime.OptionError{Option: "params", Reason: "the horizon must end after it starts"}
	}
	k, part := 0, 1.0
	for done := 0.0; done < dt*(1-sameTime); k++ {
		length := s.job.Clock(t.point, k, kernel.ClockStep)
		if part = 1; length > 0 && (k == s.Steps()-1 || dt-done < length*(1-sameTime)) {
			part = (dt - done) / length // the last step goes on for as long as it has to
		} else if k == s.Steps()-1 {
			return &runtime.OptionError{Option: "dt", Reason: "reaches past the horizon, whose last step has no length"}
		}
		vec.Plain.Blend(t.from, start, done/dt, end)
		done += part * length
		vec.Plain.Blend(t.to, start, done/dt, end)
		t.plant.Steer(k, 0, part, t.from, t.to)
		if err := s.move(k); err != nil {
			return err
		}
		if part >= 1 {
			s.endStep(k)
		}
	}
	copy(next, t.plant.State())
	if part < 1 {
		s.endStep(k - 1)
		s.stretchSources(k, part)
	}
	s.data.stepped = stepped{s.job.Problem, nlp.Solution{Point: t.point, Warmth: nlp.WarmPoint}, s.clock.sum, dt}
	return nil
}

// sameTime is the part of a step that counts as no time.
const sameTime = 1e-9

// move takes the plant as far as it has been steered in step k, and puts a fault in the model's words.
func (s *Solver) move(k int) error {
	t := &s.trial
	err := t.plant.Move()
	fault, is := errors.AsType[*plant.BreakdownError](err)
	if !is {
		return err
	}
	model, remedy := s.Model(), ""
	switch {
	case len(model.Algebraics) > 0:
		remedy = ", or the algebraic equations have no solution there"
	case fault.TooFast:
		remedy = "; if the model is stiff, add option integrator = radau"
	}
	time := s.job.Time(t.point, float64(k)) + fault.Fraction*s.job.Clock(t.point, k, kernel.ClockStep)
	return fmt.Errorf("%s %w just after %s = %.6g%s", model.Path.Names[fault.State], fault, model.Clock, time, remedy)
}

func (s *Solver) endStep(k int) {
	s.trial.plant.EndStep()
	copy(s.job.State(s.trial.point, k+1), s.trial.plant.State())
}

// stretchSources turns the delays' moments at node k, which cover only a part of the step
// before it, into those of the same straight line over all of that step.
func (s *Solver) stretchSources(k int, part float64) {
	for _, lag := range s.Model().Lags {
		if sources := s.job.State(s.trial.point, k)[lag.Source:]; lag.Sources > 1 {
			mean := sources[0] / part
			slope := 6 * (sources[1] - mean*part*(part-1)) / (part * part * part)
			sources[0], sources[1] = mean+slope*(1-part)/2, slope/6
		}
	}
}

func checkMove(model *kernel.Model, dt float64) error {
	if !(dt >= 0) || !nlp.IsFinite(dt) {
		return &runtime.OptionError{Option: "dt", Reason: "must be a finite number from 0"}
	}
	if model.Discrete && dt != math.Trunc(dt) {
		return &runtime.OptionError{Option: "dt", Reason: "must be a whole number in discrete time"}
	}
	return nil
}

// stepped is the way that a plant went from a time on.
type stepped struct {
	problem   *nlp.Problem
	way       nlp.Solution
	shift, dt float64
}

// past returns what happened over the next dt: what the plant did if it took just that step, and otherwise the solution.
func (s *Solver) past(dt float64) (*nlp.Problem, *nlp.Solution) {
	if last := &s.data.stepped; last.problem != nil && last.shift == s.clock.sum && last.dt == dt {
		return last.problem, &last.way
	}
	return s.job.Problem, s.job.Solution
}
