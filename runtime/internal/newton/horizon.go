package newton

import (
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

const (
	mostStretches = 3
	stretch       = 5
)

// horizonTraps reports whether a free horizon has not grown although the
// constraints fail. Too short a horizon often looks best made shorter still.
func (s *Solver) horizonTraps() bool {
	p := &s.progress
	slope, at := s.Model.HorizonSlope, s.Model.HorizonParam
	if slope == 0 || p.stretches == mostStretches || s.errors.breach <= far {
		return false
	}
	canGrow := slope*(s.Upper[at]-s.now.point[at]) > p.firstHorizon
	return canGrow && (p.pinned || s.horizon(s.now.point) < 0.7*p.firstHorizon)
}

func (s *Solver) horizon(point []float64) float64 {
	first, last := s.eval.Span(point)
	return last - first
}

// stretchHorizon starts again from the guess with a longer horizon, which stays pinned until the constraints nearly hold.
func (s *Solver) stretchHorizon() nlp.Outcome {
	p, point, at := &s.progress, s.kept.point, s.Model.HorizonParam
	p.stretches++
	s.eval.Guess(point)
	point[at] = min(point[at]+(stretch*p.firstHorizon-s.horizon(point))/s.Model.HorizonSlope, s.Upper[at])
	s.eval.GuessPath(point)
	s.FillStates(point, Natural)
	if !s.startCold() {
		return notFinite
	}
	p.note, p.pinned = "longer horizon", true
	return goOn
}
