package explicit

import "github.com/ocpc/ocpc/runtime/kernel"

// worker has the memory for a batch of nodes.
type worker struct {
	*integrator
	// frame is what the generated kernels run on.
	frame kernel.Frame
	// from and length are where the part of the step to cover starts, and the length of a substep.
	from, length float64

	// These have a record for each sample of each node: where the rates are taken, their Jacobian, their multipliers and their Hessian.
	points, slopes, weights, curvatures table
	// rate has the rates at one sample. change has what the step has added to the states and the cost, and begun what it had as the substep began.
	rate, change, begun table
	// pulls and costPulls are the adjoints of the Hamiltonian and of the cost.
	pulls, costPulls        adjoint
	ownJacobian, ownHessian []float64
	// spare takes what the generated kernels write and nobody needs.
	spare []float64
	matrices
}

// table has a record for each node of a batch, sample by sample.
type table struct {
	values       []float64
	width, batch int
}

func (in *integrator) newTable(samples, width int) table {
	return table{make([]float64, samples*in.batch*width), width, in.batch}
}

func (t *table) all(sample int) []float64 { return t.values[sample*t.batch*t.width:] }

func (t *table) at(sample, node int) []float64 { return t.all(sample)[node*t.width:][:t.width] }

// open takes what is the same for all nodes from the caller's frame. A worker gets its memory when it is first needed.
func (w *worker) open(f *kernel.Frame) {
	if w.points.values == nil {
		variables, rates := w.own.Variables(), w.states+1
		w.points, w.weights = w.newTable(w.samples(), variables+1), w.newTable(w.samples(), rates)
		w.slopes, w.curvatures = w.newTable(w.samples(), len(w.rates.Jacobian)), w.newTable(w.samples(), len(w.rates.Hessian))
		w.rate, w.change, w.begun = w.newTable(1, rates), w.newTable(1, rates), w.newTable(1, rates)
		w.pulls, w.costPulls = w.newAdjoint(), w.newAdjoint()
		w.ownJacobian, w.ownHessian = make([]float64, w.batch*len(w.own.Jacobian)), make([]float64, w.batch*len(w.own.Hessian))
		w.spare = make([]float64, max(2*w.own.Width(), w.sensitivities()))
		w.frame.Scratch = make([]float64, w.generated.Scratch)
	}
	w.frame.Input, w.frame.Shared, w.frame.CostWeight = f.Input, f.Shared, f.CostWeight
	part, parts := f.Shared[w.rates.Part], f.Shared[w.rates.Part+1]
	w.from, w.length = part/parts, 1/(parts*float64(w.substeps))
}

// enter points the frame at a node.
func (w *worker) enter(f *kernel.Frame, k int) *kernel.Frame {
	w.frame.Timed, w.frame.Point = f.Timed[k*w.own.Timed:], f.Point[k*w.own.Width():]
	return &w.frame
}

// integrate fills points and change for some nodes, with a kernel of the rates.
func (w *worker) integrate(f *kernel.Frame, first, count int, rates kernel.Func) {
	g, n, variables := w.enter(f, first), w.states, w.own.Variables()
	records := g.Point
	clear(w.change.values[:count*w.change.width])
	for sample := range w.samples() {
		substep, stage := sample/len(w.Weights), sample%len(w.Weights)
		if stage == 0 {
			copy(w.begun.values, w.change.values[:count*w.change.width])
		}
		along := w.Fractions[stage] * w.length
		for k := range count {
			record, point := records[k*w.own.Width():][:variables], w.points.at(sample, k)
			states, begun, rate := point[:n], w.begun.at(0, k)[:n], w.rate.at(0, k)[:n]
			for i, x := range record[:n] {
				if x += begun[i]; stage > 0 {
					x += along * rate[i]
				}
				states[i] = x
			}
			copy(point[n:], record[n:])
			point[variables] = w.from + float64(substep)*w.length + along
		}
		g.Point, g.Next, g.Jacobian = w.points.all(sample), w.rate.values, w.slopes.all(sample)
		rates(g, count)
		addScaled(w.change.values[:count*w.change.width], w.Weights[stage]*w.length, w.rate.values)
	}
}

// adjoint carries the slopes of one result backwards through a step.
type adjoint struct {
	// gradient is that of the step's change so far, and later that of the last sample visited.
	gradient, later []float64
	// after has the slopes in the states and the cost as the substep ends, and weights the multipliers of a sample's rates.
	after, weights []float64
}

func (in *integrator) newAdjoint() adjoint {
	vector := func(length int) []float64 { return make([]float64, length) }
	return adjoint{vector(in.own.Variables()), vector(in.own.Variables()), vector(in.states + 1), vector(in.states + 1)}
}

// pullBack follows integrate with Linearize. For node k of the batch it finds the weights, the gradient of
// costWeight·cost + costateᵀ·change, and that of the cost alone.
func (w *worker) pullBack(k int, costate []float64, costWeight float64) {
	h, c, stages := &w.pulls, &w.costPulls, len(w.Weights)
	clear(h.gradient)
	clear(c.gradient)
	for sample := w.samples() - 1; sample >= 0; sample-- {
		stage := sample % stages
		if stage == stages-1 {
			copy(h.after, h.gradient[:w.states])
			copy(c.after, c.gradient[:w.states])
			addScaled(h.after[:w.states], 1, costate)
			h.after[w.states], c.after[w.states] = costWeight, 1
		}
		h.weights = w.weights.at(sample, k)
		w.weigh(h, stage)
		w.weigh(c, stage)
		slopes, later, costLater := w.slopes.at(sample, k)[:len(w.rates.Jacobian)], h.later, c.later[:len(h.later)]
		weights, costWeights := h.weights, c.weights[:len(h.weights)]
		for n, e := range w.rates.Jacobian {
			later[e.Column] += weights[e.Row] * slopes[n]
			costLater[e.Column] += costWeights[e.Row] * slopes[n]
		}
		addScaled(h.gradient, 1, later)
		addScaled(c.gradient, 1, costLater)
	}
}

// weigh finds the multipliers of a stage's rates, and clears later for its slopes.
func (w *worker) weigh(a *adjoint, stage int) {
	weight, weights := w.Weights[stage]*w.length, a.weights[:len(a.after)]
	for i, slope := range a.after {
		weights[i] = weight * slope
	}
	if stage+1 < len(w.Weights) {
		addScaled(weights[:w.states], w.Fractions[stage+1]*w.length, a.later)
	}
	clear(a.later)
}

func addScaled(sum []float64, factor float64, x []float64) {
	for i, value := range x[:len(sum)] {
		sum[i] += factor * value
	}
}
