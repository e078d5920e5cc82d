package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

const (
	// flat is the negative curvature, in units, that is put down to rounding.
	flat = 1e-6
	// barely is a regularisation that only makes up for rounding.
	barely      = 1e-3 * flat
	mostEscapes = 10
)

// saddles tells a minimum from another stationary point.
type saddles struct {
	*workspace
	system     *system
	lineSearch *lineSearch
	escapes    int
}

// leaveSaddle reports whether it found a lower point to go on from.
func (s *Solver) leaveSaddle() bool {
	const nearBoundary = 1e-4
	if !s.saddles.escape() {
		return false
	}
	s.newPhase()
	if s.note = "left a saddle"; s.restoring {
		return s.starter.recentre(nearBoundary)
	}
	return s.restart(nearBoundary, nearBoundary, false)
}

// escape looks along the direction of least curvature from a stationary
// point that is no strict minimum. It reports whether it moved to a lower point.
func (sd *saddles) escape() bool {
	const closedGap, bracket = 1e-5, 1.05
	// The last factorisation vouches for this point unless it needed help, from the barrier or added curvature.
	suspect := !sd.lineSearch.moved || sd.restoring || sd.system.regularisation > 0
	if !suspect && sd.lineSearch.before.gap < closedGap*sd.units.cost || sd.escapes >= mostEscapes {
		return false
	}
	sd.system.linearise()
	// A start that is stationary already may sit on a kink, whatever its curvature.
	if !suspect && sd.system.factor(flat) || suspect && (sd.lineSearch.moved || sd.warm > 0) && sd.system.factor(-flat) {
		return false
	}
	// The less is added, the more the most negative direction stands out in the inverse.
	// Even curvature that looks flat may only be measured in units that are too small.
	low, high := flat, mostRegularisation
	if sd.system.factor(flat) {
		low, high = flat*flat*flat, flat
		if sd.system.factor(low) {
			low, high = 0, flat
		}
	}
	for low > 0 && high > bracket*low {
		if middle := math.Sqrt(low * high); sd.system.factor(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	if !sd.system.factor(high) || !sd.findLowestDirection() || !sd.descendAlong(low) {
		return false
	}
	sd.escapes++
	return true
}

// findLowestDirection runs inverse iteration within the linearised constraints, into the step.
func (sd *saddles) findLowestDirection() bool {
	const rounds, bias = 6, 0.1
	y, d := sd.system, &sd.system.step
	for at, unit := range sd.units.of {
		d.point[at] = (nlp.Irregular(at) + bias) * unit
	}
	clear(y.defect)
	for range rounds {
		for at, metric := range sd.units.metric {
			y.rhs[at] = -metric * d.point[at]
		}
		sd.system.recursion.Solve(y.rhs, y.defect, d.point, d.costate)
		size := sd.length(d)
		if !(size > 0) || math.IsInf(size, 1) {
			return false
		}
		for at := range d.point {
			d.point[at] /= size
		}
	}
	return true
}

// descendAlong moves either way along the step until the Lagrangian falls as a negative curvature says it should.
func (sd *saddles) descendAlong(curvature float64) bool {
	const shortest, farthest, growth, aboveNoise, expected = 1e-4, 1e6, 4, 100, 0.1
	d, before := &sd.system.step, sd.lagrangian(&sd.now)
	squared := 0.0
	for at, metric := range sd.units.metric {
		squared += metric * d.point[at] * d.point[at]
	}
	sd.completeMerit(&sd.now)
	noise, _ := sd.lineSearch.roundings()
	least := max(aboveNoise*noise, sd.tol*sd.errors.gapUnit)
	for length := 1.0; length > shortest; length /= 2 {
		for _, signed := range [...]float64{length, -length} {
			fall := before - sd.probe(signed)
			// A fall too small to count may grow, if the units are too small.
			for ; length == 1 && fall > noise && fall <= least && math.Abs(signed) < farthest; fall = before - sd.probe(signed) {
				signed *= growth
			}
			if fall > max(least, expected*curvature*sd.units.cost*squared*length*length) {
				copy(sd.trial.slack, sd.now.slack)
				sd.now, sd.trial = sd.trial, sd.now
				return true
			}
		}
	}
	return false
}

// probe makes the trial a length along the step, and returns its Lagrangian, or infinity if it is no use.
func (sd *saddles) probe(length float64) float64 {
	sd.vec.AddScaled(sd.trial.point, sd.now.point, length, sd.system.step.point)
	inside := sd.keepsRoom(&sd.trial, 0, sd.firstHard)
	sd.Clip(sd.trial.point)
	if inside && sd.evaluate(&sd.trial) && sd.keepsRoom(&sd.trial, sd.firstHard, len(sd.sides)) {
		return sd.lagrangian(&sd.trial)
	}
	return math.Inf(1)
}

// keepsRoom reports whether an iterate stays within the inequalities that are not active now.
func (w *workspace) keepsRoom(it *iterate, first, end int) bool {
	const inactive = -1e-6
	for i := first; i < end; i++ {
		side := &w.sides[i]
		if gap := side.gap(w.now.point); gap*w.perUnit[i] < inactive && side.gap(it.point) > 0 {
			return false
		}
	}
	return true
}

func (w *workspace) lagrangian(it *iterate) float64 {
	sum := it.cost
	if w.restoring {
		sum = 0
	}
	for i, costate := range w.costate {
		sum += costate * it.defect[i]
	}
	for at, multiplier := range w.multiplier {
		if multiplier != 0 {
			sum += multiplier * (it.point[at] - w.now.point[at])
		}
	}
	return sum
}
