package riccati

import (
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// The counts here are of multiplications in a product of matrices, or of what takes as long.
const (
	// moving is the cost of moving an element of a matrix about, and streaming that of its part in the products with vectors of an iteration.
	moving, streaming = 20, 25
	// reuses is how many iterations share a condensed Hessian that nothing changes.
	reuses = 6
)

// recursionWork is the count for factorising one node.
func recursionWork(model *kernel.Model) float64 {
	path := &model.Path
	n, m := float64(path.States), float64(path.Inputs)
	return float64(len(path.Jacobian))*(n+(n+m)/2) + m*(n*n+n*m+m*m/3)/2 + moving*n*n
}

// condensingWork is the count for forming the condensed Hessian.
func condensingWork(model *kernel.Model, steps int) float64 {
	path := &model.Path
	columns := float64(2*model.Start.Inputs+steps*model.Path.Inputs+sweepWidth) / 2
	return float64(steps) * columns * float64(2*len(path.Jacobian)+2*len(path.Hessian)+moving*path.States)
}

func condensingPays(model *kernel.Model, steps int) bool {
	// With fewer states there is little to gain, and the recursion is the more accurate. mostSlopes bounds a sweep's memory.
	const fewestStates, mostSlopes = 24, 1 << 21
	path, inputs := &model.Path, float64(model.Start.Inputs+steps*model.Path.Inputs)
	if path.States < fewestStates || steps*path.Width() > mostSlopes {
		return false
	}
	forming := condensingWork(model, steps)
	if model.LinearQuadratic && limitsOnlyInputs(&model.Start) && limitsOnlyInputs(path) && limitsOnlyInputs(&model.End) {
		forming /= reuses
	}
	n, nodes := float64(path.States), float64(steps)
	condensing := forming + inputs*inputs*(inputs/4+moving+streaming) + nodes*streaming*float64(len(path.Jacobian)+2*len(path.Hessian))
	return condensing < nodes*(recursionWork(model)+streaming*n*n)
}

func limitsOnlyInputs(s *kernel.Stage) bool {
	return !slices.ContainsFunc(s.Conditions, func(c kernel.Condition) bool { return c.Slot < s.States || c.Slot >= s.Variables() })
}

// NumbersPerNode estimates what a solver holds for a model whose recursion is not unrolled.
func NumbersPerNode(model *kernel.Model, steps int) int {
	path := &model.Path
	jacobian, hessian := len(path.Jacobian), len(path.Hessian)
	if model.LinearQuadratic && model.Grid == nil {
		jacobian, hessian = 0, 0 // the nodes share their tiles
	}
	if condensingPays(model, steps) {
		return 2*(jacobian+hessian) + sweepWidth*path.Width() + 2*steps*path.Inputs*path.Inputs
	}
	return jacobian + path.Variables()*path.Variables()/2
}
