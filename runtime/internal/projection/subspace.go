package projection

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/shooting"
)

// subspace is Hᵢ: the start plus any params and any controls that are constant
// on each piece. Measuring from the start keeps the shape of a guess. Piece j
// begins at step ⌊jN/pieces⌋, so doubling nests for any N.
//
// It narrows the shooter's bounds to those of Cᵢ = C ∩ Hᵢ.
type subspace struct {
	*shooting.Shooter
	origin []float64
	pieces int
	fresh  bool // refined since the last record
}

func (h *subspace) reset(pieces int) {
	copy(h.origin, h.Current.Inputs)
	h.pieces, h.fresh = pieces, false
	h.narrow()
}

func (h *subspace) full() bool { return h.pieces >= h.Steps || h.Model.Path.Inputs == 0 }

// refine moves on to the next subspace, and reports whether there was one.
func (h *subspace) refine() bool {
	if h.full() {
		return false
	}
	h.pieces, h.fresh = 2*h.pieces, true
	h.narrow()
	return true
}

// all yields each control's piece as the inputs from first up to end, a stride of the controls apart.
func (h *subspace) all(yield func(first, end int) bool) {
	if h.full() {
		return
	}
	controls := h.Model.Path.Inputs
	start := func(piece int) int { return h.Params + controls*int(int64(piece)*int64(h.Steps)/int64(h.pieces)) }
	for piece := range h.pieces {
		for j := range controls {
			if !yield(start(piece)+j, start(piece+1)+j) {
				return
			}
		}
	}
}

// project is Pᵢ: it averages a vector over each piece.
func (h *subspace) project(vector []float64) {
	stride := h.Model.Path.Inputs
	for first, end := range h.all {
		sum := 0.0
		for i := first; i < end; i += stride {
			sum += vector[i]
		}
		mean := sum / float64((end-first)/stride)
		for i := first; i < end; i += stride {
			vector[i] = mean
		}
	}
}

// narrow lets each piece move only as far as its tightest step allows.
func (h *subspace) narrow() {
	h.ResetBounds()
	stride := h.Model.Path.Inputs
	for first, end := range h.all {
		down, up := math.Inf(-1), math.Inf(1)
		for i := first; i < end; i += stride {
			down, up = max(down, h.Least[i]-h.origin[i]), min(up, h.Most[i]-h.origin[i])
		}
		for i := first; i < end; i += stride {
			u := h.Current.Inputs[i] // which rounding must not leave outside
			h.Least[i], h.Most[i] = min(u, max(h.Least[i], h.origin[i]+down)), max(u, min(h.Most[i], h.origin[i]+up))
		}
	}
}
