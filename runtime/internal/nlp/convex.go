package nlp

import (
	"math"
	"slices"
)

// IsLinear reports whether the problem, as its knobs stand, is a linear or quadratic program.
func (p *Problem) IsLinear() bool {
	return p.Model.LinearQuadratic || p.Model.LinearRewrite && p.Input[p.Model.Rewriting] == 1
}

// IsConvex reports whether a prepared problem is linear with a cost that is convex at each node. It allocates.
func (p *Problem) IsConvex() bool {
	if !p.IsLinear() {
		return false
	}
	d := p.NewDerivatives()
	NewEvaluator(p).Derivatives(d, p.NewPoint(), 1, p.NewPoint(), p.NewStates())
	for i := range p.Stages {
		s := &p.Stages[i]
		n := s.Variables()
		dense := make([]float64, n*n)
		var last []float64
		for entries := range slices.Chunk(d.Hessian[i], max(1, len(s.Hessian))) {
			if slices.Equal(entries, last) {
				continue
			}
			clear(dense)
			for j, e := range s.Hessian {
				dense[int(e.Row)*n+int(e.Column)] = entries[j]
			}
			if last = entries; !isSemidefinite(dense, n) {
				return false
			}
		}
	}
	return true
}

// isSemidefinite eliminates in a lower triangle, with each diagonal entry raised by a rounding error.
func isSemidefinite(lower []float64, n int) bool {
	for j := range n {
		lower[j*n+j] += 1e-10 * math.Abs(lower[j*n+j])
	}
	for j := range n {
		for i := j + 1; i < n; i++ {
			if x := lower[i*n+j]; x != 0 && !(lower[j*n+j] > 0) {
				return false
			} else if x != 0 {
				for k := j + 1; k <= i; k++ {
					lower[i*n+k] -= x * lower[k*n+j] / lower[j*n+j]
				}
			}
		}
		if !(lower[j*n+j] >= 0) {
			return false
		}
	}
	return true
}
