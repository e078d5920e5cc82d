package check

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// table holds a node's compiled derivatives, structural zeros included, with a
// column for each variable. Its rows are the outputs, then H twice, as the
// Derivatives and the Backward kernel differentiate it, then the gradient of H.
type table struct {
	columns [][]float64
	sizes   []float64
}

const hamiltonians = 2

func (n *node) table() table {
	outputs, variables := n.outputs(), n.Variables()
	second := outputs + hamiltonians
	t := table{sizes: make([]float64, second+variables)}
	adjoint := n.adjoint()
	n.Derivatives(&n.frame, 1)
	for j := range variables {
		column := make([]float64, len(t.sizes))
		column[outputs-1], column[outputs], column[outputs+1] = n.frame.CostGradient[j], n.frame.Gradient[j], adjoint[j]
		t.columns = append(t.columns, column)
	}
	for i, e := range n.Jacobian {
		t.columns[e.Column][e.Row] = n.frame.Jacobian[i]
	}
	for i, e := range n.Hessian {
		t.columns[e.Column][second+int(e.Row)], t.columns[e.Row][second+int(e.Column)] = n.frame.Hessian[i], n.frame.Hessian[i]
	}
	for j, column := range t.columns {
		for i, slope := range column {
			t.grow(i, slope*n.frame.Point[j])
			if i < outputs {
				t.grow(outputs, slope*n.frame.Point[j])
				t.grow(outputs+1, slope*n.frame.Point[j])
				t.grow(second+j, slope)
			}
		}
	}
	return t
}

func (t table) grow(row int, term float64) {
	if nlp.IsFinite(term) {
		t.sizes[row] += math.Abs(term)
	}
}

// adjoint returns the gradient of H by the Forward and Backward kernels.
func (n *node) adjoint() []float64 {
	n.Forward(&n.frame, 1)
	n.Backward(&n.frame, 1)
	return slices.Concat(n.frame.Costate[:n.States], n.frame.Gradient[n.States:n.Variables()])
}

// derivatives compares all of a node's first and second derivatives.
func (c *checker) derivatives(n *node) {
	t, outputs := n.table(), n.outputs()
	evaluate := func(results []float64) {
		n.values(results)
		nlp.Fill(results[outputs:][:hamiltonians], n.hamiltonian())
		n.Derivatives(&n.frame, 1)
		copy(results[outputs+hamiltonians:], n.frame.Gradient)
	}
	for j, column := range t.columns {
		probe{&n.frame.Point[j], evaluate, column, t.sizes}.compare(func(i int, v verdict) {
			switch {
			case i < outputs-1:
				c.add(Jacobian, n.place, v, func() string { return n.slopeName(i, j) })
			case i == outputs-1:
				c.add(CostGradient, n.place, v, func() string { return n.slopeName(i, j) })
			case i == outputs:
				c.add(Gradient, n.place, v, func() string { return "∂H/∂" + n.Names[j] })
			case i == outputs+1:
				c.add(Adjoint, n.place, v, func() string { return "∂H/∂" + n.Names[j] })
			default:
				c.add(Hessian, n.place, v, func() string { return n.curvatureName(i-outputs-hamiltonians, j) })
			}
		})
	}
}

// sensitivities compares the slopes of a node's Lagrangian in the data and the series.
func (c *checker) sensitivities(n *node) {
	if n.Sensitivity == nil {
		return
	}
	multipliers, violations := make([]float64, len(n.Conditions)), make([]float64, len(n.Conditions))
	n.Values(&n.frame, 1)
	size := 0.0
	for i, condition := range n.Conditions {
		limit, weight := n.frame.Limit[2*i], n.frame.Limit[2*i+1]
		if weight == 0 || !nlp.IsFinite(limit) {
			continue
		}
		multipliers[i], size = c.weight(), size+math.Abs(limit)+math.Abs(n.frame.Point[condition.Slot])
		if condition.Soft && (!condition.Decided || n.frame.Node[0] > 0) {
			violations[i] = max(0, (&nlp.Limit{At: int32(condition.Slot), Side: condition.Side, Value: limit}).Excess(n.frame.Point))
		}
	}
	frame := n.frame
	frame.Multiplier, frame.Out = multipliers, make([]float64, len(n.frame.Out))
	n.Sensitivity(&frame, 1)

	lagrangian := func(result []float64) {
		n.model.Setup(&n.frame, 1)
		n.Prepare(&n.frame, 1)
		n.Values(&n.frame, 1)
		result[0] = n.frame.Cost[0] + dot(n.costates(), n.frame.Next)
		for i, condition := range n.Conditions {
			if multipliers[i] != 0 {
				result[0] += multipliers[i] * (n.frame.Point[condition.Slot] - n.frame.Limit[2*i])
			}
			if violations[i] != 0 {
				result[0] += violations[i] * n.frame.Limit[2*i+1]
			}
		}
	}
	for _, x := range n.frame.Next {
		size += math.Abs(x)
	}
	for j, input := range n.data() {
		if nlp.IsFinite(*input.value) {
			probe{input.value, lagrangian, frame.Out[j : j+1], []float64{size}}.compare(func(_ int, v verdict) {
				c.add(Sensitivity, n.place, v, func() string { return "∂L/∂" + input.name })
			})
		}
	}
}

type datum struct {
	name  string
	value *float64
}

// data lists what [kernel.Stage.Sensitivity] differentiates in, in its order.
func (n *node) data() []datum {
	var list []datum
	add := func(variables []kernel.Variable, suffix string, values []float64) []float64 {
		for _, v := range variables {
			for _, name := range v.ScalarNames() {
				list, values = append(list, datum{name + suffix, &values[0]}), values[1:]
			}
		}
		return values
	}
	rest := add(n.model.Data, "", n.frame.Input[kernel.InputData:])
	rest = add(n.model.Series, " at the start", rest)
	add(n.model.Series, " at the end", rest)
	add(n.model.Series, "", n.frame.Node[1:])
	return list
}

// gradientSamples is how many inputs the gradient of the whole cost is compared in.
const gradientSamples = 4

// wholeGradient compares the adjoint pass over the horizon with differences of the cost.
func (c *checker) wholeGradient(point []float64) {
	e := c.eval
	if len(e.InputAt) == 0 || !nlp.IsFinite(e.Rollout(point)) || !nlp.AllFinite(point) {
		return
	}
	costate, gradient, size := e.NewStates(), e.NewPoint(), 0.0
	if e.Adjoint(point, 1, e.NewPoint(), costate, gradient); !nlp.AllFinite(costate) {
		return // an unstable model can overflow; each node's slopes are compared anyway
	}
	for k := range e.Steps + 1 {
		size += math.Abs(e.Costs[k+1])
		for i, x := range e.State(point, k) {
			size += math.Abs(x * costate[k*e.Model.Path.States+i])
		}
	}
	cost := func(result []float64) { result[0] = e.Rollout(point) }
	for sample := range gradientSamples {
		at := int(e.InputAt[min(sample, 1)*c.random.IntN(len(e.InputAt))])
		names, j, place := e.Model.Start.Names, at, "the start"
		if first, width := e.StateAt(0), e.Model.Path.Width(); at >= first {
			names, j, place = e.Model.Path.Names, (at-first)%width, nodePlace((at-first)/width)
		}
		probe{&point[at], cost, gradient[at : at+1], []float64{size}}.compare(func(_ int, v verdict) {
			c.add(Adjoint, place, v, func() string { return "∂J/∂" + names[j] })
		})
	}
}
