package engine

import (
	"fmt"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/option"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// largestProblem bounds the numbers that a solver holds for all nodes, to some gigabytes.
const largestProblem = 1 << 29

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
		options.Steps = model.Steps
	}
	if model.Discrete && options.Steps != model.Steps {
		return &runtime.OptionError{Option: "steps", Reason: fmt.Sprintf(
			"the model is in discrete time, so its %d steps are fixed; change the range on its time line", model.Steps)}
	}
	if most := largestProblem / max(1, numbersPerNode(&model.Path)); options.Steps > most {
		return &runtime.OptionError{Option: "steps", Reason: fmt.Sprintf(
			"%d steps of this model would take over 4 GB of memory; use at most %d", options.Steps, most)}
	}
	setDefaults(model, options)
	return nil
}

// numbersPerNode estimates what a solver holds: its vectors, the derivatives, and the Riccati factor.
func numbersPerNode(path *kernel.Stage) int {
	vectors := 30*path.Width() + 20*len(path.Conditions) + path.Tape
	return vectors + len(path.Jacobian) + len(path.Hessian) + path.Variables()*path.Variables()
}
