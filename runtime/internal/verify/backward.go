package verify

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// isMadeUpFor is a test of the backward error. It reports whether some step is far off, but each that is so hangs
// on its controls that a slight change of them makes up for that, as when a rate divides by a speed that starts near 0.
func (v *verifier) isMadeUpFor(local *trajectory) (found bool) {
	const slight, farOff = 1e-3, 0.02
	p, path := v.eval.Problem, &v.eval.Model.Path
	d, sizes, reach := p.NewDerivatives(), make([]float64, path.Inputs), make([]float64, path.Next+path.Rows)
	v.eval.Derivatives(d, v.point, 0, p.NewPoint(), p.NewStates())
	for k := range p.Steps {
		for j, u := range p.Controls(v.point, k) {
			sizes[j] = max(sizes[j], math.Abs(u))
		}
	}
	for k := range p.Steps {
		clear(reach)
		for n, e := range path.Jacobian {
			if j := int(e.Column) - path.States; j >= 0 {
				reach[e.Row] += math.Abs(d.Jacobian[nlp.Path][k*len(path.Jacobian)+n]) * sizes[j]
			}
		}
		for i := range p.Model.Flowing {
			at := (k+1)*path.States + i
			if gap := math.Abs(local.reached[at] - v.next[at]); !(gap <= max(farOff*v.scales[i], slight*reach[i])) {
				return false
			} else if gap > farOff*v.scales[i] {
				found = true
			}
		}
	}
	return found
}
