package engine

import (
	"cmp"
	"fmt"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/footprint"
	"github.com/ocpc/ocpc/runtime/internal/option"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// resolve checks the options and fills in the model's settings and the defaults.
func resolve(model *kernel.Model, options *runtime.Options) error {
	if err := option.Check(options); err != nil {
		return err
	}
	if options.RealTime < 0 {
		return &runtime.OptionError{Option: "real-time", Reason: "must be a number of Newton steps, or 0"}
	}
	for _, setting := range model.Settings {
		p, err := findSetting(setting.Name)
		if err == nil {
			err = p.SetDefault(options, setting.Value)
		}
		if err != nil {
			return fmt.Errorf("%s:%d: %w", model.File, setting.Line, err)
		}
	}
	if options.Steps == 0 {
		options.Accuracy = cmp.Or(options.Accuracy, model.Accuracy)
		options.Steps = model.Steps
	}
	if model.Discrete && options.Steps != model.Steps {
		return &runtime.OptionError{Option: "steps", Reason: fmt.Sprintf(
			"the model is in discrete time, so its %d steps are fixed; change the range on its time line", model.Steps)}
	}
	switch method := options.Method; {
	case options.Accuracy == 0:
	case model.Discrete:
		return &runtime.OptionError{Option: "accuracy", Reason: "the model is in discrete time, so it has no finer grid"}
	case method == runtime.PGSJ || method == runtime.Projection:
		return &runtime.OptionError{Option: "method", Reason: fmt.Sprintf(
			"%s is too rough to choose a grid for an accuracy; use auto or newton, or fix the grid with --steps", method)}
	case options.RealTime > 0 && !options.KeepGrid:
		return &runtime.OptionError{Option: "real-time", Reason: "needs a fixed grid: set Steps, or KeepGrid"}
	}
	setDefaults(model, options)
	switch {
	case len(model.Integers) == 0:
	case !isNewton(options.Method):
		return &runtime.OptionError{Option: "method", Reason: string(options.Method) + " cannot make integer controls whole; use auto or newton"}
	case options.RealTime > 0:
		return &runtime.OptionError{Option: "real-time", Reason: "single steps cannot make integer controls whole; bound the search with MaxNodes or Timeout"}
	}
	return footprint.Check(model, options)
}
