package engine

import (
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/vec"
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
	if err := checkMove(model, dt); err != nil {
		return err
	}
	if err := s.finishStep(); err != nil {
		return err
	} else if err := s.data.pull(); err != nil {
		return err
	}
	s.advanceSeries(dt)
	problem, way := s.past(dt)
	s.workshop.Source.Remember(problem, way, dt)
	// Phases keep their places, so there the last solution is the best start as it is.
	if h := s.job.StepLength(s.job.Solution.Point); h > 0 && nlp.IsFinite(h) && s.job.Solution.Warmth != nlp.Cold && s.job.Phase[s.Steps()] == 0 {
		m := move{offset: min(dt/h, steps+1), stretch: 1, vec: vec.NewUnit(s.job.Portable)}
		if model.Grid != nil {
			m.grid = &s.job.Grid
		}
		if model.HorizonSlope != 0 {
			m.stretch = s.shortenHorizon(min(dt, (1-shortestRest)*h*steps)) / h
		}
		s.moveSolution(m)
	}
	s.clock.add(dt)
	s.data.problem.Input[kernel.InputShift], s.current = s.clock.sum, false
	s.job.Input[kernel.InputShift] = s.clock.sum
	s.data.refreshDefaults()
	return nil
}

// advanceSeries moves the series that have a value a node.
func (s *Solver) advanceSeries(dt float64) {
	base := s.data.problem
	for i := range s.data.series {
		series := &s.data.series[i]
		if series.isDefault || series.hasSamples() {
			continue
		}
		if grid := base.Model.Grid; grid != nil && (grid.Cuts != nil || len(grid.Phases) > 1 || base.Model.FreeTime) {
			series.advanceInTime(s.workshop.Source.TimeOf, dt)
		} else if first, last := s.workshop.Source.Span(); last > first {
			series.advance(min(dt/((last-first)/float64(base.Steps)), float64(base.Steps+1)))
		}
	}
}

// shortenHorizon takes a time off a free horizon, within its bounds, and returns the new step length.
func (s *Solver) shortenHorizon(dt float64) float64 {
	model, p, point := s.Model(), s.job.Problem, s.job.Solution.Point
	at := model.HorizonParam
	point[at] = max(point[at]-dt/model.HorizonSlope, p.Lower[at])
	if copyAt := slices.Index(model.Path.Names, model.Start.Names[at]); copyAt >= 0 {
		for k := range p.Steps + 1 {
			p.State(point, k)[copyAt] = point[at]
		}
	}
	return s.job.StepLength(point)
}

// move puts node k where position offset + k·stretch was. That is never before k, or past the end.
// With a grid, positions are in mean steps.
type move struct {
	offset, stretch float64
	grid            *nlp.Grid
	vec             vec.Unit
}

// source returns the two records of count to blend for node k, and the weight of the second.
func (m move) source(k, count int) (first, second int, weight float64) {
	position := m.offset + float64(k)*m.stretch
	if g := m.grid; g != nil {
		step, fraction := g.Find(0, m.offset/float64(len(g.Position)-1)+g.Position[k]*m.stretch)
		position = float64(step) + fraction
	}
	first = min(max(int(position+nodeSlack), k), count-1)
	weight = position - float64(first)
	if weight < 0 || first == count-1 {
		return first, first, 0
	}
	return first, first + 1, weight
}

// slideEvenly moves all that it can of count whole records in one pass, and returns the number of the first that is left.
func (m move) slideEvenly(records []float64, stride, count int) int {
	first, second, weight := m.source(0, count)
	if m.stretch != 1 || m.grid != nil {
		return 0
	}
	m.vec.Blend(records[:(count-second)*stride], records[first*stride:], weight, records[second*stride:])
	return count - second
}

// slide moves the first width elements of each of count records, from a given one on.
func (m move) slide(records []float64, stride, width, from, count int) {
	for k := from; k < count; k++ {
		first, second, weight := m.source(k, count)
		m.vec.Blend(records[k*stride:][:width], records[first*stride:], weight, records[second*stride:])
	}
}

func (m move) slideAll(records []float64, stride, width, count int) {
	from := 0
	if width == stride {
		from = m.slideEvenly(records, stride, count)
	}
	m.slide(records, stride, width, from, count)
}

func (s *Solver) moveSolution(m move) {
	p, solution := s.job.Problem, s.job.Solution
	path := &p.Stages[nlp.Path]
	// The last node has states but no inputs.
	left := 0
	if m.offset < float64(p.Steps-1) {
		left = m.slideEvenly(solution.Point[path.PointAt:], path.Width(), p.Steps)
	}
	m.slide(solution.Point[path.PointAt:], path.Width(), path.States, left, p.Steps+1)
	m.slide(solution.Point[path.PointAt+path.States:], path.Width(), path.Inputs, left, p.Steps)
	m.slideAll(solution.Costate, path.States, path.States, p.Steps+1)
	// A constraint at one time keeps its place, and so its multiplier.
	for first, j := 0, 0; j <= len(path.Conditions); j++ {
		if j == len(path.Conditions) || !p.Model.Constraints[path.Conditions[j].Constraint].Path {
			if j > first {
				m.slideAll(solution.Multipliers[path.ConditionAt+first:], len(path.Conditions), j-first, p.Steps)
			}
			first = j + 1
		}
	}
	s.setFreeInitialValues(solution.Point, p.State(solution.Point, 0))
}
