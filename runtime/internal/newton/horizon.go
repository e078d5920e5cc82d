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
