package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

const (
	// flat is the negative curvature, in units, that is put down to rounding.
	flat        = 1e-6
	mostEscapes = 10
)

// leaveSaddle looks along the direction of least curvature from a stationary
// point that is no strict minimum. It reports whether it moved to a lower point.
func (s *Solver) leaveSaddle() bool {
	p := &s.progress
	// The last factorisation vouches for this point unless it needed help, from the barrier or added curvature.
	suspect := !p.moved || s.restoring || s.system.convexity > 0
	if !suspect && p.last.gap < 1e-5*s.units.cost || p.escapes >= mostEscapes {
		return false
	}
	s.linearise()
	// A start that is stationary already may sit on a kink, whatever its curvature.
	if !suspect && s.factor(flat) || suspect && (p.moved || p.warm > 0) && s.factor(-flat) {
		return false
	}
	// The less is added, the more the most negative direction stands out in the inverse.
	// Even curvature that looks flat may only be measured in units that are too small.
	low, high := flat, mostConvexity
	if s.factor(flat) {
		low, high = flat*flat*flat, flat
		if s.factor(low) {
			low, high = 0, flat
		}
	}
	for low > 0 && high > 1.05*low {
		if middle := math.Sqrt(low * high); s.factor(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	if !s.factor(high) || !s.findLowestDirection() || !s.descendAlong(low) {
		return false
	}
	s.progress.escapes++
	s.progress.phase = phase{entry: p.entry}
	s.progress.note = "left a saddle"
	if s.restoring {
		return s.centre(1e-4)
	}
	return s.restart(1e-4, 1e-4)
}

// findLowestDirection runs inverse iteration within the linearised constraints, into s.step.
func (s *Solver) findLowestDirection() bool {
	y, d := &s.system, &s.step
	for at, unit := range s.units.of {
		d.point[at] = (nlp.Irregular(at) + 0.1) * unit
	}
	clear(y.defect)
	for range 6 {
		for at, metric := range s.units.metric {
			y.rhs[at] = -metric * d.point[at]
		}
		s.recursion.Solve(y.rhs, y.defect, d.point, d.costate)
		size := s.length(d)
		if !(size > 0) || math.IsInf(size, 1) {
			return false
		}
		for at := range d.point {
			d.point[at] /= size
		}
	}
	return true
}

// descendAlong moves either way along s.step until the Lagrangian falls as a negative curvature says it should.
func (s *Solver) descendAlong(curvature float64) bool {
	d, before := &s.step, s.lagrangian(&s.now)
	squared := 0.0
	for at, metric := range s.units.metric {
		squared += metric * d.point[at] * d.point[at]
	}
	noise, _ := s.roundings()
	least := max(100*noise, s.tol*s.errors.gapUnit)
	for length := 1.0; length > 1e-4; length /= 2 {
		for _, signed := range [...]float64{length, -length} {
			fall := before - s.probe(signed)
			// A fall too small to count may grow, if the units are too small.
			for ; length == 1 && fall > noise && fall <= least && math.Abs(signed) < 1e6; fall = before - s.probe(signed) {
				signed *= 4
			}
			if fall > max(least, 0.1*curvature*s.units.cost*squared*length*length) {
				copy(s.trial.slack, s.now.slack)
				s.now, s.trial = s.trial, s.now
				return true
			}
		}
	}
	return false
}

// probe makes the trial a length along s.step, and returns its Lagrangian, or infinity if it is no use.
func (s *Solver) probe(length float64) float64 {
	s.vec.AddScaled(s.trial.point, s.now.point, length, s.step.point)
	inside := s.keepsRoom(&s.trial, s.sides[:s.firstHard])
	s.Clip(s.trial.point)
	if inside && s.evaluate(&s.trial) && s.keepsRoom(&s.trial, s.sides[s.firstHard:]) {
		return s.lagrangian(&s.trial)
	}
	return math.Inf(1)
}

// keepsRoom reports whether an iterate stays within the inequalities that are not active now.
func (s *Solver) keepsRoom(it *iterate, sides []side) bool {
	for i := range sides {
		side := &sides[i]
		if gap := side.gap(s.now.point); gap*side.perUnit < -1e-6 && side.gap(it.point) > 0 {
			return false
		}
	}
	return true
}

func (s *Solver) lagrangian(it *iterate) float64 {
	sum := it.cost
	if s.restoring {
		sum = 0
	}
	for i, costate := range s.costate {
		sum += costate * it.defect[i]
	}
	for at, multiplier := range s.multiplier {
		if multiplier != 0 {
			sum += multiplier * (it.point[at] - s.now.point[at])
		}
	}
	return sum
}
