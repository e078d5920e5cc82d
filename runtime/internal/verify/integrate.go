package verify

import (
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// trajectory is a solution integrated again, each step in several parts.
type trajectory struct {
	// point has the nodes' states and rows, and reached the state at which each step arrives.
	point, reached []float64
	cost           float64
	between        []breach // the worst of each path condition
}

// stepper integrates one step at a time.
type stepper struct {
	*nlp.Problem
	frame  kernel.Frame
	shared [][]float64 // for each part
}

func newStepper(p *nlp.Problem, parts int) *stepper {
	path := &p.Model.Path
	s := &stepper{Problem: p, frame: kernel.Frame{
		Input: slices.Clone(p.Input), Timed: make([]float64, path.Timed), Limit: make([]float64, 2*len(path.Conditions)),
		Point: make([]float64, path.Width()), Next: make([]float64, path.Next), Cost: make([]float64, 1),
		Scratch: make([]float64, p.Model.Scratch), Out: make([]float64, len(p.Model.Constraints)),
	}}
	s.frame.Input[kernel.InputParts] = float64(parts)
	for part := range parts {
		s.frame.Input[kernel.InputPart], s.frame.Shared = float64(part), make([]float64, p.Model.Shared)
		p.Model.Setup(&s.frame, 1)
		s.shared = append(s.shared, s.frame.Shared)
	}
	return s
}

// step fills the rows of node k's record and the state that it reaches, and
// returns its cost. It calls visit with the frame at the start of each later part.
func (s *stepper) step(k int, record, reached []float64, visit func(fraction float64, f *kernel.Frame)) (cost float64) {
	path, f, flowing := &s.Model.Path, &s.frame, s.Model.Flowing
	f.Node = s.Node[k*s.NodeWidth():]
	copy(f.Point, record)
	for part, shared := range s.shared {
		f.Input[kernel.InputPart], f.Shared = float64(part), shared
		path.Prepare(f, 1)
		path.Values(f, 1)
		if part == 0 {
			copy(record, f.Point)
			copy(reached, f.Next)
		} else {
			visit(float64(part)/float64(len(s.shared)), f)
		}
		cost += f.Cost[0]
		copy(f.Point[:flowing], f.Next)
	}
	copy(reached[:flowing], f.Next)
	return cost
}

// integrate follows the solution's inputs from its first state or, with
// restart, takes each step from the solution's own state.
func (v *verifier) integrate(parts int, restart bool) *trajectory {
	p, path := v.eval.Problem, &v.eval.Model.Path
	t := &trajectory{point: slices.Clone(v.point), reached: slices.Clone(v.next), between: make([]breach, len(path.Conditions))}
	s := newStepper(p, parts)
	for k := range p.Steps {
		reached := t.reached[(k+1)*path.States:][:path.States]
		t.cost += s.step(k, t.point[p.StateAt(k):][:path.Width()], reached, func(fraction float64, f *kernel.Frame) {
			v.watchBetween(t.between, k, fraction, f)
		})
		if !restart {
			copy(p.State(t.point, k+1), reached)
		}
	}
	v.eval.Values(t.point, p.NewStates())
	softCost, _ := p.Assess(t.point)
	t.cost += v.eval.Costs[0] + v.eval.Costs[p.Steps+1] + softCost
	return t
}
