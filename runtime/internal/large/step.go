package large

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
	// rate has the rates at the stages of a substep. change has what the step has added to the states and the cost, and begun what it had as the substep began.
	rate, change, begun table
	// pulls and costPulls are the adjoints of the Hamiltonian and of the cost.
	pulls, costPulls        adjoint
	ownJacobian, ownHessian []float64
	// spare takes what the generated kernels write and nobody needs.
	spare   []float64
	stepper stepper
}

// stepper is a Runge-Kutta method at work on a batch of nodes.
type stepper interface {
	// integrate fills points and change, and perhaps slopes.
	integrate(f *kernel.Frame, first, count int, withSlopes bool)
	// pullBack then finds, for node k of the batch, the weights, the gradient of costWeight·cost + costateᵀ·change, and that of the cost alone.
	pullBack(k int, costate []float64, costWeight float64)
	// differentiate takes the slopes and curvatures, and returns the array in which it leaves the results.
	differentiate(k int) []float64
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
		w.rate, w.change, w.begun = w.newTable(len(w.Weights), rates), w.newTable(1, rates), w.newTable(1, rates)
		w.pulls, w.costPulls = w.newAdjoint(), w.newAdjoint()
		w.ownJacobian, w.ownHessian = make([]float64, w.batch*len(w.own.Jacobian)), make([]float64, w.batch*len(w.own.Hessian))
		w.spare = make([]float64, max(2*w.own.Width(), w.sensitivities()))
		w.frame.Scratch, w.stepper = make([]float64, w.generated.Scratch), w.newStepper(w)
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

func addScaled(sum []float64, factor float64, x []float64) {
	for i, value := range x[:len(sum)] {
		sum[i] += factor * value
	}
}
