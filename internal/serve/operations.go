package serve

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/ocpc/ocpc/internal/named"
	"github.com/ocpc/ocpc/runtime"
)

// operation is what a request asks for. python/src/ocpc/_wire.py has the same list.
type operation byte

const (
	cancel operation = iota
	open
	get
	set
	solve
	advance
	coldStart
	reset
	startFrom
	setInForce
	gain
	sensitivity
	step
	simulate
	closedLoop
	prepare
	feedback
)

// work is a request that has been read.
type work func(context.Context) error

// handlers read a request's fields, in order.
var handlers = [...]func(*server, *reader) work{
	open: (*server).open, get: (*server).get, set: (*server).set, solve: (*server).solve, advance: (*server).advance,
	coldStart: (*server).coldStart, reset: (*server).reset, startFrom: (*server).startFrom, setInForce: (*server).setInForce,
	gain: (*server).gain, sensitivity: (*server).sensitivity, step: (*server).step, simulate: (*server).simulate, closedLoop: (*server).closedLoop,
	prepare: (*server).prepare, feedback: (*server).feedback,
}

// description is the reply to open, as JSON. With a program it has no quantities.
type description struct {
	Name       string     `json:"name"`
	Program    string     `json:"program"`
	Warnings   []string   `json:"warnings,omitempty"`
	Quantities []quantity `json:"quantities,omitempty"`
}

type quantity struct {
	Name    string     `json:"name"`
	Kind    named.Kind `json:"kind"`
	Shape   []int      `json:"shape,omitempty"`
	HasRows bool       `json:"has_rows"`
}

func (s *server) open(r *reader) work {
	source, settings := Source{Path: r.text(), Text: r.bytes(), Compile: r.count() != 0}, r.settings()
	return func(ctx context.Context) (err error) {
		if source.Options, err = named.ParseSettings(settings); err != nil {
			return err
		}
		loaded, err := s.load(ctx, source)
		if err != nil {
			return err
		}
		d := description{Program: loaded.Program, Warnings: loaded.Warnings}
		if loaded.Model != nil {
			if s.solver, err = named.Open(loaded.Model, settings); err != nil {
				return err
			}
			d.Name = loaded.Model.Name
			for _, q := range s.solver.Quantities() {
				d.Quantities = append(d.Quantities, quantity{q.Name, q.Kind, q.Shape, q.HasRows()})
			}
		}
		text, err := json.Marshal(d)
		s.reply.bytes(text)
		return err
	}
}

func (s *server) get(r *reader) work {
	name := r.text()
	return func(context.Context) error {
		q, err := s.solver.Find(name)
		if err != nil {
			return err
		}
		return s.writeNumbers(s.solver.All(nil, q))
	}
}

func (s *server) set(r *reader) work {
	values := r.values()
	return func(context.Context) error { return s.solver.Set(values...) }
}

// solve checks the grid of a first solution, as the command does.
func (s *server) solve(r *reader) work {
	values := r.values()
	return func(ctx context.Context) error {
		if err := s.solver.Set(values...); err != nil {
			return err
		}
		isFirst := !s.solver.HasSolution()
		if _, err := s.solver.Solve(ctx); err != nil {
			return err
		}
		report := s.solver.Report()
		if isFirst && report.Status.Solved() {
			report.Accuracy = s.solver.Verify()
		}
		return s.writeReport(report, nil)
	}
}

func (s *server) writeNumbers(list []float64, err error) error {
	s.reply.numbers(list)
	return err
}

func (s *server) prepare(*reader) work { return s.solver.Prepare }

func (s *server) feedback(r *reader) work {
	values := r.values()
	return func(context.Context) error {
		if err := s.solver.Set(values...); err != nil {
			return err
		}
		return s.writeNumbers(s.solver.Feedback())
	}
}

func (s *server) advance(r *reader) work {
	dt := r.number()
	return func(context.Context) error { return s.solver.Advance(dt) }
}

func (s *server) coldStart(*reader) work { return always(s.solver.ColdStart) }
func (s *server) reset(*reader) work     { return always(s.solver.Reset) }

func always(action func()) work {
	return func(context.Context) error {
		action()
		return nil
	}
}

func parseReport(text []byte) (*runtime.Report, error) {
	report := &runtime.Report{}
	if len(text) == 0 {
		return report, nil
	}
	if err := json.Unmarshal(text, report); err != nil {
		return nil, &runtime.OptionError{Option: "the file", Reason: "is not a saved result: " + err.Error()}
	}
	return report, nil
}

// startFrom takes a result's JSON, or else values.
func (s *server) startFrom(r *reader) work {
	text, values := r.bytes(), r.values()
	return func(context.Context) error {
		if len(text) == 0 {
			return s.solver.StartFromValues(values)
		}
		report, err := parseReport(text)
		if err != nil {
			return err
		}
		return s.solver.StartFrom(report)
	}
}

func (s *server) setInForce(r *reader) work {
	controls, ages := r.numbers(), r.numbers()
	return func(context.Context) error { return s.solver.SetInForce(controls, ages) }
}

func (s *server) gain(*reader) work {
	return func(context.Context) error { return s.writeNumbers(s.solver.Gain()) }
}

func (s *server) sensitivity(r *reader) work {
	name := r.text()
	return func(context.Context) error { return s.writeNumbers(s.solver.Sensitivity(nil, name)) }
}

func (s *server) step(r *reader) work {
	state, control, params, dt := r.numbers(), r.numbers(), r.numbers(), r.number()
	return func(context.Context) error {
		return s.writeNumbers(state, s.solver.Step(state, state, control, params, dt))
	}
}

// simulate takes a result's JSON, which may be empty, and values that go over its choices.
func (s *server) simulate(r *reader) work {
	text, values := r.bytes(), r.values()
	return func(ctx context.Context) error {
		report, err := parseReport(text)
		if err != nil {
			return err
		}
		return s.writeReport(s.solver.Replay(ctx, slices.Concat(s.solver.ChoicesIn(report), values)))
	}
}

func (s *server) closedLoop(r *reader) work {
	period, duration, plant := r.number(), r.number(), r.values()
	return func(ctx context.Context) error {
		return s.writeReport(s.solver.ClosedLoop(ctx, period, duration, plant))
	}
}
