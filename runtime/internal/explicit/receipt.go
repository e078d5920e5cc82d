package explicit

import (
	"hash/maphash"
	"math"

	"github.com/ocpc/ocpc/runtime/internal/tile"
)

// A node's tape is a receipt: fingerprints of what its Jacobian and Hessian were made from, and of what was written. In a
// quadratic program both still match in the next iteration, even where the steps differ in length, and the work is spared.
const receiptSize = 2

var seed = maphash.MakeSeed()

func fingerprint(so float64, lists ...[]float64) float64 {
	for _, list := range lists {
		so = float64(maphash.Comparable(seed, [2]uint64{math.Float64bits(so), maphash.Bytes(seed, tile.Bytes(list))}))
	}
	return so
}

// writeMatrices writes the Jacobian and the Hessian of node k of the batch. The receipt may be empty.
func (w *worker) writeMatrices(k int, jacobian, hessian, receipt []float64) {
	ownJacobian, ownHessian := w.ownJacobian[k*len(w.own.Jacobian):][:len(w.own.Jacobian)], w.ownHessian[k*len(w.own.Hessian):][:len(w.own.Hessian)]
	if len(receipt) > 0 {
		sources := fingerprint(w.length, ownJacobian, ownHessian)
		for sample := range w.samples() {
			sources = fingerprint(sources, w.slopes.at(sample, k)[:w.flowEntries], w.curvatures.at(sample, k))
		}
		if sources == receipt[0] && fingerprint(0, jacobian, hessian) == receipt[1] {
			return
		}
		receipt[0] = sources
	}
	work := w.stepper.differentiate(k)
	w.jacobian.write(jacobian, work, ownJacobian)
	w.hessian.write(hessian, work, ownHessian)
	if len(receipt) > 0 {
		receipt[1] = fingerprint(0, jacobian, hessian)
	}
}
