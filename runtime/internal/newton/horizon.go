package newton

import (
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// freeHorizon looks after the length of a horizon that is an unknown.
type freeHorizon struct {
	*workspace
	system *system
	// first is its length at the start, and stretches how often that has been raised.
	first     float64
	stretches int
}

// watch lets a pinned horizon go once the constraints nearly hold.
func (h *freeHorizon) watch() {
	const nearlyHolds = ceiling / 3
	h.system.pinsHorizon = h.system.pinsHorizon && h.now.infeasibility > nearlyHolds
}

const (
	mostStretches = 8
	stretch       = 6
)

// traps reports whether a free horizon seems to be why the constraints
// fail. Too short a horizon often looks best made shorter still, and one that
// the model does not guess may be short by orders of magnitude.
func (h *freeHorizon) traps() bool {
	const shrunk = 0.7
	at := h.Model.HorizonParam
	if h.Model.HorizonSlope == 0 || h.stretches > mostStretches || h.errors.breach <= far {
		return false
	}
	grown := h.span(h.now.point) / h.first
	return h.system.pinsHorizon || h.canStretch() && (grown < shrunk || grown < stretch && !h.Model.Start.Guessed[at])
}

func (h *freeHorizon) canStretch() bool {
	at := h.Model.HorizonParam
	return h.Model.HorizonSlope*(h.Upper[at]-h.now.point[at]) > h.first
}

func (h *freeHorizon) span(point []float64) float64 {
	first, last := h.eval.Span(point)
	return last - first
}

// shorten shrinks a horizon that the model does not guess, if the steps are so long that the integration blows up.
func (h *freeHorizon) shorten(point []float64) {
	const retreat, shortest = 10, 1e-12
	at := h.Model.HorizonParam
	if h.Model.HorizonSlope == 0 || h.Model.Start.Guessed[at] {
		return
	}
	trial := h.now.point
	for length := h.span(point); length > 0; length /= retreat {
		copy(trial, point)
		trial[at] += (length - h.span(point)) / h.Model.HorizonSlope
		if trial[at] < h.Lower[at] || length < shortest {
			return
		}
		// The inputs are moved, since a model at rest shows nothing.
		for _, control := range h.InputAt[h.Model.Start.Inputs:] {
			trial[control] = min(max(trial[control]+leastPush, h.Lower[control]), h.Upper[control])
		}
		h.eval.Rollout(trial)
		if h.largestSize(trial) < runaway {
			point[at] = trial[at]
			h.eval.GuessPath(point)
			return
		}
	}
}

// stretchHorizon starts again from the guess with a longer horizon, which stays
// pinned until the constraints nearly hold. When no length has helped, it goes back to the guess's own.
func (s *Solver) stretchHorizon() nlp.Outcome {
	point, at := s.system.spare.point, s.Model.HorizonParam
	longer := s.freeHorizon.stretches < mostStretches && s.freeHorizon.canStretch()
	s.eval.Guess(point)
	if longer {
		s.freeHorizon.stretches++
		point[at] = min(point[at]+(stretch*s.freeHorizon.first-s.freeHorizon.span(point))/s.Model.HorizonSlope, s.Upper[at])
		s.eval.GuessPath(point)
	} else {
		s.freeHorizon.stretches = mostStretches + 1
		s.freeHorizon.shorten(point)
	}
	_, ready := s.FillStates(point, s.starter.shape)
	s.units.firstCost = 0
	switch finite := s.startCold(ready); {
	case !finite && longer:
		s.freeHorizon.stretches = mostStretches
		return s.stretchHorizon()
	case !finite:
		return notFinite
	}
	s.note, s.system.pinsHorizon, s.termination.firstObjective = "another horizon", longer, s.errors.objective
	return goOn
}
