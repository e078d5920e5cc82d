package large

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/vec"
)

// A node's tape is a receipt: fingerprints of what its Jacobian and Hessian were made from, and of what was written. In a
// quadratic program both still match in the next iteration, even where the steps differ in length, and the work is spared.
const receiptSize = 2

// writeMatrices writes the Jacobian and the Hessian of node k of the batch. The receipt may be empty.
func (w *worker) writeMatrices(k int, jacobian, hessian, receipt []float64) {
	ownJacobian, ownHessian := w.ownJacobian[k*len(w.own.Jacobian):][:len(w.own.Jacobian)], w.ownHessian[k*len(w.own.Hessian):][:len(w.own.Hessian)]
	if len(receipt) > 0 {
		sources := vec.Fingerprint(math.Float64bits(w.length)).With(ownJacobian, ownHessian)
		for sample := range w.samples() {
			sources = sources.With(w.slopes.at(sample, k)[:w.flowEntries], w.curvatures.at(sample, k))
		}
		if float64(sources) == receipt[0] && float64(vec.Fingerprint(0).With(jacobian, hessian)) == receipt[1] {
			return
		}
		receipt[0] = float64(sources)
	}
	work := w.stepper.differentiate(k)
	w.jacobian.write(jacobian, work, ownJacobian)
	w.hessian.write(hessian, work, ownHessian)
	if len(receipt) > 0 {
		receipt[1] = float64(vec.Fingerprint(0).With(jacobian, hessian))
	}
}
