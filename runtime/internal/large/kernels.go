package large

import "github.com/ocpc/ocpc/runtime/kernel"

func (w *worker) values(f *kernel.Frame, first, count int) {
	w.advance(f, first, count, f.Next[first*w.own.Next:])
}

func (w *worker) forward(f *kernel.Frame, _, nodes int) {
	for k := range nodes {
		w.advance(f, k, 1, f.Point[(k+1)*w.own.Width():])
	}
}

func (w *worker) advance(f *kernel.Frame, first, count int, next []float64) {
	g := w.enter(f, first)
	g.Next, g.Cost = next, f.Cost[first:]
	w.own.Values(g, count)
	w.stepper.integrate(f, first, count, false)
	for k := range count {
		change := w.change.at(0, k)
		addScaled(next[k*w.own.Next:][:w.states], 1, change)
		f.Cost[first+k] += change[w.states]
	}
}

// slopesOf writes the gradients of some nodes' Hamiltonians and costs.
func (w *worker) slopesOf(f *kernel.Frame, first, count int, gradient, costGradient []float64) {
	g, own := w.enter(f, first), w.own
	g.Costate, g.Multiplier = f.Costate[first*own.States:], f.Multiplier[first*own.Width():]
	g.Gradient, g.CostGradient, g.Jacobian, g.Hessian = gradient, costGradient, w.ownJacobian, w.ownHessian
	for k := range count {
		clear(costGradient[k*own.Width():][:own.Variables()])
	}
	own.Derivatives(g, count)
	w.stepper.integrate(f, first, count, true)
	for k := range count {
		w.stepper.pullBack(k, f.Costate[(first+k+1)*own.States:], f.CostWeight[0])
		addScaled(gradient[k*own.Width():][:own.Variables()], 1, w.pulls.gradient)
		addScaled(costGradient[k*own.Width():][:own.Variables()], 1, w.costPulls.gradient)
	}
}

func (w *worker) derivatives(f *kernel.Frame, first, count int) {
	w.slopesOf(f, first, count, f.Gradient[first*w.own.Width():], f.CostGradient[first*w.own.Width():])
	for sample, g := 0, &w.frame; sample < w.samples(); sample++ {
		g.Point, g.Multiplier, g.Hessian = w.points.all(sample), w.weights.all(sample), w.curvatures.all(sample)
		w.rates.Curvature(g, count)
	}
	for k := range count {
		node, path := first+k, w.path
		receipt := f.Tape[min(len(f.Tape), node*path.Tape):min(len(f.Tape), (node+1)*path.Tape)]
		w.writeMatrices(k, f.Jacobian[node*len(path.Jacobian):][:len(path.Jacobian)], f.Hessian[node*len(path.Hessian):][:len(path.Hessian)], receipt)
	}
}

func (w *worker) backward(f *kernel.Frame, _, nodes int) {
	own := w.own
	for k := nodes - 1; k >= 0; k-- {
		gradient := w.spare[:own.Width()]
		w.slopesOf(f, k, 1, gradient, w.spare[own.Width():])
		copy(f.Costate[k*own.States:], gradient[:own.States])
		copy(f.Gradient[k*own.Width()+own.States:], gradient[own.States:own.Variables()])
	}
}

// sensitivities is the length of a node's record of them.
func (in *integrator) sensitivities() int {
	return len(in.generated.DataDefaults) + 3*len(in.generated.SeriesLists)
}

func (w *worker) sensitivity(f *kernel.Frame, _, nodes int) {
	w.own.Sensitivity(f, nodes)
	size, nodeWidth := w.sensitivities(), 1+len(w.generated.SeriesLists)+w.generated.Fields
	for k := range nodes {
		w.stepper.integrate(f, k, 1, true)
		w.stepper.pullBack(0, f.Costate[(k+1)*w.own.States:], 1)
		for sample, g := 0, &w.frame; sample < w.samples(); sample++ {
			g.Node, g.Point, g.Multiplier, g.Out = f.Node[k*nodeWidth:], w.points.all(sample), w.weights.all(sample), w.spare
			w.rates.Sensitivity(g, 1)
			addScaled(f.Out[k*size:][:size], 1, w.spare)
		}
	}
}
