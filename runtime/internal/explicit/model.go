// Package explicit gives a large model the path kernels of its explicit Runge-Kutta method. The generated
// code has only the rates and their derivatives, and the chain rule is applied here with sparse matrices.
package explicit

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
	batch int
	chain *chain

	// idle has the teams that no call is using. Their memory is too large for each frame's scratch.
	lock sync.Mutex
	idle []*team
}

// Bind returns the model that the runtime solves. That is the same, unless its explicit steps are left to the runtime.
func Bind(model *kernel.Model, portable bool) *kernel.Model {
	if _, isExplicit := kernel.Tableaus[model.Integrator]; !isExplicit || model.Rates == nil || !model.Rates.Chained || model.Rates.Binding != nil {
		return model
	}
	return bind(&kernel.Binding{Generated: model, Portable: portable}, model.Substeps)
}

// WithSubsteps returns a model that Bind made, with another number of substeps.
func WithSubsteps(bound *kernel.Model, substeps int) *kernel.Model {
	return bind(bound.Rates.Binding, substeps)
}

func bind(binding *kernel.Binding, substeps int) *kernel.Model {
	model, rates := *binding.Generated, *binding.Generated.Rates
	model.Rates, model.Substeps, rates.Binding = &rates, substeps, binding
	in := &integrator{
		Tableau: kernel.Tableaus[model.Integrator], generated: binding.Generated, own: &binding.Generated.Path, path: &model.Path,
		rates: &rates, states: model.Flowing, substeps: substeps,
	}
	for _, e := range rates.Jacobian {
		if int(e.Row) < in.states {
			in.flowEntries++
		}
	}
	const mostNodes, mostNumbers = 8, 1 << 21
	in.batch = min(mostNodes, max(1, mostNumbers/(in.samples()*(1+len(rates.Jacobian)+len(rates.Hessian)))))
	in.chain = newChain(tile.NewUnit(binding.Portable), in)
	path := &model.Path
	path.Jacobian, path.Hessian, path.Tape = in.chain.jacobian.pattern, in.chain.hessian.pattern, 0
	path.Values, path.Derivatives = in.atOnce((*worker).values), in.atOnce((*worker).derivatives)
	path.Forward, path.Backward = in.inTurn((*worker).forward), in.inTurn((*worker).backward)
	if path.Sensitivity != nil {
		path.Sensitivity = in.inTurn((*worker).sensitivity)
	}
	return &model
}

// samples counts the evaluations of the rates in a step.
func (in *integrator) samples() int { return in.substeps * len(in.Weights) }
