package engine

import (
	"cmp"
	"sync"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/auto"
	"github.com/ocpc/ocpc/runtime/internal/cg"
	"github.com/ocpc/ocpc/runtime/internal/descent"
	"github.com/ocpc/ocpc/runtime/internal/gradient"
	"github.com/ocpc/ocpc/runtime/internal/lbfgs"
	"github.com/ocpc/ocpc/runtime/internal/multiplier"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/option"
	"github.com/ocpc/ocpc/runtime/internal/pgsj"
	"github.com/ocpc/ocpc/runtime/internal/projection"
	"github.com/ocpc/ocpc/runtime/internal/shooting"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// setDefaults fills in the options that are still zero.
func setDefaults(model *kernel.Model, o *runtime.Options) {
	option.SetPresets(o)
	o.Method = cmp.Or(o.Method, runtime.Auto)
	o.Explore, o.Starts = o.Explore && o.Starts == 0, cmp.Or(o.Starts, 1)
	tol, feasTol, maxIter := 1e-6, 1e-6, 10_000
	switch o.Method {
	case runtime.Auto, runtime.Newton:
		tol, maxIter = 1e-8, 3000
	case runtime.Projection:
		feasTol, maxIter = 1e-3, 100_000
	case runtime.PGSJ:
		o.PGSJ.Samples = cmp.Or(o.PGSJ.Samples, pgsj.Samples(o.PGSJ.MaxEvals))
		feasTol, maxIter = 1e-3, o.PGSJ.MaxEvals/o.PGSJ.Samples+o.PGSJ.PolishPoints+3
	default:
		if usesMultipliers(model, o) {
			maxIter = 100
		}
	}
	if o.Accuracy > 0 {
		// The method's own error must stay well beneath the accuracy, as far as rounding lets it.
		tol = min(tol, max(1e-3*o.Accuracy, 1e-3*tol))
	}
	o.Tol, o.FeasTol, o.MaxIter = cmp.Or(o.Tol, tol), cmp.Or(o.FeasTol, feasTol), cmp.Or(o.MaxIter, maxIter)
}

// newMethod returns the method that the options ask for. The problem has been prepared with its default data.
func newMethod(p *nlp.Problem, o *runtime.Options) (nlp.Method, error) {
	switch o.Method {
	case runtime.Auto:
		fallback := *o
		fallback.Method, fallback.Tol, fallback.FeasTol = runtime.LBFGS, 1e-3, 1e-3
		firstOrder := sync.OnceValue(func() nlp.Method { return newFirstOrder(p, &fallback) })
		// It takes more memory than the rest, and is seldom needed. So it waits, where a solve allocates anyway.
		if allocates := o.Explore || o.Starts > 1 || o.Accuracy > 0 && !o.KeepGrid; !allocates {
			firstOrder()
		}
		return auto.New(p, o, firstOrder), nil
	case runtime.Newton:
		return auto.New(p, o, nil), nil
	case runtime.Projection:
		return projection.New(p, o)
	case runtime.PGSJ:
		return newSearch(p, o)
	default:
		return newFirstOrder(p, o), nil
	}
}

// newFirstOrder returns gradient, cg, lbfgs or multiplier.
func newFirstOrder(p *nlp.Problem, o *runtime.Options) nlp.Method {
	name := o.Method
	if name == runtime.Multiplier {
		name = o.Multiplier.Inner
	}
	var inner *descent.Descent
	switch name {
	case runtime.Gradient:
		inner = gradient.New(p, o)
	case runtime.CG:
		inner = cg.New(p, o)
	default:
		inner = lbfgs.New(p, o)
	}
	if usesMultipliers(p.Model, o) {
		return multiplier.New(inner, name, o)
	}
	return inner
}

func usesMultipliers(model *kernel.Model, o *runtime.Options) bool {
	return o.Method == runtime.Multiplier || shooting.Constrained(model)
}

func newSearch(p *nlp.Problem, o *runtime.Options) (nlp.Method, error) {
	if !o.PGSJ.Polish {
		return pgsj.New(p, o, nil, 0)
	}
	// The polish keeps its own tolerances, except where those of the search are tighter.
	local := *o
	local.Method, local.Tol, local.FeasTol, local.MaxIter, local.Starts = runtime.Newton, 0, 0, 0, 0
	setDefaults(p.Model, &local)
	local.Tol, local.FeasTol = min(local.Tol, o.Tol), min(local.FeasTol, o.FeasTol)
	method, err := newMethod(p, &local)
	if err != nil {
		return nil, err
	}
	return pgsj.New(p, o, method, local.MaxIter)
}

// newShortSearch returns PGSJ as a maker of starts.
func newShortSearch(p *nlp.Problem, evaluations int) (nlp.Method, error) {
	options := runtime.Options{Method: runtime.PGSJ, PGSJ: runtime.PGSJOptions{MaxEvals: evaluations}}
	setDefaults(p.Model, &options)
	return newSearch(p, &options)
}
