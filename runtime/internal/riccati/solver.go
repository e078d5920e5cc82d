// Package riccati solves the quadratic problem of a Newton step, which
// [kernel.Riccati] states, in whichever way takes the fewest operations.
//
// A weight on an input may be of any size. A weight w on a state or a row
// enters the cost-to-go and cancels there again, which leaves an error of about
// w·1e-16 in the curvature of the nodes before it.
package riccati

import (
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Solver holds one factorisation.
type Solver interface {
	// Factor factorises the problem with d's Jacobian and Hessian and a point
	// vector of weights. It reports whether the problem is strictly convex, which
	// is when every input's pivot is positive. The derivatives must stay as they are
	// until the last call of Solve.
	Factor(d *nlp.Derivatives, weight []float64) bool
	// Solve fills step and costateStep, any number of times after a successful
	// Factor. rhs and step are point vectors, defect and costateStep state vectors.
	// It is quicker if costateStep is nil, and if the defect is that of the call before.
	Solve(rhs, defect, step, costateStep []float64)
}

// New returns a solver for a problem's sizes and sparsity.
func New(p *nlp.Problem) Solver {
	switch {
	case p.Model.Path.Riccati != nil:
		return newUnrolled(p)
	case p.Idle != nil:
		return NewTrimmed(p)
	case condensingPays(p.Model, p.Steps):
		return newOrdered(p, func(p *nlp.Problem) Solver { return newCondensed(p) })
	}
	return newOrdered(p, func(p *nlp.Problem) Solver { return newRecursion(p) })
}

// unrolled runs the kernels that were generated for a small model.
type unrolled struct {
	problem *nlp.Problem
	stages  [3]struct{ factor, backward, forward kernel.Func }
	frames  [3]kernel.Frame
	// unwanted takes the costates when the caller does not.
	unwanted []float64
}

func newUnrolled(p *nlp.Problem) *unrolled {
	u := &unrolled{problem: p, unwanted: p.NewStates()}
	var factorAt [4]int
	for i := range p.Stages {
		r, s := p.Stages[i].Riccati, &u.stages[i]
		s.factor, s.backward, s.forward = p.Choose(r.Factor, r.FusedFactor), p.Choose(r.Backward, r.FusedBackward), p.Choose(r.Forward, r.FusedForward)
		factorAt[i+1] = factorAt[i] + r.FactorSize*p.Stages[i].Nodes
	}
	factor, feed := make([]float64, factorAt[len(p.Stages)]), p.NewPoint()
	pivots, scratch := make([]float64, max(p.Steps, 1)), make([]float64, p.Model.Scratch)
	for i := range u.frames {
		u.frames[i] = kernel.Frame{
			Factor: factor[factorAt[i]:], Feed: feed[p.Stages[i].PointAt:], Out: pivots, Scratch: scratch,
		}
	}
	return u
}

func (u *unrolled) Factor(d *nlp.Derivatives, weight []float64) bool {
	for i := nlp.End; i >= nlp.Start; i-- {
		described, f := &u.problem.Stages[i], &u.frames[i]
		f.Jacobian, f.Hessian, f.Weight = d.Jacobian[i], d.Hessian[i], weight[described.PointAt:]
		u.stages[i].factor(f, described.Nodes)
		for _, pivot := range f.Out[:described.Nodes] {
			if !(pivot > 0) {
				return false
			}
		}
	}
	return true
}

func (u *unrolled) Solve(rhs, defect, step, costateStep []float64) {
	if costateStep == nil {
		costateStep = u.unwanted
	}
	for i := nlp.End; i >= nlp.Start; i-- {
		described, f := &u.problem.Stages[i], &u.frames[i]
		f.RHS, f.Defect = rhs[described.PointAt:], defect[described.NextAt:]
		f.Step, f.CostateStep = step[described.PointAt:], costateStep[described.CostateAt:]
		u.stages[i].backward(f, described.Nodes)
	}
	for i := range u.stages {
		u.stages[i].forward(&u.frames[i], u.problem.Stages[i].Nodes)
	}
}
