// Package interpret runs a derived model's programs without compiling them.
//
// A program becomes instructions over registers, which lie in the frame's
// scratch, so any number of solvers can share a model and none allocates. Nearly
// all instructions have the one form ±a·b + c, and a run of those needs no dispatch.
// Where the nodes are independent, a register holds a value for each of several.
//
// Every operation rounds as it does in generated Go on amd64, on any processor.
package interpret

import (
	"reflect"
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
	"github.com/ocpc/ocpc/symbolic"
)

// Options change how a model is interpreted.
type Options struct {
	// Unrolled keeps a model's own Riccati kernels, even where the runtime's general recursion is faster than interpreting them.
	Unrolled bool
	// Wrap, if not nil, returns the function that stands in for a kernel.
	Wrap func(kernel.Func) kernel.Func
}

// mostUnrolled is the most states and inputs for which the interpreted recursion wins: by a fifth at 3, while it takes half as long again at 8.
const mostUnrolled = 3

// Model returns a derived model as the runtime takes it. It keeps no reference to the graph.
func Model(derived *symbolic.Model, options Options) *kernel.Model {
	model := derived.Layout
	options.Unrolled = options.Unrolled || model.Path.Variables() <= mostUnrolled
	if !options.Unrolled {
		model.Start.Riccati, model.Path.Riccati, model.End.Riccati = nil, nil, nil
	}
	t := newTranslator(derived.Graph)
	for _, k := range derived.Kernels {
		if !options.Unrolled && slices.Contains(k.Field(), "Riccati") {
			continue
		}
		code := t.translate(k.Program)
		model.Scratch = max(model.Scratch, code.scratch())
		run := kernel.Func(code.run)
		if options.Wrap != nil {
			run = options.Wrap(run)
		}
		field(&model, k.Field()).Set(reflect.ValueOf(run))
	}
	return &model
}

// field follows a path of names. It copies what the pointers on the way lead to, which the derived model shares.
func field(model *kernel.Model, path []string) reflect.Value {
	value := reflect.ValueOf(model).Elem()
	for _, name := range path {
		if value.Kind() == reflect.Pointer {
			own := reflect.New(value.Type().Elem())
			own.Elem().Set(value.Elem())
			value.Set(own)
			value = own.Elem()
		}
		value = value.FieldByName(name)
	}
	return value
}
