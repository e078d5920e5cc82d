package check

import (
	"fmt"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/vec"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// node is one node of the horizon with arrays of its own.
type node struct {
	frame kernel.Frame
	*nlp.Stage
	model *kernel.Model
	// place says where the node is, such as "node 7".
	place string
}

func newNode(p *nlp.Problem, stage, k int) *node {
	s := &p.Stages[stage]
	n := &node{frame: p.NewFrame(s.Stage, 1), Stage: s, model: p.Model, place: "the start"}
	if stage != nlp.Start {
		n.place = nodePlace(s.FirstNode + k)
	}
	copy(n.frame.Node, p.Node[(s.FirstNode+k)*p.NodeWidth():][:p.NodeWidth()])
	n.Prepare(&n.frame, 1)
	return n
}

func nodePlace(k int) string { return fmt.Sprintf("node %d", k) }

// costates are the multipliers of the next state.
func (n *node) costates() []float64 { return n.frame.Costate[n.States:][:n.Next] }

// outputs is the number of results of Values: the next state, the rows and the cost.
func (n *node) outputs() int { return n.Next + n.Rows + 1 }

func (n *node) values(results []float64) {
	n.Values(&n.frame, 1)
	copy(results, n.frame.Next[:n.Next])
	copy(results[n.Next:], n.frame.Point[n.Variables():n.Width()])
	results[n.outputs()-1] = n.frame.Cost[0]
}

// hamiltonian is H after a call of Values.
func (n *node) hamiltonian() float64 {
	return n.frame.CostWeight[0]*n.frame.Cost[0] + dot(n.costates(), n.frame.Next) + dot(n.frame.Multiplier[:n.Width()], n.frame.Point)
}

func (n *node) finite() bool {
	results := make([]float64, n.outputs())
	n.values(results)
	return nlp.AllFinite(results)
}

// dot is portable, so that the check does not rest on vector code.
func dot(a, b []float64) float64 { return vec.NewUnit(true).Dot(a, b) }

// outputName names a result of values.
func (n *node) outputName(i int) string {
	switch next := n.Next; {
	case i < next && n.States == 0:
		return "first " + n.model.Path.Names[i]
	case i < next:
		return "next " + n.Names[i]
	case i < next+n.Rows:
		slot := n.Variables() + i - next
		c := n.Conditions[slices.IndexFunc(n.Conditions, func(c kernel.Condition) bool { return c.Slot == slot })]
		constraint := n.model.Constraints[c.Constraint]
		if constraint.Elements > 1 {
			return fmt.Sprintf("element %d of the constraint on line %d", c.Element+1, constraint.Line)
		}
		return fmt.Sprintf("the constraint on line %d", constraint.Line)
	}
	return "cost"
}

func (n *node) slopeName(output, variable int) string {
	return fmt.Sprintf("∂(%s)/∂%s", n.outputName(output), n.Names[variable])
}

func (n *node) curvatureName(i, j int) string {
	return fmt.Sprintf("∂²H/∂%s∂%s", n.Names[max(i, j)], n.Names[min(i, j)])
}
