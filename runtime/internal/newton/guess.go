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
	taken, _ := s.guess(solution, shape)
	return taken
}

// guess also reports whether it has left the point as the present iterate, differentiated.
func (s *Solver) guess(solution *nlp.Solution, shape Shape) (taken Shape, ready bool) {
	solution.Warmth = nlp.WarmPoint
	for nudge := -1; nudge < nlp.Nudges; nudge++ {
		if nudge < 0 {
			s.eval.Guess(solution.Point)
			s.freeHorizon.shorten(solution.Point)
		} else {
			s.eval.Nudge(solution.Point, nudge)
		}
		if taken, finite := s.FillStates(solution.Point, shape); finite {
			return taken, true
		}
	}
	s.eval.Guess(solution.Point)
	return Rolled, s.starter.fill(solution.Point, Rolled)
}

// FillStates completes a point that has its inputs and guessed states. It
// returns the shape that it took, and whether the model is finite there.
func (s *Solver) FillStates(point []float64, shape Shape) (taken Shape, finite bool) {
	st := s.starter
	st.shape = shape
	isRolled := st.enter(point) && !slices.Contains(s.Model.Path.Guessed[:s.Model.Path.States], true)
	if shape != Natural {
		return shape, st.fill(point, shape)
	}
	if isRolled {
		clear(s.now.defect)
	} else {
		isRolled = st.lay(point, Rolled)
	}
	if isRolled && st.sane(s.now.point) && !st.fallsFar() && st.hasFiniteSlopes() {
		copy(point, s.now.point)
		return Rolled, true
	}
	for _, shape := range [...]Shape{Straight, Held, Rolled} {
		if st.fill(point, shape) {
			return shape, true
		}
	}
	return Rolled, false
}

// fallsFar reports whether the present iterate costs much more than it would with the states held.
// An unstable plant that is left alone may stay finite, but falls into a far and costly valley.
func (st *starter) fallsFar() bool {
	const costlier = 5
	if st.IsLinear() || !(st.now.cost > 0) {
		return false
	}
	held := st.trial.point
	copy(held, st.now.point)
	for j, first := range st.State(held, 0)[:kernel.Scalars(st.Model.States)] {
		if !st.Model.Path.Guessed[j] {
			st.draw(held, j, first, Held)
		}
	}
	cost := st.eval.Values(held, st.trial.defect)
	return cost > 0 && st.now.cost > costlier*cost
}

// enter moves the inputs inside their bounds, but less far if that would blow the states up or leave the cost's
// domain, and going less far does not. It reports whether the present iterate is then their rollout, and finite.
func (st *starter) enter(point []float64) (isRolled bool) {
	const blowUp = 1e3
	st.restoring = false
	if st.gather(); st.firstHard == 0 {
		return false
	}
	copy(st.now.point, point)
	st.units.forget(st.now.point, st.system.isRegularised())
	if !st.pushInside(guessPush) {
		return false
	}
	tame := blowUp * max(1, st.units.largest)
	if isRolled = st.rollsWithin(tame); !isRolled {
		copy(st.trial.point, point)
		st.eval.Rollout(st.trial.point)
		if size := st.largestSize(st.trial.point); nlp.IsFinite(size) {
			tame = max(tame, blowUp*size)
		}
		st.pushWithin(point, tame)
	}
	for _, at := range st.InputAt {
		point[at] = st.now.point[at]
	}
	return isRolled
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
	st.now.cost = st.eval.Rollout(st.now.point)
	return nlp.IsFinite(st.now.cost) && st.largestSize(st.now.point) < size
}

func (w *workspace) largestSize(point []float64) float64 {
	if !w.vec.AllFinite(point) {
		return math.Inf(1)
	}
	return w.vec.Largest(point)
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
				st.draw(now.point, j, first[j], shape)
				given[j] = true
			}
		}
	}
	// A plain rollout is much the quicker, where it will do.
	if !slices.Contains(given, true) && st.rollsWithin(math.Inf(1)) {
		clear(now.defect)
		return true
	}
	st.eval.Complete(now.point, now.defect, given)
	return st.evaluate(now) && st.vec.AllFinite(now.point)
}

// fill is lay that writes the point, and also asks for finite slopes.
func (st *starter) fill(point []float64, shape Shape) bool {
	finite := st.lay(point, shape)
	copy(point, st.now.point)
	return finite && st.hasFiniteSlopes()
}

// hasFiniteSlopes differentiates the present iterate with no multipliers.
func (st *starter) hasFiniteSlopes() bool {
	if !st.differentiateCost() {
		return false
	}
	for _, hessian := range st.derivatives.Hessian {
		if !st.vec.AllFinite(hessian) {
			st.ignoreFixedSlopes()
			if !st.vec.AllFinite(hessian) {
				return false
			}
		}
	}
	return true
}

// draw lays state j along straight lines through the values that it is pinned to, within its limits.
func (st *starter) draw(point []float64, j int, first float64, shape Shape) {
	if !nlp.IsFinite(first) {
		first = 0
	}
	width, from, start := st.Model.Path.Width(), 0, first
	if shape == Held {
		for at := st.StateAt(0) + j; at <= st.StateAt(st.Steps)+j; at += width {
			point[at] = first
		}
		return
	}
	point[st.StateAt(0)+j] = first
	for k, at := 1, st.StateAt(1)+j; k <= st.Steps; k, at = k+1, at+width {
		point[at] = nlp.Within(start, st.Lower[at], st.Upper[at])
		if st.Lower[at] == st.Upper[at] || k == st.Steps && point[at] != start {
			for between := from + 1; between < k; between++ {
				point[st.StateAt(between)+j] = start + (point[at]-start)*float64(between-from)/float64(k-from)
			}
			from, start = k, point[at]
		}
	}
}

// sane reports whether no state grows much faster than a low power of time would, or strays far out of its range.
func (st *starter) sane(point []float64) bool {
	// From the first third of the horizon to the whole, a cube grows 27 times.
	const thirds, mostGrowth, mostIfHuge = 3, 100, 10
	for i := range st.Limits {
		at := st.Limits[i].At
		span := st.Upper[at] - st.Lower[at]
		if x := point[at]; span > 0 && (x-st.Upper[at] > 2*span || st.Lower[at]-x > 2*span) {
			if c, stage, k := st.Locate(int(st.Limits[i].Index)); stage == &st.Stages[nlp.Path] && k > 0 && c.Slot < kernel.Scalars(st.Model.States) {
				return false
			}
		}
	}
	width, path := st.Model.Path.Width(), point[st.StateAt(0):st.StateAt(st.Steps)+st.Model.Path.States]
	early, all := &st.units.columns, &st.columns
	st.vec.MeasureColumns(early, path[:min(len(path), (st.Steps/thirds+2)*width)], width)
	st.vec.MeasureColumns(all, path, width)
	for j := range kernel.Scalars(st.Model.States) {
		early, all := early.Largest[j], all.Largest[j]
		if early > noise && all > mostGrowth*early || all > math.Sqrt(runaway) && all > mostIfHuge*math.Abs(path[j]) {
			return false
		}
	}
	return true
}
