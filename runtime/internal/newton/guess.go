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
			s.freeHorizon.shorten(solution.Point)
		} else {
			s.eval.Nudge(solution.Point, nudge)
		}
		if taken, finite := s.FillStates(solution.Point, shape); finite {
			return taken
		}
	}
	s.eval.Guess(solution.Point)
	s.starter.fill(solution.Point, Rolled)
	return Rolled
}

// FillStates completes a point that has its inputs and guessed states. It
// returns the shape that it took, and whether the model is finite there.
func (s *Solver) FillStates(point []float64, shape Shape) (taken Shape, finite bool) {
	const costlier = 5
	s.starter.shape = shape
	s.starter.enter(point)
	if shape != Natural {
		return shape, s.starter.fill(point, shape)
	}
	held := math.NaN()
	if !s.Model.LinearQuadratic {
		s.starter.lay(point, Held)
		held = s.now.cost
	}
	// An unstable plant that is left alone may stay finite, but falls into a far and costly valley.
	rolled := s.starter.fill(point, Rolled)
	if rolled && s.starter.sane(s.now.point) && !(s.now.cost > costlier*held && held > 0) {
		return Rolled, true
	}
	for _, shape := range [...]Shape{Straight, Held} {
		if s.starter.fill(point, shape) {
			return shape, true
		}
	}
	return Rolled, rolled && s.starter.fill(point, Rolled)
}

// enter moves the inputs inside their bounds, but less far if that would blow
// the states up or leave the cost's domain, and going less far does not.
func (st *starter) enter(point []float64) {
	const blowUp = 1e3
	copy(st.now.point, point)
	st.units.forget(st.now.point, st.system.isRegularised())
	tame := blowUp * max(1, st.units.largest)
	if st.pushInside(guessPush) && !st.rollsWithin(tame) {
		copy(st.trial.point, point)
		st.eval.Rollout(st.trial.point)
		if size := largestSize(st.trial.point); nlp.IsFinite(size) {
			tame = max(tame, blowUp*size)
		}
		st.pushWithin(point, tame)
	}
	for _, at := range st.InputAt {
		point[at] = st.now.point[at]
	}
}

// pushWithin takes the longest push whose rollout stays within a size, or else the usual one.
func (st *starter) pushWithin(point []float64, size float64) {
	const slightest, retreat = 1e-9, 30
	for push := guessPush; push > slightest; push /= retreat {
		copy(st.now.point, point)
		if st.pushInside(push); st.rollsWithin(size) {
			return
		}
	}
	copy(st.now.point, point)
	st.pushInside(guessPush)
}

func (st *starter) rollsWithin(size float64) bool {
	return nlp.IsFinite(st.eval.Rollout(st.now.point)) && largestSize(st.now.point) < size
}

func largestSize(point []float64) float64 {
	if !nlp.AllFinite(point) {
		return math.Inf(1)
	}
	return nlp.Largest(point)
}

// lay fills in the states of a point as the present iterate, and reports whether the model is finite there.
func (st *starter) lay(point []float64, shape Shape) bool {
	now, given := &st.now, st.given
	copy(now.point, point)
	copy(given, st.Model.Path.Guessed)
	if shape != Rolled {
		first := st.eval.FirstState(now.point, now.defect)
		for j := range kernel.Scalars(st.Model.States) {
			if !given[j] {
				st.draw(j, first[j], shape)
				given[j] = true
			}
		}
	}
	// A plain rollout is much the quicker, where it will do.
	if slices.Contains(given, true) || !nlp.IsFinite(st.eval.Rollout(now.point)) || !st.vec.AllFinite(now.point) {
		st.eval.Complete(now.point, now.defect, given)
	}
	return st.evaluate(now) && st.vec.AllFinite(now.point)
}

// fill is lay that writes the point, and also asks for finite slopes.
func (st *starter) fill(point []float64, shape Shape) bool {
	finite := st.lay(point, shape)
	copy(point, st.now.point)
	clear(st.costate)
	st.forgetMultipliers()
	st.restoring = false
	if !finite || !st.differentiate() {
		return false
	}
	for _, hessian := range st.derivatives.Hessian {
		if !st.vec.AllFinite(hessian) {
			st.ignoreFixedSlopes()
			return st.vec.AllFinite(hessian)
		}
	}
	return true
}

// draw lays state j along straight lines through the values that it is pinned to, within its limits.
func (st *starter) draw(j int, first float64, shape Shape) {
	point, from := st.now.point, 0
	if !nlp.IsFinite(first) {
		first = 0
	}
	point[st.StateAt(0)+j] = first
	for k := 1; k <= st.Steps; k++ {
		at := st.StateAt(k) + j
		start := point[st.StateAt(from)+j]
		point[at] = min(max(start, st.Lower[at]), st.Upper[at])
		if shape == Held {
			point[at] = first
		} else if st.Lower[at] == st.Upper[at] || k == st.Steps && point[at] != start {
			for between := from + 1; between < k; between++ {
				point[st.StateAt(between)+j] = start + (point[at]-start)*float64(between-from)/float64(k-from)
			}
			from = k
		}
	}
}

// sane reports whether no state grows much faster than a low power of time would, or strays far out of its range.
func (st *starter) sane(point []float64) bool {
	// From the first third of the horizon to the whole, a cube grows 27 times.
	const thirds, mostGrowth, mostIfHuge = 3, 100, 10
	width := st.Model.Path.Width()
	for j := range kernel.Scalars(st.Model.States) {
		values := point[st.StateAt(0)+j:]
		early, all := largestOf(values, width, st.Steps/thirds+2), largestOf(values, width, st.Steps+1)
		for k := 1; k < st.Steps; k++ {
			at := st.StateAt(k) + j
			if max(point[at]-st.Upper[at], st.Lower[at]-point[at]) > 2*(st.Upper[at]-st.Lower[at]) && st.Upper[at] > st.Lower[at] {
				return false
			}
		}
		if early > noise && all > mostGrowth*early || all > math.Sqrt(runaway) && all > mostIfHuge*math.Abs(values[0]) {
			return false
		}
	}
	return true
}
