package verify

import (
	"iter"
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// isMadeUpFor is a test of the backward error. It reports whether some step is far off, but each that is so hangs
// on its controls that a slight change of them makes up for that, as when a rate divides by a speed that starts near 0.
func (v *verifier) isMadeUpFor(local *trajectory) (found bool) {
	const slight, farOff = 1e-3, 0.02
	p, path := v.eval.Problem, &v.eval.Model.Path
	sizes, reach := make([]float64, path.Inputs), make([]float64, path.Next+path.Rows)
	for k := range p.Steps {
		for j, u := range p.Controls(v.point, k) {
			sizes[j] = max(sizes[j], math.Abs(u))
		}
	}
	for k, slopes := range v.jacobians(&p.Stages[nlp.Path]) {
		clear(reach)
		for n, e := range path.Jacobian {
			if j := int(e.Column) - path.States; j >= 0 {
				reach[e.Row] += math.Abs(slopes[n]) * sizes[j]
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

// jacobians visits those of a stage's nodes at the solution. It holds only a few at a time, since a large model's fill the memory.
func (v *verifier) jacobians(s *nlp.Stage) iter.Seq2[int, []float64] {
	return func(yield func(int, []float64) bool) {
		const fewEntries = 1 << 14
		batch := min(s.Nodes, 1+fewEntries/(1+len(s.Jacobian)+len(s.Hessian)))
		f := v.eval.NewFrame(s.Stage, batch)
		for k := range s.Nodes {
			if k%batch == 0 {
				f.Point, f.Timed = v.point[s.PointAt+k*s.Width():], s.Timed[k*s.Stage.Timed:]
				v.eval.Choose(s.Derivatives, s.WideDerivatives)(&f, min(batch, s.Nodes-k))
			}
			if !yield(k, f.Jacobian[k%batch*len(s.Jacobian):]) {
				return
			}
		}
	}
}
