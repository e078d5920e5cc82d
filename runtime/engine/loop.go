package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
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
	// held and ages are the controls in force, and how long each integer one has been so.
	held, ages, params []float64
}

// NewLoop returns a loop whose two solvers have the default data.
func NewLoop(model *kernel.Model, options runtime.Options) (*Loop, error) {
	measured, err := newMeasurement(model)
	if err != nil {
		return nil, err
	}
	l := &Loop{measured: measured}
	if l.Controller, err = New(measured.model, options); err != nil {
		return nil, err
	}
	l.Plant, err = NewPlant(measured.model, options.Steps)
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
		r.Objective += l.costAtEnds()
	}
	r.Params, r.Samples = columns(model.Params, 1, func(int) []float64 { return l.params }), nil
	r.Status, r.Message, r.Objective = outcome.Status, outcome.Message, l.Plant.sign()*r.Objective+0
	r.Loop.Period, r.Elapsed = l.Period, time.Since(started)
	return r, nil
}

// costAtEnds is that of the plant's last state and the params. It is NaN if it needs a total, which no single plan has.
func (l *Loop) costAtEnds() float64 {
	p, point := l.Plant, l.Plant.trial.point
	model, start, end := p.Model(), &p.job.Frames[nlp.Start], &p.job.Frames[nlp.End]
	nlp.Fill(point, math.NaN())
	copy(point, l.params)
	last := point[p.job.StateAt(p.Steps()):]
	for slot, name := range model.Path.Names[:model.Path.States] {
		if i := slices.Index(model.Start.Names[:len(l.params)], name); i >= 0 {
			last[slot] = l.params[i]
		}
	}
	l.measured.overwrite(last)
	p.job.FirstState(point, p.trial.next)
	end.Point, end.Next = last, p.trial.next
	model.End.Values(end, 1)
	return start.Cost[0] + end.Cost[0]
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
		if outcome, err := l.solve(ctx); err != nil || outcome.Status != "" {
			return outcome, err
		}
		horizon := l.Controller.Time(l.Controller.Steps()) - l.Controller.Time(0)
		if l.report.Loop.Solves == 1 {
			if err := l.setDefaults(horizon); err != nil {
				return nlp.Outcome{}, err
			}
		}
		span, left := l.Period, l.Duration-l.Plant.clock.sum
		// A plan that is too short to plan again is followed to its end.
		arrives := model.FreeTime && (horizon < 1.5*l.Period || l.isHorizonLeast())
		if arrives {
			span = horizon
		}
		for _, part := range l.plan(min(span, left)) {
			if err := l.follow(part); err != nil {
				if fault, is := errors.AsType[*plant.Fault](err); is {
					return nlp.Outcome{Status: brokenStatus(fault), Message: "in the plant, " + err.Error()}, nil
				}
				return nlp.Outcome{}, err
			}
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
	case ctx.Err() != nil:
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
