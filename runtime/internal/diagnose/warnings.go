package diagnose

import (
	"fmt"
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Warnings returns what the author should know beside the status.
func (s *Scene) Warnings(status runtime.Status) []string {
	warnings := s.brokenAtStart()
	if status.Solved() {
		warnings = slices.Concat(warnings, s.timesOnBounds(), s.vanishedPhases())
	}
	if status == runtime.Feasible || status == runtime.Stalled || status == runtime.IterationLimit {
		if kink, found := s.kink(); found {
			warnings = append(warnings, "the solver stopped on "+kink)
		}
	}
	return warnings
}

// brokenAtStart names the hard path constraints that were skipped at node 0 and do not hold there.
func (s *Scene) brokenAtStart() []string {
	var warnings []string
	path := &s.eval.Stages[nlp.Path]
	for j := range path.Conditions {
		c := &path.Conditions[j]
		l := nlp.Limit{At: int32(path.PointAt + c.Slot), Side: c.Side, Value: path.Limit[2*j], Weight: path.Limit[2*j+1]}
		if amount := math.Abs(c.Scale) * l.Excess(s.point); c.Decided && l.Hard() && amount > s.feasTol {
			warnings = append(warnings, fmt.Sprintf("%s is broken by %.3g at the start, %s, where nothing can change it; it is enforced from the next node on",
				s.constraintName(c), amount, s.atNode(0)))
		}
	}
	return warnings
}

// timesOnBounds names the params that set the horizon and end on a bound.
func (s *Scene) timesOnBounds() []string {
	if !s.model.FreeTime {
		return nil
	}
	var warnings []string
	e := s.eval
	for j := range kernel.Scalars(s.model.Params) {
		moved := slices.Clone(s.point)
		moved[j] += 1 + math.Abs(moved[j])
		if e.StepLength(moved) == e.StepLength(s.point) || e.Lower[j] == e.Upper[j] {
			continue
		}
		name, x := s.model.Start.Names[j], s.point[j]
		for _, bound := range [...]struct {
			side  string
			value float64
			by    int32
		}{{"lower", e.Lower[j], e.LowerBy[j]}, {"upper", e.Upper[j], e.UpperBy[j]}} {
			if !(math.Abs(x-bound.value) <= 1e-6*max(1, math.Abs(x))) {
				continue
			}
			c, _, _ := e.Locate(int(bound.by))
			if implied := s.model.Constraints[c.Constraint].Implied; implied && e.StepLength(s.point)*float64(e.Steps) > 1e-6*max(1, math.Abs(x)) {
				continue // a phase's end, or a fixed time
			} else if implied {
				warnings = append(warnings, fmt.Sprintf("the horizon has shrunk to nothing, with %s = %.3g; an end condition may be missing",
					name, x))
			} else {
				warnings = append(warnings, fmt.Sprintf("the free time %s ends on its %s bound, %.6g, set by %s; widen it unless that is meant",
					name, bound.side, bound.value, s.constraintName(c)))
			}
		}
	}
	return warnings
}

func (s *Scene) vanishedPhases() (warnings []string) {
	if s.model.Grid == nil || len(s.model.Grid.Phases) == 1 {
		return nil
	}
	times := s.eval.Boundaries(s.point)
	for j, phase := range s.model.Grid.Phases {
		if phase.Name != "" && times[j+1]-times[j] <= 1e-5*(times[len(times)-1]-times[0]) {
			warnings = append(warnings, "the phase "+withLine(phase.Name, phase.Line)+" has shrunk to nothing")
		}
	}
	return warnings
}
