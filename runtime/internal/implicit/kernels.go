package implicit

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// The kernels point their caller's frame at one node after another, since a frame of their own would have to be allocated.

// enter points the frame at node k, and returns that node's record and tape.
func (s *step) enter(whole *kernel.Frame, k int) (record, tape []float64) {
	s.f.Node, s.f.Timed = whole.Node[k*s.nodeWidth:], whole.Timed[k*s.own.Timed:]
	if len(whole.Tape) >= (k+1)*s.path.Tape {
		tape = whole.Tape[k*s.path.Tape:][:s.path.Tape]
	}
	return whole.Point[k*s.own.Width():], tape
}

func (in *integrator) values(f *kernel.Frame, nodes int) { in.advance(f, nodes, f.Next, in.own.Next) }

func (in *integrator) forward(f *kernel.Frame, nodes int) {
	in.advance(f, nodes, f.Point[in.own.Width():], in.own.Width())
}

func (in *integrator) advance(f *kernel.Frame, nodes int, next []float64, stride int) {
	var s step
	whole := *f
	s.open(in, f)
	for k := range nodes {
		record, tape := s.enter(&whole, k)
		f.Point, f.Next, f.Cost = record, s.ownNext, whole.Cost[k:]
		in.own.Values(f, 1)
		cost := s.integrate(record, tape)
		whole.Cost[k] += cost
		for r := range in.states {
			if s.ownNext[r] -= s.start[r]; in.isAlgebraic(r) {
				s.ownNext[r] = 0
			}
			if s.ownNext[r] += s.state(in.substeps, r); math.IsNaN(cost) {
				s.ownNext[r] = cost
			}
		}
		copy(next[k*stride:], s.ownNext)
	}
	*f = whole
}

// slopesOf writes the gradient of node k's Hamiltonian, and reports whether the step has one.
func (s *step) slopesOf(whole *kernel.Frame, k int, gradient, costGradient []float64) bool {
	f, own := s.f, s.own
	record, tape := s.enter(whole, k)
	costate := whole.Costate[(k+1)*own.States:][:s.states]
	f.Point, f.Costate, f.Multiplier = record, whole.Costate[k*own.States:], whole.Multiplier[k*own.Width():]
	f.Gradient, f.CostGradient, f.Jacobian, f.Hessian = gradient, costGradient, s.ownJacobian, s.ownHessian
	clear(costGradient[:own.Variables()])
	own.Derivatives(f, 1)
	if math.IsNaN(s.integrate(record, tape)) || !s.adjoint(costate, whole.CostWeight[0]) {
		nlp.Fill(gradient[:own.Variables()], math.NaN())
		return false
	}
	addScaled(gradient[:s.states], -1, costate)
	addScaled(gradient[:own.Variables()], 1, s.gradient)
	return true
}

func (in *integrator) derivatives(f *kernel.Frame, nodes int) {
	var s step
	whole, path := *f, in.path
	s.open(in, f)
	for k := range nodes {
		jacobian, hessian := whole.Jacobian[k*len(path.Jacobian):][:len(path.Jacobian)], whole.Hessian[k*len(path.Hessian):][:len(path.Hessian)]
		costGradient := whole.CostGradient[k*path.Width():]
		if !s.slopesOf(&whole, k, whole.Gradient[k*path.Width():], costGradient) {
			nlp.Fill(jacobian, math.NaN())
			continue
		}
		s.differentiate(costGradient)
		s.gather(hessian, path.Hessian, in.own.Hessian, s.ownHessian)
		clear(s.dense)
		for r := range in.states {
			s.dense[r*len(s.start)+r] = -1
		}
		for n, e := range in.own.Jacobian {
			s.dense[int(e.Row)*len(s.start)+int(e.Column)] += s.ownJacobian[n]
		}
		addScaled(s.dense[:len(s.tangent)], 1, s.tangent)
		s.gather(jacobian, path.Jacobian, nil, nil)
	}
	*f = whole
}

func (in *integrator) backward(f *kernel.Frame, nodes int) {
	var s step
	whole, own := *f, in.own
	s.open(in, f)
	for k := nodes - 1; k >= 0; k-- {
		gradient := s.product[:own.Variables()]
		s.slopesOf(&whole, k, gradient, s.dense)
		copy(whole.Costate[k*own.States:], gradient[:own.States])
		copy(whole.Gradient[k*own.Width()+own.States:], gradient[own.States:])
	}
	*f = whole
}

func (in *integrator) sensitivity(f *kernel.Frame, nodes int) {
	var s step
	whole := *f
	s.open(in, f)
	in.ownSensitivity(f, nodes)
	for k := range nodes {
		record, _ := s.enter(&whole, k)
		out := whole.Out[k*len(s.out):][:len(s.out)]
		if math.IsNaN(s.integrate(record, nil)) || !s.adjoint(whole.Costate[(k+1)*in.own.States:], 1) {
			nlp.Fill(out, math.NaN())
			continue
		}
		for i := range in.substeps * len(in.c) {
			s.visit(i/len(in.c), i%len(in.c), s.length)
			f.Multiplier, f.Out = s.weightsAt(i/len(in.c), i%len(in.c)), s.out
			in.rates.Sensitivity(f, 1)
			addScaled(out, 1, s.out)
		}
	}
	*f = whole
}
