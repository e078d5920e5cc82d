package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// Restoration minimises the violation of the hard limits, which it makes soft,
// with the same iteration. The dynamics and the inputs' bounds stay hard.

// restoration counts those phases, and has the breach at which the last began.
type restoration struct {
	count int
	entry float64
}

const (
	mostRestorations = 8
	// restored is the part of that breach at which a phase ends.
	restored = 0.1
)

func (s *Solver) beginRestoration() nlp.Outcome {
	s.restoring = true
	s.newPhase()
	s.restoration.entry = s.errors.breach
	s.gather()
	s.units.cost = 1
	s.scaleLimits()
	// The violation to expect includes what closing the dynamics' defects will bring.
	total := min(1, max(s.errors.breach, s.now.infeasibility)) * float64(len(s.sides)-s.firstSoft)
	for i := s.firstSoft; i < len(s.sides); i++ {
		s.price[i] = s.perUnit[i] / max(1, total)
	}
	s.pushInside(leastPush)
	if !s.evaluate(&s.now) || !s.starter.recentre(firstGap*min(1, max(total, s.errors.breach))) {
		return notFinite
	}
	return goOn
}

// proximity is the least curvature of a restoration step, which keeps it near where it began.
func (s *Solver) proximity() float64 {
	const weight = 1e-2 // ζ of Wächter and Biegler, equation 29
	return weight * math.Sqrt(min(1, max(s.errors.gap, s.errors.dual*s.errors.dual)))
}

func (s *Solver) judgeRestoration() nlp.Outcome {
	const looser = 10
	if s.errors.breach <= max(restored*s.restoration.entry, s.tol) {
		return s.resume()
	}
	if s.converged(looser*s.tol) && !s.leaveSaddle() {
		return s.concludeRestoration(true)
	}
	return goOn
}

func (s *Solver) concludeRestoration(converged bool) nlp.Outcome {
	const roughly = 1e-4
	switch {
	case s.errors.violation <= s.feasTol && s.errors.breach <= loosening*s.tol:
		return s.resume()
	case s.freeHorizon.traps():
		return s.stretchHorizon()
	case converged || s.converged(roughly):
		return infeasible
	}
	return stalled
}

// resume goes back to the cost, with new slacks and multipliers.
func (s *Solver) resume() nlp.Outcome {
	const gap = firstGap / 30 // the point is worth more than a guess
	s.barrier.temper = Careful
	if !s.restart(leastPush, gap, false) {
		return notFinite
	}
	return goOn
}
