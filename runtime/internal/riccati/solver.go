// Package riccati solves the quadratic problem of a Newton step, which
// [kernel.Riccati] states, in time linear in the number of steps.
//
// A weight on an input may be of any size. A weight w on a state or a row
// enters the cost-to-go and cancels there again, which leaves an error of about
// w·1e-16 in the curvature of the nodes before it.
package riccati

import (
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Solver holds one factorisation. It allocates only in [New].
type Solver struct {
	problem *nlp.Problem
	stages  [3]stage
	frames  [3]kernel.Frame
}

// stage is the three passes of [kernel.Riccati], generated or general.
type stage interface {
	// factor reports whether all pivots were positive.
	factor(f *kernel.Frame, nodes int) bool
	backward(f *kernel.Frame, nodes int)
	forward(f *kernel.Frame, nodes int)
}

// New returns a solver for a problem's sizes and sparsity.
func New(p *nlp.Problem) *Solver {
	s := &Solver{problem: p}
	var factorAt [4]int
	for i := range p.Stages {
		var size int
		if described := &p.Stages[i]; described.Riccati != nil {
			s.stages[i], size = newUnrolled(p, described.Riccati), described.Riccati.FactorSize
		} else {
			r := newRecursion(p, i)
			s.stages[i], size = r, r.size
		}
		factorAt[i+1] = factorAt[i] + size*p.Stages[i].Nodes
	}
	factor, feed := make([]float64, factorAt[len(p.Stages)]), p.NewPoint()
	pivots, scratch := make([]float64, max(p.Steps, 1)), make([]float64, p.Model.Scratch)
	for i := range s.frames {
		s.frames[i] = kernel.Frame{
			Factor: factor[factorAt[i]:], Feed: feed[p.Stages[i].PointAt:], Out: pivots, Scratch: scratch,
		}
	}
	return s
}

// Factor factorises the problem with d's Jacobian and Hessian and a point
// vector of weights. It reports whether the problem is strictly convex, which
// is when every input's pivot is positive. The Jacobian must stay as it is
// until the last call of Solve.
func (s *Solver) Factor(d *nlp.Derivatives, weight []float64) bool {
	for i := nlp.End; i >= nlp.Start; i-- {
		described, f := &s.problem.Stages[i], &s.frames[i]
		f.Jacobian, f.Hessian, f.Weight = d.Jacobian[i], d.Hessian[i], weight[described.PointAt:]
		if !s.stages[i].factor(f, described.Nodes) {
			return false
		}
	}
	return true
}

// Solve fills step and costateStep, any number of times after a successful
// Factor. rhs and step are point vectors, defect and costateStep state vectors.
func (s *Solver) Solve(rhs, defect, step, costateStep []float64) {
	for i := nlp.End; i >= nlp.Start; i-- {
		described, f := &s.problem.Stages[i], &s.frames[i]
		f.RHS, f.Defect = rhs[described.PointAt:], defect[described.NextAt:]
		f.Step, f.CostateStep = step[described.PointAt:], costateStep[described.CostateAt:]
		s.stages[i].backward(f, described.Nodes)
	}
	for i, passes := range s.stages {
		passes.forward(&s.frames[i], s.problem.Stages[i].Nodes)
	}
}

// unrolled runs the kernels that were generated for a small model.
type unrolled struct{ Factor, Backward, Forward kernel.Func }

func newUnrolled(p *nlp.Problem, r *kernel.Riccati) unrolled {
	return unrolled{p.Choose(r.Factor, r.FusedFactor), p.Choose(r.Backward, r.FusedBackward), p.Choose(r.Forward, r.FusedForward)}
}

func (u unrolled) factor(f *kernel.Frame, nodes int) bool {
	u.Factor(f, nodes)
	for _, pivot := range f.Out[:nodes] {
		if !(pivot > 0) {
			return false
		}
	}
	return true
}

func (u unrolled) backward(f *kernel.Frame, nodes int) { u.Backward(f, nodes) }
func (u unrolled) forward(f *kernel.Frame, nodes int)  { u.Forward(f, nodes) }
