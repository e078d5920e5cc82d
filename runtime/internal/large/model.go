// Package large gives a large model the path kernels of its Runge-Kutta method. The generated
// code has only the rates and their derivatives, and the steps are taken and differentiated here, with sparse matrices.
package large

import (
	"sync"

	"github.com/ocpc/ocpc/runtime/internal/tile"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// integrator holds what all steps share.
type integrator struct {
	kernel.Tableau
	generated *kernel.Model
	// own is the generated path stage, which gives what belongs to the node.
	own, path *kernel.Stage
	rates     *kernel.Rates
	// states counts the flowing ones, and flowEntries their entries in the rates' Jacobian.
	states, flowEntries, substeps int
	// batch is how many nodes a call of the rates visits.
	batch      int
	newStepper func(*worker) stepper
	results

	// idle has the teams that no call is using. Their memory is too large for each frame's scratch.
	lock sync.Mutex
	idle []*team
}

// Bind returns the model that the runtime solves. That is the same unless it is large.
func Bind(model *kernel.Model, portable bool) *kernel.Model {
	if model.Rates == nil || !model.Rates.Chained || model.Rates.Binding != nil {
		return model
	}
	bound, rates := *model, *model.Rates
	bound.Rates, rates.Binding = &rates, &kernel.Binding{Generated: model, Portable: portable}
	if _, isExplicit := kernel.Tableaus[model.Integrator]; isExplicit {
		return WithSubsteps(&bound, model.Substeps)
	}
	return &bound
}

// WithSubsteps returns a model from Bind with some number of explicit substeps.
func WithSubsteps(bound *kernel.Model, substeps int) *kernel.Model {
	const mostNodes, mostNumbers = 8, 1 << 21
	in := newIntegrator(bound, kernel.Tableaus[bound.Integrator], substeps)
	in.batch = min(mostNodes, max(1, mostNumbers/(in.samples()*(1+len(in.rates.Jacobian)+len(in.rates.Hessian)))))
	c := newChain(tile.NewUnit(in.rates.Binding.Portable), in)
	in.newStepper, in.results = c.newStepper, c.results
	return in.model(bound.Integrator)
}

// Implicit returns a model from Bind with an implicit method of up to three stages, the last of which is the end of the step.
func Implicit(bound *kernel.Model, method string, fractions []float64, coupling [][]float64, substeps int) *kernel.Model {
	in := newIntegrator(bound, kernel.Tableau{Fractions: fractions, Weights: coupling[len(coupling)-1]}, substeps)
	p := newImplicitPlan(tile.NewUnit(in.rates.Binding.Portable), in, coupling)
	in.newStepper, in.results = p.newStepper, p.results
	return in.model(method)
}

func newIntegrator(bound *kernel.Model, tableau kernel.Tableau, substeps int) *integrator {
	generated := bound.Rates.Binding.Generated
	in := &integrator{Tableau: tableau, generated: generated, own: &generated.Path, rates: bound.Rates, states: bound.Flowing, substeps: substeps, batch: 1}
	in.flowEntries = len(in.flowing(in.rates.Jacobian))
	return in
}

func (in *integrator) model(method string) *kernel.Model {
	model := *in.generated
	model.Rates, model.Integrator, model.Substeps, in.path = in.rates, method, in.substeps, &model.Path
	path := in.path
	path.Jacobian, path.Hessian, path.Tape = in.jacobian.pattern, in.hessian.pattern, 0
	if model.LinearQuadratic {
		path.Tape = receiptSize
	}
	path.Values, path.Derivatives = in.atOnce((*worker).values), in.atOnce((*worker).derivatives)
	path.Forward, path.Backward = in.inTurn((*worker).forward), in.inTurn((*worker).backward)
	if path.Sensitivity != nil {
		path.Sensitivity = in.inTurn((*worker).sensitivity)
	}
	return &model
}

// samples counts the evaluations of the rates in a step.
func (in *integrator) samples() int { return in.substeps * len(in.Weights) }
