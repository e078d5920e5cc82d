package verify

import (
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// StepError is what integrating one step again, from the solution's state, shows.
type StepError struct {
	// State is relative to that state's range, and Violation, between the nodes, to the constraint's scale.
	State, Violation float64
	// Cost is the step's share of the objective's error, to first order.
	Cost float64
}

// localParts is how finely a step is taken again. A parabola's top is then missed by 3% at most.
const localParts = 6

// Steps returns the error of each step of a solution in continuous time, and the worst ones in the model's units.
func Steps(p *nlp.Problem, solution *nlp.Solution) ([]StepError, *runtime.Accuracy) {
	v, errors, worst := newVerifier(p, solution), make([]StepError, p.Steps), &runtime.Accuracy{}
	if v == nil {
		return errors, worst
	}
	path, ranges, scales := &p.Model.Path, v.ranges(), v.constraintScales()
	s, record, reached := newStepper(p, localParts), make([]float64, path.Width()), make([]float64, path.Next)
	between := make([]breach, len(path.Conditions))
	for k := range p.Steps {
		e := &errors[k]
		copy(record, v.point[p.StateAt(k):])
		clear(between)
		e.Cost = s.step(k, record, reached, func(fraction float64, f *kernel.Frame) { v.watchBetween(between, k, fraction, f) }) - v.eval.Costs[k+1]
		for i, x := range reached[:p.Model.Flowing] {
			gap := x - v.next[(k+1)*path.States+i]
			e.State, e.Cost = max(e.State, math.Abs(gap)/ranges[i]), e.Cost+v.costate[(k+1)*path.States+i]*gap
			if math.Abs(gap) > worst.StateError {
				worst.StateError, worst.State = math.Abs(gap), path.Names[i]
			}
		}
		for j, b := range between {
			if e.Violation = max(e.Violation, b.amount/scales[j]); b.amount > worst.Violation {
				worst.Violation, worst.Constraint, worst.Time = b.amount, v.name(b), v.eval.Time(v.point, b.position)
			}
		}
		if !nlp.IsFinite(e.State + e.Violation + e.Cost) {
			*e = StepError{State: math.Inf(1)}
		}
	}
	return errors, worst
}

func (v *verifier) extent(slot, nodes int) float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for k := range nodes {
		x := v.point[v.eval.StateAt(k)+slot]
		low, high = min(low, x), max(high, x)
	}
	return high - low
}

// ranges do not fall below what rounding and the solver leave of a state that stands still.
func (v *verifier) ranges() []float64 {
	ranges := make([]float64, len(v.scales))
	for i, size := range v.scales {
		ranges[i] = max(v.extent(i, v.eval.Steps+1), min(size, max(1e-6*size, 1e-6)))
	}
	return ranges
}

// constraintScales has, for each path condition, the range of its value or its limit, in the units as written.
func (v *verifier) constraintScales() []float64 {
	path := &v.eval.Stages[nlp.Path]
	scales, sizes := make([]float64, len(path.Conditions)), []float64(nil)
	for j, c := range path.Conditions {
		scale := v.extent(c.Slot, path.Nodes)
		if limit := math.Abs(path.Limit[2*j]); nlp.IsFinite(limit) {
			scale = max(scale, limit)
		}
		if c.Slot >= path.Variables() && c.Extent != kernel.AtNode {
			if sizes == nil {
				sizes = v.sizes()[path.Stage]
			}
			if c.Side == kernel.Equal || scale < 1e-3*sizes[c.Slot] {
				scale = sizes[c.Slot] // a row that stays on its limit has no range
			}
		}
		scales[j] = math.Abs(c.Scale) * max(scale, 1e-6)
	}
	return scales
}
