package engine

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// clock adds up the moves of the horizon with Kahan's compensation, so that it does not drift.
type clock struct{ sum, lost float64 }

func (c *clock) add(dt float64) {
	corrected := dt - c.lost
	sum := c.sum + corrected
	c.sum, c.lost = sum, (sum-c.sum)-corrected
}

// shortestRest is the least part of a free horizon that a move leaves.
const shortestRest = 1e-3

// Advance slides the horizon on by dt.
func (s *Solver) Advance(dt float64) error {
	model, steps := s.Model(), float64(s.Steps())
	if !(dt >= 0) || !nlp.IsFinite(dt) {
		return &runtime.OptionError{Option: "dt", Reason: "must be a finite number from 0"}
	}
	if model.Discrete && dt != math.Trunc(dt) {
		return &runtime.OptionError{Option: "dt", Reason: "must be a whole number in discrete time"}
	}
	if err := s.data.pull(); err != nil {
		return err
	}
	h := s.eval.StepLength(s.solution.Point)
	if h > 0 && nlp.IsFinite(h) {
		m := move{offset: min(dt/h, steps+1), stretch: 1}
		for i := range s.data.series {
			s.data.series[i].advance(m.offset)
		}
		if s.solution.Warmth != nlp.Cold {
			if model.HorizonSlope != 0 {
				m.stretch = s.shortenHorizon(min(dt, (1-shortestRest)*h*steps)) / h
			}
			s.moveSolution(m)
		}
	}
	s.clock.add(dt)
	s.problem.Input[kernel.InputShift], s.current = s.clock.sum, false
	s.data.refreshDefaults()
	return nil
}

// shortenHorizon takes a time off a free horizon, within its bounds, and returns the new step length.
func (s *Solver) shortenHorizon(dt float64) float64 {
	model, p, point := s.Model(), s.problem, s.solution.Point
	at := model.HorizonParam
	point[at] = max(point[at]-dt/model.HorizonSlope, p.Lower[at])
	if copyAt := slices.Index(model.Path.Names, model.Start.Names[at]); copyAt >= 0 {
		for k := range p.Steps + 1 {
			p.State(point, k)[copyAt] = point[at]
		}
	}
	return s.eval.StepLength(point)
}

// move puts node k where position offset + k·stretch was. That is never before k, or past the end.
type move struct{ offset, stretch float64 }

// source returns the two records of count to blend for node k, and the weight of the second.
func (m move) source(k, count int) (first, second int, weight float64) {
	position := m.offset + float64(k)*m.stretch
	first = min(max(int(position+nodeSlack), k), count-1)
	weight = position - float64(first)
	if weight < 0 || first == count-1 {
		return first, first, 0
	}
	return first, first + 1, weight
}

// slide moves the first width elements of each of count records.
func (m move) slide(records []float64, stride, width, count int) {
	first, second, weight := m.source(0, count)
	for k := range count {
		// Without a stretch, each node blends as the one before it did.
		if k > 0 && m.stretch == 1 && second < count-1 {
			first, second = first+1, second+1
		} else {
			first, second, weight = m.source(k, count)
		}
		a, b, to := records[first*stride:][:width], records[second*stride:][:width], records[k*stride:][:width]
		for j := range to {
			to[j] = a[j] + weight*(b[j]-a[j])
		}
	}
}

func (s *Solver) moveSolution(m move) {
	p, solution := s.problem, s.solution
	path := &p.Stages[nlp.Path]
	m.slide(solution.Point[path.PointAt:], path.Width(), path.States, p.Steps+1)
	m.slide(solution.Point[path.PointAt+path.States:], path.Width(), path.Inputs, p.Steps)
	m.slide(solution.Costate, path.States, path.States, p.Steps+1)
	// A constraint at one time keeps its place, and so its multiplier.
	for first, j := 0, 0; j <= len(path.Conditions); j++ {
		if j == len(path.Conditions) || !p.Model.Constraints[path.Conditions[j].Constraint].Path {
			if j > first {
				m.slide(solution.Multipliers[path.ConditionAt+first:], len(path.Conditions), j-first, p.Steps)
			}
			first = j + 1
		}
	}
	copy(solution.Point[len(s.Params()):p.Model.Start.Inputs], s.freeInitialValues(s.State(0)))
}
