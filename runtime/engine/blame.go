package engine

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/diagnose"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// contradiction is a pair of limits that cross whatever the data are.
type contradiction struct {
	status runtime.Status
	reason string
}

func (c *contradiction) Error() string { return c.reason + "; change one of the limits" }

// changedData names the data that are not at their defaults, or all if none is.
func (s *Solver) changedData() string {
	var changed, all []string
	for i, datum := range s.Model().Data {
		all = append(all, datum.Name)
		if values := s.data.fields[i]; !slices.Equal(values, s.Model().DataDefaults[datum.Offset:][:len(values)]) {
			changed = append(changed, datum.Name)
		}
	}
	if len(changed) == 0 {
		changed = all
	}
	return strings.Join(changed, ", ")
}

// blame puts an error of [nlp.Problem.Prepare] in the model's terms.
func (s *Solver) blame(p *nlp.Problem, err error) error {
	if offGrid, is := errors.AsType[*nlp.OffGridError](err); is {
		return s.blameGrid(offGrid)
	}
	if bad, is := errors.AsType[*nlp.LimitError](err); is {
		return s.blameLimit(p, bad)
	}
	return err
}

func describe(c *kernel.Constraint) string { return fmt.Sprintf("%q (line %d)", c.Text, c.Line) }

func (s *Solver) blameGrid(offGrid *nlp.OffGridError) error {
	c := &s.Model().Constraints[offGrid.Constraint]
	reason := fmt.Sprintf("the time in %s does not lie on a node of %d steps", describe(c), s.options.Steps)
	if len(c.Data) > 0 {
		return &runtime.DataError{Field: strings.Join(c.Data, ", "), Reason: reason}
	}
	return &runtime.OptionError{Option: "steps", Reason: fmt.Sprintf("%s; a multiple of %d does", reason, s.Model().Steps)}
}

func (s *Solver) blameLimit(p *nlp.Problem, bad *nlp.LimitError) error {
	model := s.Model()
	one, stage, node := p.Locate(bad.Index)
	other, _, _ := p.Locate(bad.Crosses)
	first, second := &model.Constraints[one.Constraint], &model.Constraints[other.Constraint]
	limit := func(index int) float64 { return stage.Limit[2*(index-stage.ConditionAt)] }
	reason := fmt.Sprintf("the lower limit %g in %s is above the upper limit %g", limit(bad.Index), describe(first), limit(bad.Crosses))
	status := runtime.Infeasible
	switch {
	case bad.Index == bad.Crosses:
		reason = "a limit is not finite, or a weight is negative, in " + describe(first)
		if cause := diagnose.New(nlp.NewEvaluator(p), p.NewSolution(), 0).TraceLimit(stage, node); cause != "" {
			status, reason = runtime.NotFinite, cause+", in the limit of "+describe(first)
		}
	case first != second:
		reason += " in " + describe(second)
	}
	if first.Path && len(model.Series) > 0 {
		reason += fmt.Sprintf(" at node %d", node)
	}
	names := first.Data
	if first != second {
		names = slices.Concat(names, second.Data)
	}
	if len(names) == 0 {
		return &contradiction{status, reason}
	}
	return &runtime.DataError{Field: strings.Join(names, ", "), Reason: reason}
}
