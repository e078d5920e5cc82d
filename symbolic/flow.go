package symbolic

import (
	"maps"
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

var integratorNames = [...]string{RK4: "rk4", Heun: "heun", Euler: "euler", Radau: "radau", Gauss: "gauss", ImplicitEuler: "implicit_euler"}

func (i Integrator) tableau() kernel.Tableau {
	if i.isImplicit() {
		i = Euler // the runtime runs these kernels on a step of no length, for what belongs to the node
	}
	return kernel.Tableaus[integratorNames[i]]
}

// flow integrates the leading states and the cost over one step.
//
// The rates are differentiated once, and the chain rule is applied through the
// integrator with sparse matrices. That takes far fewer operations than
// differentiating the unrolled step, above all for the Hessian.
type flow struct {
	g         *Graph
	tableau   kernel.Tableau
	variables []Expr
	// rates are those of the flowing states and, last, the cost. They use the
	// variables and fraction, the position within the step.
	rates    []Expr
	fraction Expr
	// substep times a rate is the change over one substep.
	substep Expr
	// expansions remembers the results of expand.
	expansions map[Expr]expansion

	// samples are the points at which the rates are evaluated, substep by substep.
	samples []sample
	// end is the flowing states after the step and, last, the cost.
	end []Expr
}

// sample replaces a flow's states and fraction by their values at one evaluation of its rates.
type sample map[Expr]Expr

func (f *form) newFlow(s *stage) *flow {
	g := f.g
	w := &flow{
		g: g, tableau: f.Integrator.tableau(), variables: s.variables, expansions: map[Expr]expansion{},
		fraction: f.fraction, rates: g.invertDivisors(s.rates.written),
	}
	share := g.Div(g.Const(1/float64(f.explicitSubsteps())), f.input(kernel.InputParts))
	if h := s.bind(g, f.stepLength()); g.known(h) {
		w.substep = g.Mul(h, share)
	} else {
		// With a free horizon, time is measured in horizons or in steps, so that the step is known.
		length := h
		if w.substep = share; f.layout.Grid == nil {
			w.substep, length = g.Div(share, f.steps()), s.bind(g, f.length())
		}
		for i, rate := range w.rates {
			w.rates[i] = g.Mul(length, rate)
		}
	}
	w.integrate(f, share)
	return w
}

// integrate fills in samples and end. share is the fraction of the step that one substep takes.
func (w *flow) integrate(f *form, share Expr) {
	g := w.g
	w.end = append(slices.Clone(w.variables[:w.states()]), Zero)
	for substep := range f.explicitSubsteps() {
		var slopes [][]Expr
		for i, fraction := range w.tableau.Fractions {
			at := sample{w.fraction: g.Add(f.partStart(), g.scale(float64(substep)+fraction, share))}
			for r := range w.states() {
				at[w.variables[r]] = w.end[r]
				if i > 0 {
					at[w.variables[r]] = g.Add(w.end[r], g.Mul(w.step(fraction), slopes[i-1][r]))
				}
			}
			w.samples, slopes = append(w.samples, at), append(slopes, g.Substitute(at, w.rates...))
		}
		for r := range w.end {
			w.end[r] = advance(w, w.end[r], func(i int) Expr { return slopes[i][r] },
				func(a, factor, b Expr) Expr { return g.Add(a, g.Mul(factor, b)) })
		}
	}
}

func (f *form) explicitSubsteps() int {
	if f.Integrator.isImplicit() {
		return 1
	}
	return f.Substeps
}

func (w *flow) states() int { return len(w.rates) - 1 }

func (w *flow) step(fraction float64) Expr { return w.g.scale(fraction, w.substep) }

// advance adds the weighted slopes of one substep to start. Slopes of equal
// weight are summed first, and those that are ready last come last.
func advance[T any](w *flow, start T, slope func(i int) T, addScaled func(a T, factor Expr, b T) T) T {
	weights := w.tableau.Weights
	for last, weight := range weights {
		if slices.Contains(weights[last+1:], weight) {
			continue
		}
		var sum T
		for i := range last + 1 {
			if weights[i] == weight {
				sum = addScaled(sum, One, slope(i))
			}
		}
		start = addScaled(start, w.step(weight), sum)
	}
	return start
}

// jacobian returns the derivatives of end in the variables, and those of the variables at each sample.
func (w *flow) jacobian() (end matrix, samples []matrix) {
	g := w.g
	template := g.jacobian(w.rates, numbered(w.variables))
	current := make(matrix, len(w.variables))
	for j := range current {
		current[j] = vector{{j, One}}
	}
	end = append(slices.Clone(current[:w.states()]), nil)
	for substep := range slices.Chunk(w.samples, len(w.tableau.Weights)) {
		var slopes []matrix
		for i, at := range substep {
			moved := slices.Clone(current)
			if i > 0 {
				for r := range w.states() {
					moved[r] = g.addScaled(moved[r], w.step(w.tableau.Fractions[i]), slopes[i-1][r])
				}
			}
			samples = append(samples, moved)
			local := template.withValues(g.Substitute(at, template.values()...))
			slopes = append(slopes, w.times(local, moved, false))
		}
		for r := range end {
			end[r] = advance(w, end[r], func(i int) vector { return slopes[i][r] }, g.addScaled)
		}
		copy(current, end[:w.states()])
	}
	return end, samples
}

// adjoint returns the gradient of weightsᵀ·end and the lower triangle of its
// Hessian, given the derivatives of the samples.
func (w *flow) adjoint(weights []Expr, tangents []matrix) (gradient []Expr, hessian matrix) {
	g, n, stages := w.g, len(w.variables), len(w.tableau.Weights)
	// The continuous Hamiltonian, with a stand-in for the multiplier of each rate.
	pulls := make([]Expr, len(w.rates))
	for r := range pulls {
		pulls[r] = g.Symbol(State)
	}
	slope := g.Gradient(g.dot(Zero, sparse(w.rates), pulls), w.variables)
	curvature := g.hessian(slope, numbered(w.variables))
	templates := slices.Concat(slope, curvature.values())

	gradient, hessian = make([]Expr, n), make(matrix, n)
	copy(gradient, weights[:w.states()])
	for first := len(w.samples) - stages; first >= 0; first -= stages {
		after := append(slices.Clone(gradient[:w.states()]), weights[w.states()])
		var later []Expr
		for i := stages - 1; i >= 0; i-- {
			at := maps.Clone(w.samples[first+i])
			for r, pull := range pulls {
				at[pull] = g.Mul(w.step(w.tableau.Weights[i]), after[r])
				if later != nil && r < w.states() {
					at[pull] = g.Add(at[pull], g.Mul(w.step(w.tableau.Fractions[i+1]), later[r]))
				}
			}
			values := g.Substitute(at, templates...)
			later = values[:n]
			for j := range gradient {
				gradient[j] = g.Add(gradient[j], later[j])
			}
			w.addCongruence(hessian, curvature.withValues(values[n:]), tangents[first+i])
		}
	}
	return gradient, hessian
}
