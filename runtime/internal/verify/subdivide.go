package verify

import (
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/large"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Subdivide returns a model with parts times the substeps, without generating
// code: its path stage runs the original's kernels on each part of a step and
// applies the chain rule. It is much slower than generated code, allocates,
// and has no sensitivities.
func Subdivide(original *kernel.Model, parts int) *kernel.Model {
	if original.Rates != nil && original.Rates.Chained {
		return large.WithSubsteps(original, parts*original.Substeps)
	}
	model := *original
	d := &divided{original: original, inner: &original.Path, path: &model.Path, parts: parts}
	model.Substeps, model.Shared, model.Setup = parts*original.Substeps, parts*original.Shared, d.setup
	for _, s := range [...]*kernel.Stage{&model.Start, &model.Path, &model.End} {
		s.Riccati, s.Sensitivity = nil, nil
	}
	path := &model.Path
	path.Timed, path.Tape = parts*d.inner.Timed, 0
	path.Prepare, path.Values, path.Derivatives, path.Forward, path.Backward = d.prepare, d.values, d.derivatives, d.forward, d.backward
	path.WideValues, path.WideDerivatives, path.FusedForward, path.FusedBackward = nil, nil, nil, nil

	// The flowing states come to depend on everything; the rest is taken from the first part.
	path.Jacobian, path.Hessian = nil, nil
	for i := range int32(path.Variables()) {
		for j := range int32(path.Variables()) {
			if int(i) < model.Flowing {
				path.Jacobian = append(path.Jacobian, kernel.Entry{Row: i, Column: j})
			}
			if j <= i && len(d.inner.Hessian) > 0 {
				path.Hessian = append(path.Hessian, kernel.Entry{Row: i, Column: j})
			}
		}
	}
	for _, e := range d.inner.Jacobian {
		if int(e.Row) < model.Flowing {
			d.flowEntries++
		} else {
			path.Jacobian = append(path.Jacobian, e)
		}
	}
	return &model
}

type divided struct {
	original    *kernel.Model
	inner, path *kernel.Stage
	parts       int
	// flowEntries counts the inner Jacobian's entries for the flowing states, which come first.
	flowEntries int
}

// part returns a frame for one part of every step.
func (d *divided) part(f *kernel.Frame, part int) *kernel.Frame {
	g := *f
	g.Input, g.Shared = slices.Clone(f.Input), f.Shared[part*d.original.Shared:]
	g.Input[kernel.InputPart] = f.Input[kernel.InputPart]*float64(d.parts) + float64(part)
	g.Input[kernel.InputParts] *= float64(d.parts)
	return &g
}

func (d *divided) setup(f *kernel.Frame, _ int) {
	for part := range d.parts {
		d.original.Setup(d.part(f, part), 1)
	}
}

func (d *divided) prepare(f *kernel.Frame, nodes int) {
	nodeWidth := 1 + kernel.Scalars(d.original.Series) + d.original.Fields
	for part := d.parts - 1; part >= 0; part-- { // the first part has the last word on the limits
		g := d.part(f, part)
		for k := range nodes {
			g.Node, g.Timed, g.Limit = f.Node[k*nodeWidth:], f.Timed[(k*d.parts+part)*d.inner.Timed:], f.Limit[2*k*len(d.inner.Conditions):]
			d.inner.Prepare(g, 1)
		}
	}
}

// newPieces returns a frame of one node for each part.
func (d *divided) newPieces(f *kernel.Frame) []kernel.Frame {
	s, pieces := d.inner, make([]kernel.Frame, d.parts)
	for part := range pieces {
		pieces[part] = kernel.Frame{
			Shared: f.Shared[part*d.original.Shared:], CostWeight: f.CostWeight, Scratch: f.Scratch,
			Point: make([]float64, s.Width()), Next: make([]float64, s.Next), Cost: make([]float64, 1),
			Costate: make([]float64, 2*s.States), Multiplier: make([]float64, s.Width()),
			Gradient: make([]float64, s.Width()), CostGradient: make([]float64, s.Width()),
			Jacobian: make([]float64, len(s.Jacobian)), Hessian: make([]float64, len(s.Hessian)),
		}
	}
	return pieces
}

// integrate evaluates the pieces of node k in order, and returns the cost.
func (d *divided) integrate(f *kernel.Frame, k int, pieces []kernel.Frame) (cost float64) {
	for part := range pieces {
		g := &pieces[part]
		g.Timed = f.Timed[(k*d.parts+part)*d.inner.Timed:]
		copy(g.Point, f.Point[k*d.inner.Width():])
		if part > 0 {
			copy(g.Point[:d.original.Flowing], pieces[part-1].Next)
		}
		d.inner.Values(g, 1)
		cost += g.Cost[0]
	}
	return cost
}

func (d *divided) values(f *kernel.Frame, nodes int) { d.advance(f, nodes, f.Next, d.inner.Next) }

func (d *divided) forward(f *kernel.Frame, nodes int) {
	d.advance(f, nodes, f.Point[d.inner.Width():], d.inner.Width())
}

func (d *divided) advance(f *kernel.Frame, nodes int, next []float64, stride int) {
	pieces := d.newPieces(f)
	for k := range nodes {
		f.Cost[k] = d.integrate(f, k, pieces)
		copy(f.Point[k*d.inner.Width():], pieces[0].Point)
		copy(next[k*stride:], pieces[0].Next)
		copy(next[k*stride:], pieces[d.parts-1].Next[:d.original.Flowing])
	}
}

// differentiate takes the derivatives of node k's pieces, from the last to the first, and returns the gradient of H.
func (d *divided) differentiate(f *kernel.Frame, k int, pieces []kernel.Frame) []float64 {
	s, flowing := d.inner, d.original.Flowing
	d.integrate(f, k, pieces)
	costate, gradient := f.Costate[(k+1)*s.States:][:s.States], make([]float64, s.Variables())
	copy(pieces[0].Costate[s.States:], costate)
	copy(pieces[0].Multiplier, f.Multiplier[k*s.Width():])
	copy(gradient[:flowing], costate)
	for part := d.parts - 1; part >= 0; part-- {
		g := &pieces[part]
		copy(g.Costate[s.States:], gradient[:flowing])
		s.Derivatives(g, 1)
		clear(gradient[:flowing])
		for j := range gradient {
			gradient[j] += g.Gradient[j]
		}
	}
	return gradient
}

func (d *divided) backward(f *kernel.Frame, nodes int) {
	s, pieces := d.inner, d.newPieces(f)
	for k := nodes - 1; k >= 0; k-- {
		gradient := d.differentiate(f, k, pieces)
		copy(f.Costate[k*s.States:], gradient[:s.States])
		copy(f.Gradient[k*s.Width()+s.States:], gradient[s.States:])
	}
}

func (d *divided) derivatives(f *kernel.Frame, nodes int) {
	n, width, flowing, pieces := d.inner.Variables(), d.inner.Width(), d.original.Flowing, d.newPieces(f)
	// tangent is the dense derivative of a piece's variables in the node's.
	tangent, moved := make([]float64, n*n), make([]float64, flowing*n)
	for k := range nodes {
		copy(f.Gradient[k*width:], d.differentiate(f, k, pieces))
		costGradient, hessian := f.CostGradient[k*width:][:n], f.Hessian[k*len(d.path.Hessian):][:len(d.path.Hessian)]
		clear(costGradient)
		clear(hessian)
		clear(tangent)
		for j := range n {
			tangent[j*n+j] = 1
		}
		for part := range pieces {
			g := &pieces[part]
			for j := range n {
				addScaled(costGradient, g.CostGradient[j], tangent[j*n:])
			}
			d.addCurvature(hessian, g.Hessian, tangent)
			clear(moved)
			for i, e := range d.inner.Jacobian[:d.flowEntries] {
				addScaled(moved[int(e.Row)*n:][:n], g.Jacobian[i], tangent[int(e.Column)*n:])
			}
			copy(tangent, moved)
		}
		jacobian := f.Jacobian[k*len(d.path.Jacobian):]
		copy(jacobian, moved)
		copy(jacobian[len(moved):], pieces[0].Jacobian[d.flowEntries:])
	}
}

// addCurvature adds the lower triangle of tangentᵀ·piece·tangent.
func (d *divided) addCurvature(hessian, piece, tangent []float64) {
	if len(hessian) == 0 {
		return
	}
	n := d.inner.Variables()
	product := make([]float64, n*n)
	for i, e := range d.inner.Hessian {
		row, column := int(e.Row)*n, int(e.Column)*n
		if addScaled(product[row:][:n], piece[i], tangent[column:]); row != column {
			addScaled(product[column:][:n], piece[i], tangent[row:])
		}
	}
	for i := range n {
		for r := range n {
			addScaled(hessian[i*(i+1)/2:][:i+1], tangent[r*n+i], product[r*n:])
		}
	}
}

func addScaled(sum []float64, factor float64, x []float64) {
	if factor == 0 {
		return
	}
	for i := range sum {
		sum[i] += factor * x[i]
	}
}
