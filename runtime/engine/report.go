package engine

import (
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
	r.Bounds = append(s.bounds(r.States, 0), s.bounds(r.Controls, model.Path.States)...)
	r.Constraints = s.constraintReports(r.Time)
	if s.current {
		r.Warnings = s.scene().Warnings(s.result.Status)
	}
	return r
}

func columns(variables []kernel.Variable, length int, record func(k int) []float64) []runtime.Column {
	var list []runtime.Column
	for _, variable := range variables {
		for i, name := range variable.ScalarNames() {
			values := make([]float64, length)
			for k := range values {
				values[k] = record(k)[variable.Offset+i]
			}
			list = append(list, runtime.Column{Name: name, Values: values})
		}
	}
	return list
}

// bounds returns the hard limits on the columns, which start at a slot of each node's record.
func (s *Solver) bounds(columns []runtime.Column, firstSlot int) []runtime.Bound {
	var bounds []runtime.Bound
	for i, column := range columns {
		bound := runtime.Bound{Name: column.Name}
		for k := range column.Values {
			at := s.problem.StateAt(k) + firstSlot + i
			bound.Lower, bound.Upper = append(bound.Lower, s.problem.Lower[at]), append(bound.Upper, s.problem.Upper[at])
		}
		if slices.ContainsFunc(bound.Lower, nlp.IsFinite) || slices.ContainsFunc(bound.Upper, nlp.IsFinite) {
			bounds = append(bounds, bound)
		}
	}
	return bounds
}

func (s *Solver) constraintReports(times []float64) []runtime.ConstraintReport {
	model := s.Model()
	var reports []runtime.ConstraintReport
	firstOf := make([]int, len(model.Constraints))
	for i, c := range model.Constraints {
		firstOf[i] = len(reports)
		for element := 0; element < c.Elements && !c.Implied; element++ {
			report := runtime.ConstraintReport{Label: c.Label, Text: c.Text, Line: c.Line, Time: math.NaN()}
			if c.Elements > 1 {
				report.Element = element + 1
			}
			reports = append(reports, report)
		}
	}
	for i := range s.problem.Stages {
		stage := &s.problem.Stages[i]
		for j, c := range stage.Conditions {
			if !model.Constraints[c.Constraint].Implied {
				s.describeCondition(&reports[firstOf[c.Constraint]+c.Element], stage, j, times)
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

// describeCondition adds condition j of a stage, at all its nodes, to its constraint's report.
func (s *Solver) describeCondition(report *runtime.ConstraintReport, stage *nlp.Stage, j int, times []float64) {
	c, h := &stage.Conditions[j], s.eval.StepLength(s.solution.Point)
	onPath, scale := s.Model().Constraints[c.Constraint].Path, c.Scale
	if c.TimesStep {
		scale /= h
	}
	report.Soft = c.Soft
	for k := range stage.Nodes {
		node, index := stage.FirstNode+k, k*len(stage.Conditions)+j
		place, multiplier := 0, s.solution.Multipliers[stage.ConditionAt+index]/scale
		if onPath {
			place, multiplier = node, multiplier/h
		}
		if place == len(report.Multipliers) {
			report.Multipliers = append(report.Multipliers, 0)
		}
		if stage.Limit[2*index+1] == 0 || c.Decided && node == 0 {
			continue
		}
		report.Multipliers[place] += multiplier
		limit := nlp.Limit{At: int32(stage.PointAt + k*stage.Width() + c.Slot), Side: c.Side, Value: stage.Limit[2*index]}
		if violation := max(0, math.Abs(scale)*limit.Excess(s.solution.Point)); violation > report.Violation || math.IsNaN(report.Time) {
			report.Violation, report.Time = violation, times[node]
		}
	}
}
