package newton

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// farGrowth is a growth, and a lack of stiffness, that no drift of the barrier explains.
const farGrowth = 1e6

// hasFaded reports whether the cost has drawn an input far out to where
// nothing holds it, so that the point is stationary only to rounding.
func (s *Solver) hasFaded() bool {
	for i := nlp.Start; i <= nlp.Path; i++ {
		stage := &s.Stages[i]
		for j := stage.States; j < stage.Variables(); j++ {
			if q := &s.units.stages[i][j]; q.size > farGrowth*max(1, q.first) && s.isLoose(stage, j, q.size) {
				return true
			}
		}
	}
	return false
}

// isLoose pushes a slot of a stage where it has its largest size, and sees how far it gives.
func (s *Solver) isLoose(stage *nlp.Stage, slot int, size float64) bool {
	at := stage.PointAt + slot
	for k := 1; k < stage.Nodes && math.Abs(s.now.point[at]) < size; k++ {
		at += stage.Width()
	}
	s.linearise()
	if !s.factor(1e-3 * flat) {
		return false
	}
	y := &s.system
	clear(y.rhs)
	clear(y.defect)
	y.rhs[at] = -s.units.cost / size
	s.recursion.Solve(y.rhs, y.defect, s.kept.point, s.kept.costate)
	return s.kept.point[at] > farGrowth*size
}

// vanishing is a slope or curvature that is zero but for underflow.
const vanishing = 1e-140

// verdict judges a stationary point that has passed every other test. Where the
// cost has neither slope nor curvature, the first-order conditions say nothing.
func (s *Solver) verdict() nlp.Outcome {
	d, p := s.derivatives, &s.progress
	_, slopes := s.vec.Sizes(d.CostGradient, s.units.of)
	if slopes > vanishing || s.firstSoft < len(s.sides) {
		return optimal
	}
	hasKinks := false
	for i := range s.Stages {
		if largestOf(d.Hessian[i], 1, len(d.Hessian[i])) > vanishing {
			return optimal
		}
		hasKinks = hasKinks || slices.ContainsFunc(s.Stages[i].Sites, func(site kernel.Site) bool { return site.Kink })
	}
	switch {
	case hasKinks && !p.sloped:
		return plateau
	case s.errors.objective < p.firstObjective && (slopes > 0 || !hasKinks) && s.canRunOn():
		// A smooth cost that has gone flat has saturated, as exp(-x) or tanh(x) does on the way to infinity.
		return unbounded
	}
	return optimal
}

// canRunOn reports whether no limit lies further out than the present values.
func (s *Solver) canRunOn() bool {
	return !slices.ContainsFunc(s.sides, func(limit side) bool { return limit.sign*s.now.point[limit.at] > 0 })
}
