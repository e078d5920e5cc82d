package engine

import (
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// letRoom is the memory in which the lets are evaluated.
type letRoom struct {
	frame kernel.Frame
	// values has the lets of a node and then those of the horizon. before has those of the last step.
	record, values, before []float64
}

func newLetRoom(model *kernel.Model) letRoom {
	if len(model.Lets)+len(model.WholeLets) == 0 {
		return letRoom{}
	}
	atNode := kernel.Scalars(model.Lets)
	return letRoom{
		record: make([]float64, model.Path.Width()),
		values: make([]float64, atNode+kernel.Scalars(model.WholeLets)), before: make([]float64, atNode),
	}
}

// Lets returns the scalars of the model's Lets at node k of the solution, and then those of its WholeLets.
// At node N, one that needs a control is as it was at the node before. The next call overwrites them.
func (s *Solver) Lets(k int) []float64 {
	model, room, last := s.Model(), &s.trial.lets, s.Steps()
	s.letsAt(room.values, last)
	if k = clamp(k, last); k < last {
		s.letsAt(room.values, k)
	} else if slices.Contains(model.LetNeedsControl, true) {
		s.letsAt(room.before, last-1)
		for i, let := range model.Lets {
			if model.LetNeedsControl[i] {
				copy(room.values[let.Offset:][:let.Size()], room.before[let.Offset:])
			}
		}
	}
	return room.values
}

func (s *Solver) letsAt(out []float64, k int) {
	model, room, point := s.Model(), &s.trial.lets, s.job.Solution.Point
	stage, record := &model.Path, point[s.job.StateAt(k):]
	if k == s.Steps() {
		stage = &model.End
	} else if s.job.IsStill(k) && stage.Lets != nil { // such a step has no inputs of its own
		copy(room.record, record)
		record = room.record
		for j, u := range s.Control(k) {
			record[s.job.Ramp(j).Start], record[s.job.Ramp(j).End] = u, u
		}
		copy(record[model.AlgebraicInput:], s.Algebraic(k))
	}
	s.evaluateLets(out, stage, s.job.Input, k, record, point)
}

func (s *Solver) evaluateLets(out []float64, stage *kernel.Stage, input []float64, k int, record, start []float64) {
	if f := &s.trial.lets.frame; stage.Lets != nil {
		f.Input, f.Node, f.Point, f.Shared, f.Out, f.Scratch = input, s.job.Fields(k), record, start, out, s.job.Frames[nlp.Path].Scratch
		stage.Lets(f, 1)
	}
}

// addLets gives a report the solution's lets.
func (s *Solver) addLets(r *runtime.Report) {
	model, values := s.Model(), s.trial.lets.values
	lets := columns(model.Lets, s.Steps()+1, func(k int) []float64 {
		s.letsAt(values, k)
		return values
	})
	s.letsAt(values, s.Steps())
	r.WholeLets = columns(model.WholeLets, 1, func(int) []float64 { return values[kernel.Scalars(model.Lets):] })
	sortLets(r, model, lets)
}

// sortLets takes the last node from the lets that need a control, and sets apart those that stand for a fitted curve.
func sortLets(r *runtime.Report, model *kernel.Model, lets []runtime.Column) {
	r.Lets, r.Fitted = nil, nil
	for i, let := range model.Lets {
		for _, column := range lets[let.Offset:][:let.Size()] {
			if model.LetNeedsControl[i] {
				column.Values = column.Values[:len(column.Values)-1]
			}
			if series, isFitted := strings.CutPrefix(column.Name, kernel.Fitted); isFitted {
				r.Fitted = append(r.Fitted, runtime.Column{Name: series, Values: column.Values})
			} else {
				r.Lets = append(r.Lets, column)
			}
		}
	}
}

// addData gives a report the data and the series that were solved for.
func (s *Solver) addData(r *runtime.Report) {
	model := s.Model()
	shown := slices.DeleteFunc(slices.Clone(model.Data), func(datum kernel.Variable) bool { return datum.Size() > kernel.LargestShown })
	r.Data = columns(shown, 1, func(int) []float64 { return s.job.Input[kernel.InputData:] })
	r.Series = columns(model.Series, s.Steps()+1, func(k int) []float64 { return s.job.Fields(k)[1:] })
	for i, series := range r.Series {
		if _, summed := s.TakesSamples(i); summed {
			samples := runtime.Samples{Name: series.Name}
			for k, value := range series.Values {
				if s.job.Fields(k)[model.Grid.Series[i].Weight] > 0 {
					samples.Time, samples.Values = append(samples.Time, r.Time[k]), append(samples.Values, value)
				}
			}
			r.Samples = append(r.Samples, samples)
		}
	}
}
