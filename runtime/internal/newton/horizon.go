package newton

import (
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

const (
	mostStretches = 8
	stretch       = 6
)

// horizonTraps reports whether a free horizon seems to be why the constraints
// fail. Too short a horizon often looks best made shorter still, and one that
// the model does not guess may be short by orders of magnitude.
func (s *Solver) horizonTraps() bool {
	p, at := &s.progress, s.Model.HorizonParam
	if s.Model.HorizonSlope == 0 || p.stretches > mostStretches || s.errors.breach <= far {
		return false
	}
	grown := s.horizon(s.now.point) / p.firstHorizon
	return p.pinned || s.canStretch() && (grown < 0.7 || grown < stretch && !s.Model.Start.Guessed[at])
}

func (s *Solver) canStretch() bool {
	at := s.Model.HorizonParam
	return s.Model.HorizonSlope*(s.Upper[at]-s.now.point[at]) > s.progress.firstHorizon
}

func (s *Solver) horizon(point []float64) float64 {
	first, last := s.eval.Span(point)
	return last - first
}

// shortenHorizon shrinks a horizon that the model does not guess, if the steps are so long that the integration blows up.
func (s *Solver) shortenHorizon(point []float64) {
	at := s.Model.HorizonParam
	if s.Model.HorizonSlope == 0 || s.Model.Start.Guessed[at] {
		return
	}
	trial := s.now.point
	for length := s.horizon(point); length > 0; length /= 10 {
		copy(trial, point)
		trial[at] += (length - s.horizon(point)) / s.Model.HorizonSlope
		if trial[at] < s.Lower[at] || length < 1e-12 {
			return
		}
		// The inputs are moved, since a model at rest shows nothing.
		for _, control := range s.InputAt[s.Model.Start.Inputs:] {
			trial[control] = min(max(trial[control]+leastPush, s.Lower[control]), s.Upper[control])
		}
		s.eval.Rollout(trial)
		if largestSize(trial) < runaway {
			point[at] = trial[at]
			s.eval.GuessPath(point)
			return
		}
	}
}

// stretchHorizon starts again from the guess with a longer horizon, which stays
// pinned until the constraints nearly hold. When no length has helped, it goes back to the guess's own.
func (s *Solver) stretchHorizon() nlp.Outcome {
	p, point, at := &s.progress, s.kept.point, s.Model.HorizonParam
	longer := p.stretches < mostStretches && s.canStretch()
	s.eval.Guess(point)
	if longer {
		p.stretches++
		point[at] = min(point[at]+(stretch*p.firstHorizon-s.horizon(point))/s.Model.HorizonSlope, s.Upper[at])
		s.eval.GuessPath(point)
	} else {
		p.stretches = mostStretches + 1
		s.shortenHorizon(point)
	}
	s.FillStates(point, Natural)
	p.firstUnit = 0
	switch finite := s.startCold(); {
	case !finite && longer:
		p.stretches = mostStretches
		return s.stretchHorizon()
	case !finite:
		return notFinite
	}
	p.note, p.pinned, p.firstObjective = "another horizon", longer, s.errors.objective
	return goOn
}
