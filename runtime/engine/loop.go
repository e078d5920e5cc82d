package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/plant"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Loop is a model as its own controller. Each period it solves from the plant's state, and the plant follows the start of that plan.
type Loop struct {
	Controller, Plant *Solver
	// Period defaults to a step. Duration defaults to the horizon, or until a free final time arrives.
	Period, Duration float64
	// Renew, if set, is called before each solve with the time, to bring the data up to date.
	Renew func(now float64) error

	measured *measurement
	journal  *journal
	report   runtime.Report
	// first is the time at which the run began, and planned how long after that the last plan was made.
	first, planned float64
	// ahead is what the plant has yet to follow of the last plan.
	ahead []stretch
	// held and ages are the controls in force, and how long each integer one has been so.
	held, ages, params []float64
}

// loopSteps is the controller's grid for a model without steps. One that follows an accuracy grows with each move of the horizon.
const loopSteps = 50

// NewLoop returns a loop whose two solvers have the default data.
func NewLoop(model *kernel.Model, options runtime.Options) (*Loop, error) {
	measured, err := newMeasurement(model)
	if err != nil {
		return nil, err
	}
	l := &Loop{measured: measured}
	if l.Plant, err = NewPlant(measured.model, options.Steps); err != nil {
		return nil, err
	}
	if model.Accuracy > 0 && options.Steps == 0 && options.Accuracy == 0 {
		options.Steps = loopSteps
	}
	l.Controller, err = New(measured.model, options)
	return l, err
}

// Run starts from the given states, or else the plant's initial values. The error is for bad input;
// the report's status tells of a solve or a plant that failed, and it has the way up to there.
func (l *Loop) Run(ctx context.Context, states []plant.Signal) (*runtime.Report, error) {
	started, model := time.Now(), l.Plant.Model()
	if err := errors.Join(checkSpan(model, "period", l.Period), checkSpan(model, "duration", l.Duration)); err != nil {
		return nil, err
	} else if err := l.Plant.startPlant(nil, nil); err != nil {
		return nil, err
	}
	l.measured.take(l.Plant.trial.plant.State())
	for i, signal := range states {
		if signal.Values != nil {
			l.measured.state[i] = signal.Values[0]
		}
	}
	l.journal, l.held = newJournal(l.Plant), make([]float64, kernel.Scalars(model.Controls))
	l.report = runtime.Report{Model: model.Name, Clock: model.Clock, Loop: &runtime.Loop{}}
	l.first, _ = l.Plant.workshop.Source.Span()
	outcome, err := l.run(ctx)
	if err != nil {
		return nil, err
	}
	r := &l.report
	if r.Loop.Solves == 1 && len(l.journal.rows) == 0 { // the failed plan says more than a plant that never moved
		r = l.Controller.Report()
		r.Message = outcome.Message
		return r, nil
	}
	if _, err := l.observe(stretch{start: l.held}); err != nil {
		return nil, err
	}
	l.Plant.addData(r)
	l.journal.write(r)
	if model.HorizonSlope != 0 {
		l.params[model.HorizonParam] += l.planned / model.HorizonSlope
	}
	if r.Loop.Arrived {
		l.addEnds(r)
	}
	r.Params, r.Samples = columns(model.Params, 1, func(int) []float64 { return l.params }), nil
	r.Status, r.Message, r.Objective = outcome.Status, outcome.Message, l.Plant.sign()*r.Objective+0
	r.Loop.Period, r.Elapsed = l.Period, time.Since(started)
	return r, nil
}

func checkSpan(model *kernel.Model, name string, span float64) error {
	if bad, is := errors.AsType[*runtime.OptionError](checkMove(model, span)); is {
		return &runtime.OptionError{Option: name, Reason: bad.Reason}
	}
	return nil
}

func (l *Loop) now() float64 { return l.first + l.Plant.clock.sum }

func (l *Loop) run(ctx context.Context) (nlp.Outcome, error) {
	model, waitsForArrival := l.Plant.Model(), l.Duration == 0
	for {
		span, arrives, outcome, err := l.replan(ctx)
		if err != nil || outcome.Status != "" {
			return outcome, err
		}
		left := l.Duration - l.Plant.clock.sum
		if err := l.followFor(min(span, left)); err != nil {
			if fault, is := errors.AsType[*plant.BreakdownError](err); is {
				return nlp.Outcome{Status: brokenStatus(fault), Message: "in the plant, " + err.Error()}, nil
			}
			return nlp.Outcome{}, err
		}
		switch {
		case arrives && span <= left:
			l.report.Loop.Arrived = true
			return nlp.Outcome{Status: runtime.Simulated, Message: fmt.Sprintf("the closed loop arrived at %s = %.6g", model.Clock, l.now())}, nil
		case left > span*(1+1e-6):
		case model.FreeTime && waitsForArrival:
			l.report.Warnings = append(l.report.Warnings, "the free final time never arrived; --duration says how long to run")
			fallthrough
		default:
			return nlp.Outcome{Status: runtime.Simulated, Message: fmt.Sprintf("the closed loop ran until %s = %.6g", model.Clock, l.now())}, nil
		}
	}
}

