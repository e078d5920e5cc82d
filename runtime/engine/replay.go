package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/plant"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Replay integrates a plant over its horizon. What is not given comes from the model's guess.
// The error is for bad input; the report's status tells of a simulation that broke down.
func (s *Solver) Replay(ctx context.Context, given plant.Given) (*runtime.Report, error) {
	started := time.Now()
	if err := s.layFor(given); err != nil {
		return nil, err
	}
	run, err := s.newReplay(given)
	if err != nil {
		return nil, err
	}
	point := s.trial.point
	result := run.walk(ctx)
	if result.Status == runtime.Simulated && s.trial.hasPeaks && s.job.Tighten(point, s.trial.peaks, 0) {
		result = run.walk(ctx)
	}
	copy(s.job.Solution.Point, point)
	s.result, s.current = result, false
	r := s.Report()
	if result.Status != runtime.Simulated {
		r.Constraints, r.WholeLets, r.Phases = nil, nil, nil
	}
	run.journal.write(r)
	for i, phase := range r.Phases {
		r.Phases[i].FirstNode, r.Phases[i].LastNode = run.rowOf[phase.FirstNode], run.rowOf[phase.LastNode]
	}
	r.Elapsed = time.Since(started)
	return r, nil
}

// replay is a walk over the whole horizon.
type replay struct {
	*Solver
	given plant.Given
	// times are those of the nodes, and changes those at which a control jumps or bends.
	times, changes []float64
	journal        *journal
	// rowOf has the journal's row of each node.
	rowOf []int
}

func (s *Solver) newReplay(given plant.Given) (*replay, error) {
	model, point, steps := s.Model(), s.trial.point, s.Steps()
	r := &replay{Solver: s, given: given}
	for k := range steps + 1 {
		r.times = append(r.times, s.job.Time(point, float64(k)))
	}
	for k := range steps {
		if r.times[k+1] < r.times[k]-1e-6*(r.times[steps]-r.times[0]) {
			return nil, fmt.Errorf("with these params the phases or switching times are out of order: time would run back from %.6g", r.times[k])
		}
		r.times[k+1] = max(r.times[k+1], r.times[k])
	}
	r.given.Controls = slices.Clone(given.Controls)
	explained := make([]bool, model.Start.Inputs)
	for j, signal := range given.Controls {
		ramp := s.job.Ramp(j)
		if signal.Values == nil {
			signal = r.guessed(j)
		}
		if signal = signal.Placed(r.times[0], r.times[steps], steps); ramp.Start < model.Path.States {
			signal = signal.Joined()
			point[ramp.First], _ = signal.Over(r.times[0], r.times[0])
			explained[ramp.First] = true
		}
		r.given.Controls[j] = signal
	}
	for _, at := range s.trial.unknowns {
		if int(at) >= len(given.Params) && int(at) < len(explained)-len(model.FreeStates) && !explained[at] {
			return nil, fmt.Errorf("the solver chooses %s, which a simulation cannot be given; make it a param", model.Start.Names[at])
		}
	}
	r.changes = plant.Changes(r.given.Controls)
	return r, r.checkIntegers()
}

// guessed is control j as the model guesses it.
func (r *replay) guessed(j int) plant.Signal {
	signal, ramp := plant.Signal{Time: r.times}, r.job.Ramp(j)
	isWhole := slices.ContainsFunc(r.Model().Integers, func(n kernel.Integer) bool { return n.Slot == ramp.End })
	for k := range r.Steps() {
		value := r.trial.point[r.job.StateAt(k)+ramp.End]
		if isWhole {
			value = math.Round(value)
		}
		signal.Values = append(signal.Values, value)
	}
	return signal
}

func (r *replay) checkIntegers() error {
	model := r.Model()
	for _, integer := range model.Integers {
		signal := r.given.Controls[integer.Slot-model.Path.States]
		for i, value := range signal.Values {
			if err := checkInteger(model, integer, value); err != nil {
				return fmt.Errorf("at %s = %.6g: %w", model.Clock, signal.Time[i], err)
			}
		}
	}
	return nil
}

// walk fills the trial point and a new journal.
func (r *replay) walk(ctx context.Context) runtime.Result {
	t, steps := &r.trial, r.Steps()
	state := r.job.FirstState(t.point, t.next)
	for i, signal := range r.given.States {
		if signal.Values != nil {
			state[i] = signal.Values[0]
		}
	}
	t.plant.Start(r.job.Evaluator, r.Model(), state)
	r.journal, r.rowOf = newJournal(r.Solver), nil
	for k := range steps {
		r.rowOf = append(r.rowOf, len(r.journal.rows))
		if err := r.walkStep(k); err != nil {
			fault, _ := errors.AsType[*plant.BreakdownError](err)
			r.finish(k, fault.Fraction)
			return runtime.Result{Status: brokenStatus(fault), Message: err.Error(), Objective: math.NaN()}
		} else if ctx.Err() != nil && k < steps-1 {
			r.finish(k+1, 0)
			return runtime.Result{Status: runtime.Canceled, Message: "the simulation was canceled", Objective: math.NaN()}
		}
	}
	r.rowOf = append(r.rowOf, len(r.journal.rows))
	r.finish(steps, 0)
	r.job.Values(t.point, t.next)
	softCost, _ := r.job.Assess(t.point)
	return runtime.Result{
		Status: runtime.Simulated, Message: "the controls were integrated over the horizon",
		Objective: r.sign()*(r.job.Costs[0]+t.plant.Cost+r.job.Costs[steps+1]+softCost) + 0,
	}
}

func brokenStatus(fault *plant.BreakdownError) runtime.Status {
	if fault.TooFast {
		return runtime.Stalled
	}
	return runtime.NotFinite
}

// walkStep takes step k in as many stretches as the controls have there.
func (r *replay) walkStep(k int) error {
	const near = 1e-6 // of a step, so that a time with its last digits lost still meets its node
	t, begin, length := &r.trial, r.times[k], r.times[k+1]-r.times[k]
	record := t.point[r.job.StateAt(k):][:len(t.plant.Record)]
	changes := r.changes[sort.SearchFloat64s(r.changes, begin+near*length):]
	for from := 0.0; from < 1; {
		to := 1.0
		if len(changes) > 0 && changes[0] < begin+(1-near)*length && !r.Model().Discrete {
			to, changes = (changes[0]-begin)/length, changes[1:]
		}
		if to-from < near {
			continue
		}
		for j, signal := range r.given.Controls {
			switch {
			case r.Model().Discrete:
				t.from[j], _ = signal.Over(begin, begin+near)
				t.to[j] = t.from[j]
			case r.job.IsStill(k) && k > 0:
				t.from[j] = t.to[j]
			default:
				t.from[j], t.to[j] = signal.Over(begin+from*length, begin+to*length)
			}
		}
		t.plant.Steer(k, from, to, t.from, t.to)
		if r.journal.add(begin+from*length, k, false); from == 0 {
			copy(record, t.plant.Record)
		}
		if err := r.move(k); err != nil {
			return err
		}
		from = to
	}
	for j, end := range t.to {
		if ramp := r.job.Ramp(j); ramp.End != ramp.Start {
			record[ramp.End] = end
		}
	}
	r.endStep(k)
	return nil
}

// finish adds the last row, under the controls that were last in force.
func (r *replay) finish(k int, fraction float64) {
	t := &r.trial
	copy(t.from, t.to)
	t.plant.Steer(k, fraction, fraction+1, t.from, t.to)
	r.journal.add(r.times[k]+fraction*(r.times[min(k+1, r.Steps())]-r.times[k]), k, true)
}
