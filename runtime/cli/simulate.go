package cli

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/cli/internal/data"
	"github.com/ocpc/ocpc/runtime/cli/internal/pick"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/plant"
	"github.com/ocpc/ocpc/runtime/kernel"
)

func (p *program) simulate(in *inputs) (status int, err error) {
	run := p.replay
	if p.config.ClosedLoop {
		run = p.closeLoop
	}
	report, err := run(in)
	if err != nil {
		return 0, err
	}
	return p.deliver(report)
}

// replay integrates the controls that were given.
func (p *program) replay(in *inputs) (*runtime.Report, error) {
	model, steps := p.model, p.config.Options.Steps
	if saved := in.controls.saved; saved != nil && steps == 0 && model.Grid == nil && !model.Discrete && saved.Loop == nil && isEven(saved.Time) {
		steps = len(saved.Time) - 1 // series and sums then mean what they did in that solve
	}
	solver, err := engine.NewPlant(model, steps)
	if err != nil {
		return nil, err
	}
	notes, err := data.Apply(solver, in.values)
	if p.tell("note", notes...); err != nil {
		return nil, err
	}
	signals, err := p.signals(in, solver)
	if err != nil {
		return nil, err
	}
	report, err := solver.Replay(p.interruptible(), plant.Given{
		States: signals.For(model.States), Controls: signals.For(model.Controls), Params: signals.For(model.Params),
	})
	if saved := in.controls.saved; err == nil && saved != nil {
		p.tell("note", differences(p.config.Controls, saved, report)...)
	}
	return report, err
}

func isEven(times []float64) bool {
	for k := 2; k < len(times); k++ {
		if step := times[1] - times[0]; !(math.Abs(times[k]-times[k-1]-step) < 1e-6*step) {
			return false
		}
	}
	return len(times) > 1
}

// signals puts --set over the file of --controls, and tells of what neither gives.
func (p *program) signals(in *inputs, solver *engine.Solver) (signals data.Signals, err error) {
	model, file := p.model, p.config.Controls
	switch source := in.controls; {
	case source.saved != nil:
		if signals, err = data.SignalsIn(source.saved, model); err != nil {
			return nil, fmt.Errorf("--controls: in %s, %w", file, err)
		}
	case source.table != nil:
		var note string
		if signals, note, err = source.table.Signals(solver); err != nil {
			return nil, err
		} else if note != "" {
			p.tell("note", note)
		}
	default:
		signals = data.Signals{}
	}
	maps.Copy(signals, in.signals)
	if missing := signals.Missing(model.Controls); file != "" && len(missing) > 0 {
		return nil, fmt.Errorf("--controls: %s lacks %s; add that, or give a constant as in --set '%s=0'", file, listed(missing), missing[0])
	}
	missing := signals.Missing(slices.Concat(model.Controls, model.Params))
	if _, endsWithFile := (plant.Given{Controls: signals.For(model.Controls)}).End(); endsWithFile && model.HorizonSlope != 0 {
		missing = slices.DeleteFunc(missing, func(name string) bool { return name == model.Start.Names[model.HorizonParam] })
	}
	if len(missing) > 0 {
		p.tell("note", fmt.Sprintf("took the model's guess, or else 0, for %s; --set or --controls gives other values", listed(missing)))
	}
	return signals, nil
}

