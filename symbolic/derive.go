package symbolic

import (
	"errors"
	"slices"
)

const (
	// A model is large from manyVariables states and controls on, or if the graph would otherwise pass
	// smallGraph nodes. With fewVariables, generated code is so much faster that it may take tinyGraph.
	manyVariables, fewVariables = 64, 24
	smallGraph, tinyGraph       = 300_000, 1_200_000
	// largestGraph bounds the work and memory of a derivation.
	largestGraph = 6_000_000
)

var errTooLarge = errors.New("the model's derivatives are too large to compile (over 6,000,000 operations); " +
	"look for a nonlinear function of a dense matrix times the states, and use fewer states there")

// Derive reduces a problem to the runtime's three stages and derives their
// kernels. It fails only if they grow too large.
func Derive(p *Problem) (*Model, error) {
	_, variables := scalars(slices.Concat(p.States, p.Controls, p.Algebraics))
	budget := smallGraph
	if len(variables) <= fewVariables {
		budget = tinyGraph
	}
	if len(variables) < manyVariables {
		if model, err := derive(p, false, budget); err == nil {
			return model, nil
		}
	}
	return DeriveLarge(p)
}

// DeriveLarge is Derive that takes any model as large.
func DeriveLarge(p *Problem) (*Model, error) { return derive(p, true, largestGraph) }

func derive(p *Problem, large bool, budget int) (model *Model, err error) {
	p.Graph.budget, p.Graph.large = budget, large
	defer func() {
		p.Graph.budget, p.Graph.large = 0, false
		if cause := recover(); cause == (overBudget{}) {
			model, err = nil, errTooLarge
		} else if cause != nil {
			panic(cause)
		}
	}()
	f := newForm(reduce(p.withFittedLets()), large)
	a := &assembler{form: f, shared: newShelf(ArrayShared), model: &Model{Graph: f.g, Problem: p, Layout: f.describeModel(), Large: large}}
	a.assemble()
	return a.model, nil
}
