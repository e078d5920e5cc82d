package engine

import (
	"cmp"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// setDefaults fills in the options that are still zero.
func setDefaults(o *runtime.Options) {
	o.Method = cmp.Or(o.Method, runtime.Auto)
	o.Starts = cmp.Or(o.Starts, 1)
	tol, feasTol, maxIter := 1e-6, 1e-6, 10_000
	switch o.Method {
	case runtime.Auto, runtime.Newton:
		tol, maxIter = 1e-8, 3000
	case runtime.Projection, runtime.PGSJ:
		feasTol = 1e-3
	default:
	}
	o.Tol, o.FeasTol, o.MaxIter = cmp.Or(o.Tol, tol), cmp.Or(o.FeasTol, feasTol), cmp.Or(o.MaxIter, maxIter)
}

// newMethod returns the method that the options ask for. The problem has been prepared with its default data.
func newMethod(p *nlp.Problem, o *runtime.Options) (nlp.Method, error) {
	switch o.Method {
	case runtime.Auto, runtime.Newton:
		return nil, &runtime.OptionError{Option: "method", Reason: "newton is not built yet"}
	default:
		return nil, &runtime.OptionError{Option: "method", Reason: "is not known"}
	}
}
