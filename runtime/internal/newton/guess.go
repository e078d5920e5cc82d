package newton

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Shape is a way to fill in the states that the model does not guess.
type Shape uint8

// The shapes.
const (
	// Natural is Rolled where that stays sane, and otherwise Straight.
	Natural Shape = iota
	// Rolled integrates the guessed controls.
	Rolled
	// Straight runs from each initial value to the final one, or holds it if there is none.
	Straight
	// Held keeps each initial value.
	Held
)

// Guess writes a starting point, moved if need be to where the model and its
// slopes are finite. It returns the shape that it took.
func (s *Solver) Guess(solution *nlp.Solution, shape Shape) Shape {
	solution.Warmth = nlp.WarmPoint
	for nudge := -1; nudge < nlp.Nudges; nudge++ {
		if nudge < 0 {
			s.eval.Guess(solution.Point)
			s.shortenHorizon(solution.Point)
		} else {
			s.eval.Nudge(solution.Point, nudge)
		}
		if taken, finite := s.FillStates(solution.Point, shape); finite {
			return taken
		}
	}
	s.eval.Guess(solution.Point)
	s.fill(solution.Point, Rolled)
	return Rolled
}

// FillStates completes a point that has its inputs and guessed states. It
// returns the shape that it took, and whether the model is finite there.
func (s *Solver) FillStates(point []float64, shape Shape) (taken Shape, finite bool) {
	s.enter(point)
	if shape != Natural {
		return shape, s.fill(point, shape)
	}
	held := math.NaN()
	if !s.Model.LinearQuadratic {
		s.lay(point, Held)
		held = s.now.cost
	}
	// An unstable plant that is left alone may stay finite, but falls into a far and costly valley.
	rolled := s.fill(point, Rolled)
	if rolled && s.sane(s.now.point) && !(s.now.cost > 5*held && held > 0) {
		return Rolled, true
	}
	for _, shape := range [...]Shape{Straight, Held} {
		if s.fill(point, shape) {
			return shape, true
		}
	}
	return Rolled, rolled && s.fill(point, Rolled)
}

// enter moves the inputs inside their bounds, but less far if that would blow
// the states up or leave the cost's domain, and going less far does not.
func (s *Solver) enter(point []float64) {
	copy(s.now.point, point)
	s.forgetUnits()
	tame := 1e3 * max(1, s.units.largest)
	if s.pushInside(guessPush) && !s.rollsWithin(tame) {
		copy(s.trial.point, point)
		s.eval.Rollout(s.trial.point)
		if size := largestSize(s.trial.point); nlp.IsFinite(size) {
			tame = max(tame, 1e3*size)
		}
		s.pushWithin(point, tame)
	}
	for _, at := range s.InputAt {
		point[at] = s.now.point[at]
	}
}

// pushWithin takes the longest push whose rollout stays within a size, or else the usual one.
func (s *Solver) pushWithin(point []float64, size float64) {
	for push := guessPush; push > 1e-9; push /= 30 {
		copy(s.now.point, point)
		if s.pushInside(push); s.rollsWithin(size) {
			return
		}
	}
	copy(s.now.point, point)
	s.pushInside(guessPush)
}

func (s *Solver) rollsWithin(size float64) bool {
	return nlp.IsFinite(s.eval.Rollout(s.now.point)) && largestSize(s.now.point) < size
}

func largestSize(point []float64) float64 {
	if !nlp.AllFinite(point) {
		return math.Inf(1)
	}
	return nlp.Largest(point)
}

// lay fills in the states of a point as the present iterate, and reports whether the model is finite there.
func (s *Solver) lay(point []float64, shape Shape) bool {
	now, given := &s.now, s.given
	copy(now.point, point)
	copy(given, s.Model.Path.Guessed)
	if shape != Rolled {
		first := s.eval.FirstState(now.point, now.defect)
		for j := range kernel.Scalars(s.Model.States) {
			if !given[j] {
				s.draw(j, first[j], shape)
				given[j] = true
			}
		}
	}
	// A plain rollout is much the quicker, where it will do.
	if slices.Contains(given, true) || !nlp.IsFinite(s.eval.Rollout(now.point)) || !s.vec.AllFinite(now.point) {
		s.eval.Complete(now.point, now.defect, given)
	}
	return s.evaluate(now) && s.vec.AllFinite(now.point)
}

// fill is lay that writes the point, and also asks for finite slopes.
func (s *Solver) fill(point []float64, shape Shape) bool {
	finite := s.lay(point, shape)
	copy(point, s.now.point)
	clear(s.costate)
	s.dropLimits()
	s.restoring = false
	if !finite || !s.differentiate() {
		return false
	}
	for _, hessian := range s.derivatives.Hessian {
		if !s.vec.AllFinite(hessian) {
			s.ignoreFixedSlopes()
			return s.vec.AllFinite(hessian)
		}
	}
	return true
}

// draw lays state j along straight lines through the values that it is pinned to, within its limits.
func (s *Solver) draw(j int, first float64, shape Shape) {
	point, from := s.now.point, 0
	if !nlp.IsFinite(first) {
		first = 0
	}
	point[s.StateAt(0)+j] = first
	for k := 1; k <= s.Steps; k++ {
		at := s.StateAt(k) + j
		start := point[s.StateAt(from)+j]
		point[at] = min(max(start, s.Lower[at]), s.Upper[at])
		if shape == Held {
			point[at] = first
		} else if s.Lower[at] == s.Upper[at] || k == s.Steps && point[at] != start {
			for between := from + 1; between < k; between++ {
				point[s.StateAt(between)+j] = start + (point[at]-start)*float64(between-from)/float64(k-from)
			}
			from = k
		}
	}
}

// sane reports whether no state grows much faster than a low power of time would, or strays far out of its range.
func (s *Solver) sane(point []float64) bool {
	width := s.Model.Path.Width()
	for j := range kernel.Scalars(s.Model.States) {
		values := point[s.StateAt(0)+j:]
		early, all := largestOf(values, width, s.Steps/3+2), largestOf(values, width, s.Steps+1)
		for k := 1; k < s.Steps; k++ {
			at := s.StateAt(k) + j
			if max(point[at]-s.Upper[at], s.Lower[at]-point[at]) > 2*(s.Upper[at]-s.Lower[at]) && s.Upper[at] > s.Lower[at] {
				return false
			}
		}
		if early > noise && all > 100*early || all > math.Sqrt(runaway) && all > 10*math.Abs(values[0]) {
			return false
		}
	}
	return true
}