func listed(names []string) string {
	const most = 6
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// differences tells where a simulation is not the problem that a saved result solved, since a --set is easily forgotten.
func differences(file string, saved, now *runtime.Report) (notes []string) {
	var changed []string
	for i, then := range pick.Columns(saved, pick.Scalars(now.Data)) {
		if value := now.Data[i].Values[0]; len(then.Values) == 1 && !math.IsNaN(then.Values[0]) && then.Values[0] != value {
			changed = append(changed, fmt.Sprintf("%s = %.6g (here %.6g)", then.Name, then.Values[0], value))
		}
	}
	for i, then := range pick.Columns(saved, pick.Scalars(now.Series)) {
		if len(then.Values) > 0 && differ(then.Values, now.Series[i].Values, saved.Time, now.Time) {
			changed = append(changed, "other values of "+then.Name)
		}
	}
	if changed != nil {
		notes = append(notes, fmt.Sprintf("%s was made with %s", file, listed(changed)))
	} else if name := strayed(saved, now); name != "" {
		notes = append(notes, fmt.Sprintf("%s ends far from where it does in %s; unless --set has changed something, "+
			"that grid was too coarse, or the model is unstable and needs --closed-loop", name, file))
	}
	if len(saved.Time) > 1 && len(saved.Controls) > 0 && now.Status == runtime.Simulated {
		if given, end := saved.Time[len(saved.Time)-1], now.Time[len(now.Time)-1]; math.Abs(given-end) > 1e-6*(end-now.Time[0]) {
			notes = append(notes, fmt.Sprintf("the controls in %s end at %s = %.6g, and the horizon at %.6g", file, now.Clock, given, end))
		}
	}
	return notes
}

// strayed returns a state that ends over a tenth of its size away from its saved value, or "".
func strayed(saved, now *runtime.Report) string {
	for i, then := range pick.Columns(saved, pick.Scalars(now.States)) {
		values := now.States[i].Values
		if len(then.Values) > 0 && saved.Loop == nil && math.Abs(then.Values[len(then.Values)-1]-values[len(values)-1]) > 0.1*nlp.Largest(then.Values)+1e-6 {
			return then.Name
		}
	}
	return ""
}

// differ compares two series at the times that both have once.
func differ(a, b, timesA, timesB []float64) bool {
	for i, time := range timesA[:min(len(a), len(timesA))] {
		j, found := slices.BinarySearch(timesB, time)
		isRepeated := i > 0 && timesA[i-1] == time
		if found && !isRepeated && math.Abs(a[i]-b[j]) > 1e-9*math.Abs(a[i]) {
			return true
		}
	}
	return false
}

// closeLoop runs the model as its own controller.
func (p *program) closeLoop(in *inputs) (*runtime.Report, error) {
	options := p.config.Options
	options.Explore, options.KeepGrid = in.guess == nil, options.RealTime > 0
	if p.config.Trace {
		options.Trace = (&watcher{trace: p.stderr}).see
	}
	for _, v := range slices.Concat(p.model.Controls, p.model.Params) {
		if len(in.signals.Missing([]kernel.Variable{v})) < v.Size() {
			return nil, fmt.Errorf("--set %s: in a closed loop the controller chooses that", v.Name)
		}
	}
	loop, err := engine.NewLoop(p.model, options)
	if err != nil {
		return nil, err
	}
	believed, notes, err := data.NewForecast(loop.Controller, in.values)
	if err != nil {
		return nil, err
	}
	actual, more, err := data.NewForecast(loop.Plant, slices.Concat(in.values, in.plantValues))
	if err != nil {
		return nil, err
	}
	p.tell("note", slices.Concat(notes, slices.DeleteFunc(more, func(note string) bool { return slices.Contains(notes, note) }))...)
	if err := in.start(loop.Controller); err != nil {
		return nil, err
	}
	var reached atomic.Uint64
	loop.Period, loop.Duration = p.config.Period, p.config.Duration
	loop.Renew = func(now float64) error {
		reached.Store(math.Float64bits(now))
		return errors.Join(believed.Renew(), actual.Renew())
	}
	progress := p.progress(func() string { return fmt.Sprintf("at %s = %.6g", p.model.Clock, math.Float64frombits(reached.Load())) })
	defer progress.Stop()
	report, err := loop.Run(p.interruptible(), in.signals.For(p.model.States))
	if err == nil && report.Loop != nil {
		report.Warnings = append(report.Warnings, actual.Outrun(report.Time[len(report.Time)-1])...)
	}
	return report, err
}
