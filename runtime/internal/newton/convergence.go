package newton

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// distance says how far the present iterate is from the first-order conditions.
type distance struct {
	// slope is the Lagrangian's largest, and pull the sum of the costates at the ends and the middle,
	// both as cost over a unit step.
	slope, pull float64
	// primal is the largest residual, in units, and dual the slope over the cost's unit.
	primal, dual float64
	// gap sums the products of the pairs, and gapUnit is what it is compared with.
	gap, gapUnit float64
	// objective and violation are the model's own, with no slacks.
	objective, violation float64
	// breach is the violation in units.
	breach float64
}

// worst is what must fall below the tolerance.
func (e *distance) worst() float64 { return max(e.primal, e.dual, e.gap/e.gapUnit) }

// measureResidual writes the slope of the Lagrangian, and reports whether it is finite.
func (s *Solver) measureResidual() bool {
	residual := s.system.residual
	copy(residual, s.derivatives.Gradient)
	s.states.Scatter(residual, s.costate)
	largest, _ := s.vec.Sizes(residual, s.units.of)
	s.errors.slope = largest
	return nlp.IsFinite(largest)
}

// measure fills in the errors of the present iterate, which has been differentiated.
func (s *Solver) measure() {
	e, now := &s.errors, &s.now
	e.primal, e.violation, e.pull, e.gap = 0, 0, 0, 0
	states := len(s.units.perState)
	s.vec.MeasureColumns(&s.columns, now.defect, states)
	for j, perUnit := range s.units.perState {
		defect := s.columns.Largest[j]
		e.primal, e.violation = max(e.primal, defect*perUnit), max(e.violation, defect)
		e.pull += (math.Abs(s.costate[j]) + math.Abs(s.costate[s.Steps/2*states+j]) + math.Abs(s.costate[s.Steps*states+j])) / perUnit
	}
	for i := range s.equalities {
		q := &s.equalities[i]
		residual := math.Abs(now.point[q.at] - q.limit)
		e.primal, e.violation = max(e.primal, residual*q.perUnit), max(e.violation, residual*q.written)
	}
	e.breach, e.objective = e.primal, now.cost
	s.measureSides()
	e.gap = s.vec.Dot(s.dual, now.slack)
	s.scaleErrors()
}

// measureSides adds the inequalities to the primal errors, and the soft ones to the objective.
func (s *Solver) measureSides() {
	e, now := &s.errors, &s.now
	for i := s.firstHard; i < len(s.sides); i++ {
		side := &s.sides[i]
		gap := side.gap(now.point)
		residual := gap + now.slack[i]
		if i >= s.firstSoft {
			residual -= now.slack[s.elastic(i)]
		}
		if scaled := residual * side.perUnit; scaled > e.primal {
			e.primal = scaled
		}
		switch {
		case gap <= 0:
		case side.written > 0:
			e.breach, e.violation = max(e.breach, gap*side.perUnit), max(e.violation, gap*side.written)
		default:
			e.objective += side.weight * gap
		}
	}
}

// scaleErrors chooses what the slope and the gap are compared with.
func (s *Solver) scaleErrors() {
	e, now, states := &s.errors, &s.now, len(s.units.perState)
	// A cost that is small beside its slopes is wanted to its own precision,
	// one with a large constant to that of the slopes.
	unit := s.units.cost
	size := max(min(math.Abs(s.minimised(now)), unit), min(1e-4*unit, 1), 1e-9*unit)
	// Large costates bring large rounding, but must not excuse any slope at all.
	slopeUnit := math.Sqrt(size) * math.Sqrt(unit)
	e.dual = e.slope / max(slopeUnit, min(1e-3*e.pull/float64(3*states), 1e2*slopeUnit))
	e.gapUnit = 10 * size
}

// converged reports whether the first-order conditions hold to a tolerance.
func (s *Solver) converged(tol float64) bool {
	const rounding = 2e-15
	e := &s.errors
	return e.worst() <= tol && (s.restoring || e.violation <= min(5*tol, s.feasTol) || e.breach <= rounding && s.defectsWithin(1e-10))
}

// defectsWithin reports whether each defect that matters is at most a part of the
// states around it. The units would overlook one among small states if others are huge.
func (s *Solver) defectsWithin(part float64) bool {
	states, before := len(s.units.perState), 0.0
	for k := range s.Steps + 1 {
		size := largestOf(s.State(s.now.point, k), 1, states)
		if largestOf(s.now.defect[k*states:], 1, states) > max(s.feasTol, part*max(size, before)) {
			return false
		}
		before = size
	}
	return true
}

// objectiveSettled reports whether what is left of the residuals is worth
// little at the multipliers' prices, which may be large.
func (s *Solver) objectiveSettled() bool {
	worth := 0.0
	for i, costate := range s.costate {
		worth += costate * s.now.defect[i]
	}
	for i := range s.equalities {
		e := &s.equalities[i]
		worth += e.multiplier * (s.now.point[e.at] - e.limit)
	}
	for i := s.firstHard; i < len(s.sides); i++ {
		worth += s.dual[i] * s.residual(&s.now, i)
	}
	return math.Abs(worth) <= s.tol*s.errors.gapUnit+1e-14*s.errors.pull
}

// slopeIsCredible guards against a cost's unit that a pole has inflated. A slope
// that is large beside the objective itself must be what rounding leaves of whole Newton steps.
func (s *Solver) slopeIsCredible() bool {
	e, p := &s.errors, &s.progress
	return !s.tinyInputHasSlope() && (e.slope <= 1e4*s.tol*max(1, math.Abs(e.objective)) ||
		s.system.convexity == 0 && p.length == 1 && e.slope > 0.9*p.last.slope)
}

// tinyInputHasSlope looks again, in larger units, at the inputs that are tiny,
// as one may be so only because it has yet to get going.
func (s *Solver) tinyInputHasSlope() bool {
	const tiny, enlarged = 1e-6, 1e5
	for i := nlp.Start; i <= nlp.Path; i++ {
		stage := &s.Stages[i]
		for j := stage.States; j < stage.Variables(); j++ {
			if unit := s.units.stages[i][j].unit; unit < tiny &&
				enlarged*unit*largestOf(s.system.residual[stage.PointAt+j:], stage.Width(), stage.Nodes) > max(s.tol, 1e-8)*s.units.cost {
				return true
			}
		}
	}
	return false
}
