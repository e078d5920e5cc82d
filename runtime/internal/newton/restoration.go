package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// Restoration minimises the violation of the hard limits, which it makes soft,
// with the same iteration. The dynamics and the inputs' bounds stay hard.

const mostRestorations = 8

func (s *Solver) beginRestoration() nlp.Outcome {
	s.restoring = true
	s.progress.phase = phase{entry: s.errors.breach}
	s.gather()
	s.units.cost = 1
	s.scaleLimits()
	// The violation to expect includes what closing the dynamics' defects will bring.
	total := min(1, max(s.errors.breach, s.now.infeasibility)) * float64(len(s.sides)-s.firstSoft)
	for i := s.firstSoft; i < len(s.sides); i++ {
		s.sides[i].weight = s.sides[i].perUnit / max(1, total)
	}
	s.pushInside(leastPush)
	if !s.evaluate(&s.now) || !s.centre(firstGap*min(1, max(total, s.errors.breach))) {
		return notFinite
	}
	return goOn
}

// proximity is the least curvature of a restoration step, which keeps it near where it began.
func (s *Solver) proximity() float64 {
	return 1e-2 * math.Sqrt(min(1, max(s.errors.gap, s.errors.dual*s.errors.dual)))
}

func (s *Solver) judgeRestoration() nlp.Outcome {
	if s.errors.breach <= max(0.1*s.progress.entry, s.tol) {
		return s.resume()
	}
	if s.converged(10*s.tol) && !s.leaveSaddle() {
		return s.concludeRestoration(true)
	}
	return goOn
}

func (s *Solver) concludeRestoration(converged bool) nlp.Outcome {
	switch {
	case s.errors.violation <= s.feasTol && s.errors.breach <= loosening*s.tol:
		return s.resume()
	case s.horizonTraps():
		return s.stretchHorizon()
	case converged || s.converged(1e-4):
		return infeasible
	}
	return stalled
}

// resume goes back to the cost, with new slacks and multipliers.
func (s *Solver) resume() nlp.Outcome {
	s.progress.temper = Careful
	if !s.restart(leastPush, firstGap/30) {
		return notFinite
	}
	return goOn
}
