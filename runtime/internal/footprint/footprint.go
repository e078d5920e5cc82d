// Package footprint refuses a solver that would not fit in memory.
package footprint

import (
	"fmt"
	"os"
	goruntime "runtime"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/riccati"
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
	vectors, matrices := numbersPerNode(model, options.Steps)
	most, limit := int64(mostNumbers/max(1, vectors+matrices)), "a solver cannot be that large"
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
	const newton, firstOrder, report, matrixShare = 1.8, 1.0, 0.4, 1.5
	share := firstOrder + report
	switch {
	case options.Method == runtime.Auto || options.PGSJ.Polish:
		share = newton + firstOrder/2 + report
	case options.Method == runtime.Newton:
		share = newton + report
	}
	scouts := float64(max(0, min(options.Starts-1, goruntime.GOMAXPROCS(0))))
	vectors, matrices := numbersPerNode(model, options.Steps)
	return max(1, int64(8*((share+newton*scouts)*float64(vectors)+matrixShare*(1+scouts)*float64(matrices))))
}

// numbersPerNode estimates what a solver holds. The matrices are the derivatives and their factors, which
// count among the vectors if they are small enough for the recursion to be unrolled.
func numbersPerNode(model *kernel.Model, steps int) (vectors, matrices int) {
	path := &model.Path
	vectors, matrices = 30*path.Width()+20*len(path.Conditions)+path.Tape, len(path.Jacobian)+len(path.Hessian)
	if path.Riccati != nil {
		return vectors + matrices + path.Variables()*path.Variables(), 0
	}
	// The general recursion pads even the smallest matrices to whole tiles.
	const padding = 100
	return vectors, matrices + riccati.NumbersPerNode(model, steps) + padding
}
