package newton

import (
	"cmp"
	"math"
)

// measureCost returns how much the cost changes over a unit step, from its
// slopes and, where they have faded, from its curvature.
func (s *Solver) measureCost() float64 {
	if s.restoring {
		return 1
	}
	u, curvature := &s.units, 0.0
	_, slopes := s.vec.Sizes(s.derivatives.CostGradient, u.of)
	s.progress.sloped = s.progress.sloped || slopes > 0
	// A cost that falls to 0 along its bounds must not take its unit with it.
	if ordinary := max(1e3*math.Abs(s.minimised(&s.now)), 1e-2*s.progress.firstUnit); slopes > ordinary {
		// A slope may be infinite, as a root's is at 0, and then says nothing of the cost elsewhere.
		if most := ordinary + 1e3*min(max(0, slopes-s.slopesAtLimits()), cmp.Or(s.progress.firstUnit, slopes)); slopes > most && most > 0 {
			return most
		}
	}
	if slopes += s.now.softCost; u.cost > 0 && (slopes > u.cost/4 || slopes == 0) {
		return cmp.Or(slopes, u.cost)
	}
	for i := range s.Stages {
		stage := &s.Stages[i]
		s.vec.MeasureColumns(&s.columns, s.derivatives.Hessian[i], len(stage.Hessian))
		for n, entry := range stage.Hessian {
			curvature += s.columns.Sums[n] * u.stages[i][entry.Row].unit * u.stages[i][entry.Column].unit
		}
	}
	// Curvature may hold the unit up, but not raise it: multipliers and poles inflate it.
	if before := cmp.Or(u.cost, s.progress.firstUnit); before > 0 {
		curvature = min(curvature, before)
	}
	if size := max(slopes, curvature); size > 1e-150 && size < 1e150 {
		return size
	}
	return cmp.Or(u.cost, 1)
}

func (s *Solver) slopesAtLimits() float64 {
	sum := 0.0
	for i := range s.sides[:s.firstSoft] {
		if side, unit := &s.sides[i], s.units.of[s.sides[i].at]; math.Abs(side.gap(s.now.point)) < 1e-4*unit {
			sum += math.Abs(s.derivatives.CostGradient[side.at]) * unit
		}
	}
	return sum
}

// followCost renews the cost's unit if it is well out of date.
func (s *Solver) followCost() {
	if cost := s.measureCost(); cost > 2*s.units.cost || cost < s.units.cost/2 {
		s.units.cost = cost
	}
}
