package engine

import (
	"slices"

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
	if err := checkMove(model, dt); err != nil {
		return err
	}
	if err := s.data.pull(); err != nil {
		return err
	}
	s.advanceSeries(dt)
	problem, way := s.past(dt)
	s.workshop.Source.Remember(problem, way, dt)
	// Phases keep their places, so there the last solution is the best start as it is.
	if h := s.job.StepLength(s.job.Solution.Point); h > 0 && nlp.IsFinite(h) && s.job.Solution.Warmth != nlp.Cold && s.job.Phase[s.Steps()] == 0 {
		m := move{offset: min(dt/h, steps+1), stretch: 1}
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

// slide moves the first width elements of each of count records.
func (m move) slide(records []float64, stride, width, count int) {
	first, second, weight := m.source(0, count)
	for k := range count {
		// Without a stretch, each node blends as the one before it did.
		if k > 0 && m.stretch == 1 && m.grid == nil && second < count-1 {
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
	p, solution := s.job.Problem, s.job.Solution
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
	s.setFreeInitialValues(solution.Point, p.State(solution.Point, 0))
}
