package large

import (
	"github.com/ocpc/ocpc/runtime/internal/tile"
	"github.com/ocpc/ocpc/runtime/internal/vec"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// explicitStepper takes the steps of a batch of nodes. With linear dynamics on equal steps, it runs the chain only once.
type explicitStepper struct {
	*worker
	chain *chain
	work  []float64
	// held has the entries of the substep whose D and C are in work, and heldLength its length.
	held       [][]float64
	heldLength float64
	// isUniform is set while the step's results in work are made of that substep alone.
	isUniform bool
}

func (c *chain) newStepper(w *worker) stepper { return &explicitStepper{worker: w, chain: c} }

func (w *explicitStepper) integrate(f *kernel.Frame, first, count int, withSlopes bool) {
	rates := w.rates.Values
	if withSlopes {
		rates = w.rates.Linearize
	}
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

func (w *explicitStepper) pullBack(k int, costate []float64, costWeight float64) {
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
func (w *explicitStepper) weigh(a *adjoint, stage int) {
	weight, weights := w.Weights[stage]*w.length, a.weights[:len(a.after)]
	for i, slope := range a.after {
		weights[i] = weight * slope
	}
	if stage+1 < len(w.Weights) {
		addScaled(weights[:w.states], w.Fractions[stage+1]*w.length, a.later)
	}
	clear(a.later)
}

func (w *explicitStepper) differentiate(k int) []float64 {
	c := w.chain
	if w.work == nil {
		w.work, w.held = tile.NewArray(int(c.space)), make([][]float64, 2*len(w.Weights))
	}
	for substep := 0; substep < w.substeps && w.isUniform; substep++ {
		w.isUniform = w.holds(substep, k)
	}
	if w.isUniform {
		return w.work
	}
	w.isUniform = true
	for substep := range w.substeps {
		if !w.holds(substep, k) {
			w.hold(substep, k)
			c.substep.Run(w.work, w.work, w.work)
			w.isUniform = substep == 0
		}
		if substep == 0 {
			c.begin.Run(w.work, w.work, w.work)
		} else {
			c.compose.Run(w.work, w.work, w.work)
		}
	}
	return w.work
}

func (w *explicitStepper) entries(substep, stage, k int) (slopes, curvatures []float64) {
	sample := substep*len(w.Weights) + stage
	return w.slopes.at(sample, k)[:w.flowEntries], w.curvatures.at(sample, k)
}

func (w *explicitStepper) holds(substep, k int) bool {
	for stage := range w.Weights {
		if slopes, curvatures := w.entries(substep, stage, k); !vec.Same(slopes, w.held[2*stage]) || !vec.Same(curvatures, w.held[2*stage+1]) {
			return false
		}
	}
	return w.length == w.heldLength
}

func (w *explicitStepper) hold(substep, k int) {
	c := w.chain
	setMultiple := func(n int, value float64) {
		for i := range tile.Side {
			w.work[c.multiples[n]+i*(tile.Side+1)] = value
		}
	}
	setMultiple(0, 1)
	for stage := range w.Weights {
		slopes, curvatures := w.entries(substep, stage, k)
		w.held[2*stage], w.held[2*stage+1] = append(w.held[2*stage][:0], slopes...), append(w.held[2*stage+1][:0], curvatures...)
		c.slopes[stage].Run(w.work, slopes)
		c.curvatures[stage].Run(w.work, curvatures)
		setMultiple(1+2*stage, w.Fractions[stage]*w.length)
		setMultiple(2+2*stage, w.Weights[stage]*w.length)
	}
	w.heldLength = w.length
}
