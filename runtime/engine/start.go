package engine

import (
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// StartFrom makes the next solve start from a report's params, controls and
// states, stretched to this grid. What it lacks comes from the model's guess.
func (s *Solver) StartFrom(report *runtime.Report) error {
	if report == nil {
		return &runtime.OptionError{Option: "guess", Reason: "is missing"}
	}
	model := s.Model()
	params, states, controls := match(model.Params, report.Params), match(model.States, report.States), match(model.Controls, report.Controls)
	ends, algebraics := match(model.Controls, report.ControlEnds), match(model.Algebraics, report.Algebraics)
	all := slices.Concat(params, states, controls, ends, algebraics)
	if !slices.ContainsFunc(all, func(values []float64) bool { return len(values) > 0 }) {
		return &runtime.OptionError{Option: "guess", Reason: "has none of this model's states, controls or params"}
	}
	if slices.ContainsFunc(all, func(values []float64) bool { return !nlp.AllFinite(values) }) {
		return &runtime.OptionError{Option: "guess", Reason: "has values that are not finite; it may come from a failed solve"}
	}
	s.ColdStart()
	if err := s.prepare(); err != nil {
		return err
	}
	job := s.job
	point, given := job.Solution.Point, slices.Clone(model.Path.Guessed)
	job.Guess(point)
	for i, values := range params {
		if len(values) > 0 {
			point[i] = values[0]
		}
	}
	job.GuessPath(point)
	saved := savedGrids{report: report, to: job.Problem, byNodes: map[int]*nlp.Grid{}}
	for k := range job.Steps + 1 {
		for i, values := range states {
			if len(values) > 0 {
				job.State(point, k)[i], given[i] = saved.atNode(values, k), true
			}
		}
		for i, values := range algebraics {
			if len(values) > 0 && k < job.Steps {
				point[job.StateAt(k)+model.AlgebraicInput+i] = saved.atNode(values, k)
			}
		}
		for j, values := range controls {
			if len(values) > 0 && k < job.Steps {
				start, end := saved.overStep(values, ends[j], k)
				if ramp := job.Ramp(j); ramp.Start == ramp.End {
					start = (start + end) / 2
				}
				s.setControl(point, k, j, start, end)
			}
		}
	}
	s.setFreeInitialValues(point, job.State(point, 0))
	job.Clip(point)
	job.Complete(point, s.trial.next, given)
	job.Solution.Warmth = nlp.WarmPoint
	return nil
}

// savedGrids reads a report's columns on another problem's grid.
type savedGrids struct {
	report  *runtime.Report
	to      *nlp.Problem
	byNodes map[int]*nlp.Grid
}

// gridOf returns the report's grid, with its phases if the problem has the same, or else equal steps if its times do not fit.
func (s savedGrids) gridOf(nodes int) *nlp.Grid {
	if g := s.byNodes[nodes]; g != nil {
		return g
	}
	g, times, count := &nlp.Grid{Position: make([]float64, nodes), Phase: make([]int32, nodes)}, s.report.Time, int(s.to.Phase[s.to.Steps])+1
	phases := s.report.Phases
	if len(phases) != count || phases[count-1].LastNode != nodes-1 || slices.ContainsFunc(phases, func(p runtime.Phase) bool {
		return p.FirstNode < 0 || p.LastNode <= p.FirstNode || p.LastNode >= nodes
	}) {
		phases = []runtime.Phase{{LastNode: nodes - 1}}
	}
	for j, phase := range phases {
		first, last := phase.FirstNode, phase.LastNode
		for k := first; k <= last; k++ {
			fraction := float64(k-first) / float64(last-first)
			if len(times) == nodes && times[last] > times[first] {
				fraction = (times[k] - times[first]) / (times[last] - times[first])
			}
			g.Position[k] = (float64(j) + fraction) * float64(count) / float64(len(phases))
			if g.Phase[k] = int32(j); len(phases) < count {
				g.Phase[k] = int32(min(int(g.Position[k]), count-1))
			}
		}
	}
	s.byNodes[nodes] = g
	return g
}

func (s savedGrids) atNode(values []float64, k int) float64 {
	if len(values) == 1 {
		return values[0]
	}
	g, position := s.gridOf(len(values)), s.to.Position[k]
	if k > 0 && k < s.to.Steps && s.to.IsStill(k) {
		position -= 2 * nlp.Near // before a jump
	}
	step, fraction := g.Find(s.to.Phase[k], position)
	return values[step] + fraction*(values[step+1]-values[step])
}

// overStep returns a control at the ends of step k, along the saved step that has its middle.
func (s savedGrids) overStep(starts, ends []float64, k int) (start, end float64) {
	g := s.gridOf(len(starts) + 1)
	step, _ := g.Find(s.to.Phase[k], (s.to.Position[k]+s.to.Position[k+1])/2)
	if len(ends) != len(starts) {
		return starts[step], starts[step]
	}
	at := func(position float64) float64 {
		return starts[step] + min(1, max(0, (position-g.Position[step])/(g.Position[step+1]-g.Position[step])))*(ends[step]-starts[step])
	}
	return at(s.to.Position[k]), at(s.to.Position[k+1])
}

// match returns the values of each scalar among the columns, or nil for one that they lack.
func match(variables []kernel.Variable, columns []runtime.Column) [][]float64 {
	byName := map[string][]float64{}
	for _, column := range columns {
		byName[column.Name] = column.Values
	}
	var values [][]float64
	for _, variable := range variables {
		for _, name := range variable.ScalarNames() {
			values = append(values, byName[name])
		}
	}
	return values
}
