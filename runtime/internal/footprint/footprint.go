// Package footprint refuses a solver that would not fit in memory.
package footprint

import (
	"fmt"
	"os"
	goruntime "runtime"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/kernel"
)

const (
	// mostNumbers bounds the numbers for all nodes, so that their indices fit in 32 bits.
	mostNumbers = 1 << 29
	// negligible is a size for which asking the system costs more than the solve.
	negligible = 8 << 20
	// reserve is for what Go allocates beside the solver.
	reserve = 32 << 20
)

// Check returns an error if a solver with these options is too large.
func Check(model *kernel.Model, options *runtime.Options) error {
	perStep := bytesPerStep(model, options)
	need := perStep * int64(options.Steps)
	most, limit := int64(mostNumbers/numbersPerNode(&model.Path)), "a solver cannot be that large"
	if need > negligible {
		if left := available(os.DirFS("/")); (left-reserve)/perStep < most {
			most, limit = max(negligible, left-reserve)/perStep, "this process may use "+size(left)+" more"
		}
	}
	if int64(options.Steps) > most {
		return &runtime.OptionError{Option: "steps", Reason: fmt.Sprintf(
			"%d steps of this model would take %s of memory, and %s; use at most %d", options.Steps, size(need), limit, most)}
	}
	return nil
}

// Fitting returns how many more such solvers fit, up to wanted.
func Fitting(model *kernel.Model, options *runtime.Options, wanted int) int {
	need := bytesPerStep(model, options) * int64(options.Steps)
	if need*int64(wanted) <= negligible {
		return wanted
	}
	return int(min(int64(wanted), max(0, available(os.DirFS("/"))-reserve)/need))
}

// bytesPerStep covers the method, the check of its answer and the report. The shares are the largest among the test cases.
func bytesPerStep(model *kernel.Model, options *runtime.Options) int64 {
	const newton, firstOrder, report = 1.8, 1.0, 0.4
	share := firstOrder + report
	switch {
	case options.Method == runtime.Auto || options.PGSJ.Polish:
		share = newton + firstOrder/2 + report
	case options.Method == runtime.Newton:
		share = newton + report
	}
	share += newton * float64(max(0, min(options.Starts-1, goruntime.GOMAXPROCS(0))))
	return int64(8 * share * float64(numbersPerNode(&model.Path)))
}

// numbersPerNode estimates what a solver holds: its vectors, the derivatives, and the Riccati factor.
func numbersPerNode(path *kernel.Stage) int {
	vectors := 30*path.Width() + 20*len(path.Conditions) + path.Tape
	return max(1, vectors+len(path.Jacobian)+len(path.Hessian)+path.Variables()*path.Variables())
}
