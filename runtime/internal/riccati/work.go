package riccati

import (
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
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
func recursionWork(p *nlp.Problem) float64 {
	path := &p.Model.Path
	n, m := float64(path.States), float64(path.Inputs)
	return float64(len(path.Jacobian))*(n+(n+m)/2) + m*(n*n+n*m+m*m/3)/2 + moving*n*n
}

// condensingWork is the count for forming the condensed Hessian.
func condensingWork(p *nlp.Problem) float64 {
	path := &p.Model.Path
	columns := float64(len(p.InputAt)+p.Model.Start.Inputs+sweepWidth) / 2
	return float64(p.Steps) * columns * float64(2*len(path.Jacobian)+2*len(path.Hessian)+moving*path.States)
}

func condensingPays(p *nlp.Problem) bool {
	// With fewer states there is little to gain, and the recursion is the more accurate. mostSlopes bounds a sweep's memory.
	const fewestStates, mostSlopes = 24, 1 << 21
	path, inputs := &p.Model.Path, float64(len(p.InputAt))
	if path.States < fewestStates || p.Steps*path.Width() > mostSlopes {
		return false
	}
	forming := condensingWork(p)
	if p.Model.LinearQuadratic && limitsOnlyInputs(&p.Model.Start) && limitsOnlyInputs(path) && limitsOnlyInputs(&p.Model.End) {
		forming /= reuses
	}
	n, steps := float64(path.States), float64(p.Steps)
	condensing := forming + inputs*inputs*(inputs/4+moving+streaming) + steps*streaming*float64(len(path.Jacobian)+2*len(path.Hessian))
	return condensing < steps*(recursionWork(p)+streaming*n*n)
}

func limitsOnlyInputs(s *kernel.Stage) bool {
	return !slices.ContainsFunc(s.Conditions, func(c kernel.Condition) bool { return c.Slot < s.States || c.Slot >= s.Variables() })
}
