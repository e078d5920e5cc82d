package verify

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// A violation deserves advice beyond these fractions of the limit, or of the range of the limited value.
const (
	fractionOfLimit = 1e-2
	fractionOfRange = 5e-3
)

// breach is a violation of a hard condition.
type breach struct {
	constraint int
	// amount is in the units of the constraint as written, and position in steps.
	amount, position, limit float64
}

// watchBetween records the violations inside step k, from the frame of one of its parts.
func (v *verifier) watchBetween(worst []breach, k int, fraction float64, f *kernel.Frame) {
	for j, c := range v.eval.Model.Path.Conditions {
		if !v.holdsAcross[k*len(worst)+j] {
			continue
		}
		l := nlp.Limit{At: int32(c.Slot), Side: c.Side, Value: f.Limit[2*j]}
		if amount := math.Abs(c.Scale) * l.Excess(f.Point); amount > worst[j].amount {
			worst[j] = breach{c.Constraint, amount, float64(k) + fraction, math.Abs(c.Scale * l.Value)}
		}
	}
}

// findHoldsAcross marks, for each step and path condition, whether it is hard and means something inside the step.
func (v *verifier) findHoldsAcross() []bool {
	p := v.eval.Problem
	path, end := &p.Stages[nlp.Path], &p.Stages[nlp.End]
	count, stepwise := len(path.Conditions), v.stepwiseSlots()
	holds := make([]bool, p.Steps*count)
	for j, c := range path.Conditions {
		if c.Soft || stepwise[c.Slot] || c.Extent == kernel.AtNode || !p.Model.Constraints[c.Constraint].Path {
			continue
		}
		inForce := func(k int) bool { return path.Limit[2*(k*count+j)+1] != 0 }
		last := slices.IndexFunc(end.Conditions, func(d kernel.Condition) bool {
			return d.Constraint == c.Constraint && d.Element == c.Element && d.Side == c.Side
		})
		for k := range p.Steps - 1 {
			holds[k*count+j] = inForce(k) && (inForce(k+1) || c.Extent == kernel.OverStep)
		}
		holds[(p.Steps-1)*count+j] = inForce(p.Steps-1) && (last < 0 || end.Limit[2*last+1] != 0)
		first := nlp.Limit{At: int32(path.PointAt + c.Slot), Side: c.Side, Value: path.Limit[2*j]}
		if c.Decided && first.Excess(v.point) > 0 {
			holds[j] = false // no control could have kept it
		}
	}
	return holds
}

// stepwiseSlots marks the values that involve prev or a sum, and so exist only at the nodes.
// Models of later versions say that themselves.
func (v *verifier) stepwiseSlots() []bool {
	p, path := v.eval.Problem, &v.eval.Model.Path
	stepwise := make([]bool, path.Width())
	if p.Model.Version > 1 {
		return stepwise
	}
	for _, e := range path.Jacobian {
		// A param is carried as a state too, but depends on nothing else.
		if row := int(e.Row); p.Model.Flowing <= row && row < path.Next && e.Row != e.Column {
			stepwise[row] = true
		}
	}
	for _, e := range path.Jacobian {
		if row := int(e.Row) - path.Next; row >= 0 && stepwise[e.Column] {
			stepwise[path.Variables()+row] = true
		}
	}
	return stepwise
}

// worstAtNodes is the largest violation at the nodes of a trajectory.
func (v *verifier) worstAtNodes(t *trajectory) breach {
	var worst breach
	for i := range v.eval.Limits {
		l := &v.eval.Limits[i]
		if amount := l.Unit * l.Excess(t.point); l.Hard() && amount > worst.amount {
			c, _, node := v.eval.Locate(int(l.Index))
			worst = breach{constraint: c.Constraint, amount: amount, position: float64(node)}
		}
	}
	return worst
}

// worstBetween returns the largest violation between the nodes, and the largest that deserves advice.
func (v *verifier) worstBetween(t *trajectory) (worst, serious breach) {
	for j, b := range t.between {
		if b.amount > worst.amount {
			worst = b
		}
		if b.amount > max(serious.amount, v.allowance(j, b.limit)) {
			serious = b
		}
	}
	return worst, serious
}

func (v *verifier) allowance(condition int, limit float64) float64 {
	c := &v.eval.Model.Path.Conditions[condition]
	allowed := fractionOfRange * math.Abs(c.Scale) * v.extent(c.Slot, v.eval.Steps)
	switch {
	case c.Side == kernel.Equal:
		allowed = fractionOfLimit * max(1, limit) // it has no range
	case limit > 0:
		// A distance to an obstacle ranges widely, and only its limit gives the scale.
		allowed = min(max(allowed, largeError*limit), fractionOfLimit*limit)
	}
	return max(allowed, 2*v.violation)
}

// brokenShare is the largest violation at the nodes of a trajectory, over the size of the limited value along the solution.
func (v *verifier) brokenShare(t *trajectory, restarted bool) (worst float64) {
	p, point := v.eval.Problem, t.point
	if restarted {
		point = slices.Clone(point)
		for k := range p.Steps + 1 {
			copy(p.State(point, k), t.reached[k*len(v.scales):])
		}
		v.eval.Values(point, p.NewStates())
	}
	sizes := v.sizes()
	for i := range p.Limits {
		if l := &p.Limits[i]; l.Hard() {
			c, stage, _ := p.Locate(int(l.Index))
			worst = max(worst, l.Excess(point)/max(sizes[stage.Stage][c.Slot], math.Abs(l.Value)))
		}
	}
	return worst
}

// sizes has, for each slot of each stage, its largest value. For a row it is how far its variables move it, as its own value may stay 0.
func (v *verifier) sizes() map[*kernel.Stage][]float64 {
	p, sizes := v.eval.Problem, map[*kernel.Stage][]float64{}
	for i := range p.Stages {
		s := &p.Stages[i]
		size := make([]float64, s.Width())
		copy(size, v.scales[:s.States])
		for at, x := range v.point[s.PointAt:][:s.Nodes*s.Width()] {
			size[at%len(size)] = max(size[at%len(size)], math.Abs(x), leastSize)
		}
		if sizes[s.Stage] = size; s.Rows == 0 {
			continue
		}
		for _, slopes := range v.jacobians(s) {
			for n, e := range s.Jacobian {
				if int(e.Row) >= s.Next && nlp.IsFinite(slopes[n]) {
					row := &size[s.Variables()+int(e.Row)-s.Next]
					*row = max(*row, math.Abs(slopes[n])*size[e.Column])
				}
			}
		}
	}
	return sizes
}

// leastSize is the solver's own noise.
const leastSize = 1e-9