// replan says for how long to follow the plan, and whether a free final time has then arrived. It returns an outcome if the loop cannot go on.
func (l *Loop) replan(ctx context.Context) (span float64, arrives bool, outcome nlp.Outcome, err error) {
	isFree := l.Plant.Model().FreeTime
	if outcome, err = l.solve(ctx); isFree && err == nil && outcome.Status != "" && outcome.Status != runtime.Canceled && len(l.ahead) > 0 {
		// A quickest plan has no room to spare, so that even a change of the grid can put its end out of reach.
		l.report.Warnings = append(l.report.Warnings, "the plant followed the last plan to its end, because "+outcome.Message)
		for _, part := range l.ahead {
			span += part.length
		}
		return span, true, nlp.Outcome{}, nil
	} else if err != nil || outcome.Status != "" {
		return 0, false, outcome, err
	}
	horizon := l.Controller.Time(l.Controller.Steps()) - l.Controller.Time(0)
	if l.report.Loop.Solves == 1 {
		err = l.setDefaults(horizon)
	}
	if !isFree {
		l.ahead = l.plan(l.Period)
		return l.Period, false, outcome, err
	}
	// A plan that is too short to plan again is followed to its end.
	if l.ahead = l.plan(horizon); horizon < 1.5*l.Period || l.isHorizonLeast() {
		return horizon, true, outcome, err
	}
	return l.Period, false, outcome, err
}

// solve returns an outcome if the loop cannot go on.
func (l *Loop) solve(ctx context.Context) (nlp.Outcome, error) {
	if l.Renew != nil {
		if err := l.Renew(l.now()); err != nil {
			return nlp.Outcome{}, err
		}
	}
	result, err := l.Controller.Solve(ctx)
	r := &l.report
	r.Method, r.Iterations, r.Evaluations = result.Method, r.Iterations+result.Iterations, r.Evaluations+result.Evaluations
	if r.Loop.Solves++; r.Loop.Solves > 1 {
		r.Loop.Slowest = max(r.Loop.Slowest, result.Elapsed)
	}
	switch at := fmt.Sprintf("at %s = %.6g", l.Plant.Model().Clock, l.now()); {
	case err != nil:
		return nlp.Outcome{}, err
	case errors.Is(ctx.Err(), context.Canceled):
		return nlp.Outcome{Status: runtime.Canceled, Message: "the closed loop was canceled " + at}, nil
	case !result.Usable:
		return nlp.Outcome{Status: result.Status, Message: "the controller failed " + at + ": " + result.Message}, nil
	}
	l.params, l.planned = append(l.params[:0], l.Controller.Params()...), l.Plant.clock.sum
	return nlp.Outcome{}, nil
}

func (l *Loop) setDefaults(horizon float64) error {
	const mostPeriods = 1e6
	const patience = 5 // first plans, for which a free final time is awaited
	l.Period = cmp.Or(l.Period, horizon/float64(l.Controller.workshop.Source.Base.Steps))
	if l.Plant.Model().FreeTime {
		l.Duration = cmp.Or(l.Duration, patience*horizon)
	} else if l.Duration = cmp.Or(l.Duration, horizon); l.Period > horizon*(1+sameTime) {
		return &runtime.OptionError{Option: "period", Reason: fmt.Sprintf("must be at most the horizon, %.6g", horizon)}
	}
	if periods := l.Duration / l.Period; periods > mostPeriods {
		return &runtime.OptionError{Option: "duration", Reason: fmt.Sprintf("would take %.3g periods, and a result has room for a million", periods)}
	}
	return nil
}

// isHorizonLeast reports whether a free final time is on its lower bound, so that it cannot come nearer.
func (l *Loop) isHorizonLeast() bool {
	model := l.Controller.Model()
	return model.HorizonSlope > 0 && (l.params[model.HorizonParam]-l.Controller.job.Lower[model.HorizonParam])*model.HorizonSlope < 1e-3*l.Period
}
