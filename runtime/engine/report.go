package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Report returns the last solve's full result.
func (s *Solver) Report() *runtime.Report {
	model, steps := s.Model(), s.Steps()
	r := &runtime.Report{
		Result: s.result, Model: model.Name, Clock: model.Clock,
		States: columns(model.States, steps+1, s.State), Costates: columns(model.States, steps+1, s.Costate),
		Controls: columns(model.Controls, steps, s.Control),
		Params:   columns(model.Params, 1, func(int) []float64 { return s.Params() }),
	}
	r.History = slices.Clone(r.History)
	for k := range steps + 1 {
		r.Time = append(r.Time, s.Time(k))
	}
	if model.Ramps != nil {
		r.ControlEnds = columns(model.Controls, steps, s.ControlEnd)
	}
	r.Algebraics, r.Phases = columns(model.Algebraics, steps+1, s.Algebraic), s.phases(r.Time)
	r.Bounds = append(s.bounds(r.States, func(i, k int) int { return s.job.StateAt(k) + i }), s.bounds(r.Controls, func(j, k int) int {
		k, _ = s.movingStep(k)
		return s.job.StateAt(k) + s.job.Ramp(j).End
	})...)
	r.Constraints = s.constraintReports(r.Time)
	s.addLets(r)
	s.addData(r)
	if s.current {
		if optima := s.run.Optima; optima != nil {
			r.Optima = &runtime.Optima{Starts: optima.Starts, Agreed: optima.Agreed, Others: slices.Clone(optima.Others)}
		}
		status := r.Status
		if status == runtime.IterationLimit && s.options.RealTime > 0 && r.Usable {
			status = runtime.TimeLimit // such a step stops by design, and not on a kink
		}
		r.Warnings = slices.Concat(s.job.Notes, s.scene().Warnings(status))
		if len(model.Integers) > 0 && r.Status.Solved() {
			r.Relaxation = &runtime.Relaxation{
				Objective: s.sign() * s.job.Relaxed, Gap: max(0, s.job.Cost-s.job.Relaxed) / max(math.Abs(s.job.Cost), 1e-12), Bound: s.job.IsConvex(),
			}
		}
		if s.job.Estimate != nil {
			r.Accuracy = s.Verify()
		}
	}
	return r
}

func (s *Solver) phases(times []float64) (phases []runtime.Phase) {
	if grid := s.Model().Grid; grid == nil || grid.Phases[0].Name == "" {
		return nil
	}
	for k, phase := range s.job.Phase {
		if int(phase) == len(phases) {
			phases = append(phases, runtime.Phase{Name: s.Model().Grid.Phases[phase].Name, Start: times[k], FirstNode: k})
		}
		phases[phase].End, phases[phase].LastNode = times[k], k
	}
	return phases
}

func columns(variables []kernel.Variable, length int, record func(k int) []float64) []runtime.Column {
	var list []runtime.Column
	var places []int
	for _, variable := range variables {
		for i, name := range variable.ScalarNames() {
			list, places = append(list, runtime.Column{Name: name, Values: make([]float64, length)}), append(places, variable.Offset+i)
		}
	}
	for k := 0; k < length && list != nil; k++ {
		values := record(k)
		for i, place := range places {
			list[i].Values[k] = values[place]
		}
	}
	return list
}

// bounds returns the hard limits on the columns, given where each has its value at a node in a point.
func (s *Solver) bounds(columns []runtime.Column, place func(column, k int) int) []runtime.Bound {
	var bounds []runtime.Bound
	for i, column := range columns {
		bound := runtime.Bound{Name: column.Name}
		for k := range column.Values {
			at := place(i, k)
			bound.Lower, bound.Upper = append(bound.Lower, s.job.Lower[at]), append(bound.Upper, s.job.Upper[at])
			if s.holdsOnce(s.job.Lower[at], s.job.LowerBy[at]) || s.holdsOnce(s.job.Upper[at], s.job.UpperBy[at]) {
				bound.Once = append(bound.Once, k)
			}
		}
		if isLimited(bound) {
			bounds = append(bounds, bound)
		}
	}
	return bounds
}

func isLimited(b runtime.Bound) bool {
	return slices.ContainsFunc(b.Lower, nlp.IsFinite) || slices.ContainsFunc(b.Upper, nlp.IsFinite)
}

// holdsOnce reports whether a limit comes from a constraint at one time, such as an end condition.
func (s *Solver) holdsOnce(limit float64, index int32) bool {
	if !nlp.IsFinite(limit) {
		return false
	}
	c, _, _ := s.job.Locate(int(index))
	return !s.Model().Constraints[c.Constraint].Path
}

func (s *Solver) constraintReports(times []float64) []runtime.ConstraintReport {
	model := s.Model()
	spans := make([]float64, len(times))
	for k := range spans {
		spans[k] = cmp.Or(s.job.Clock(s.job.Solution.Point, k, kernel.ClockSpan), s.job.StepLength(s.job.Solution.Point))
	}
	reports, firstOf := blankReports(model, func(c kernel.Constraint) bool { return !c.Implied })
	for i := range s.job.Stages {
		stage := &s.job.Stages[i]
		for j, c := range stage.Conditions {
			if !model.Constraints[c.Constraint].Implied {
				s.describeCondition(&reports[firstOf[c.Constraint]+c.Element], stage, j, times, spans)
			}
		}
	}
	for i := range reports {
		if math.IsNaN(reports[i].Time) {
			reports[i].Time = times[0]
		}
	}
	return reports
}

// blankReports has a report for each scalar of the wanted constraints, and says where those of each constraint begin.
func blankReports(model *kernel.Model, wanted func(kernel.Constraint) bool) (reports []runtime.ConstraintReport, firstOf []int) {
	for _, c := range model.Constraints {
		firstOf = append(firstOf, len(reports))
		for element := 0; element < c.Elements && wanted(c); element++ {
			report := runtime.ConstraintReport{Label: c.Label, Text: c.Text, Line: c.Line, Time: math.NaN()}
			if c.Elements > 1 {
				report.Element = element + 1
			}
			reports = append(reports, report)
		}
	}
	return reports, firstOf
}

// describeCondition adds condition j of a stage, at all its nodes, to its constraint's report.
func (s *Solver) describeCondition(report *runtime.ConstraintReport, stage *nlp.Stage, j int, times, spans []float64) {
	c := &stage.Conditions[j]
	onPath := s.Model().Constraints[c.Constraint].Path
	report.Soft = c.Soft
	for k := range stage.Nodes {
		node, index := stage.FirstNode+k, k*len(stage.Conditions)+j
		h, scale := spans[node], c.Scale
		if c.TimesStep {
			scale /= h
		}
		place, multiplier := 0, s.job.Solution.Multipliers[stage.ConditionAt+index]/scale
		if onPath {
			place, multiplier = node, multiplier/h
		}
		for place >= len(report.Multipliers) {
			report.Multipliers = append(report.Multipliers, 0)
		}
		if stage.Limit[2*index+1] == 0 || c.Decided && node == 0 {
			continue
		}
		report.Multipliers[place] += multiplier
		limit := nlp.Limit{At: int32(stage.PointAt + k*stage.Width() + c.Slot), Side: c.Side, Value: stage.Limit[2*index]}
		if violation := max(0, math.Abs(scale)*limit.Excess(s.job.Solution.Point)); violation > report.Violation || math.IsNaN(report.Time) {
			report.Violation, report.Time = violation, times[node]
		}
	}
}
