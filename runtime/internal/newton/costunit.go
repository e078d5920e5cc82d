package newton

import (
	"cmp"
	"math"
)

const (
	// steepest is how many times the cost itself its slopes may be before they are doubted.
	steepest = 1e3
	// Outside these sizes, the cost's unit would overflow or underflow in products.
	leastCostUnit, mostCostUnit = 1e-150, 1e150
	// touching is the distance, in units, at which a value counts as on its limit.
	touching = 1e-4
)

// measureCost returns how much the cost changes over a unit step, from its
// slopes and, where they have faded, from its curvature.
func (s *Solver) measureCost() float64 {
	if s.restoring {
		return 1
	}
	present := s.units.cost
	_, slopes := s.vec.Sizes(s.derivatives.CostGradient, s.units.of)
	s.progress.sloped = s.progress.sloped || slopes > 0
	if most := s.credibleSlopes(slopes); 0 < most && most < slopes {
		return most
	}
	slopes += s.now.softCost
	if present > 0 && (slopes > present/4 || slopes == 0) {
		return cmp.Or(slopes, present)
	}
	// Curvature may hold the unit up, but not raise it: multipliers and poles inflate it.
	curvature := min(s.curvature(), cmp.Or(present, s.progress.firstUnit, math.Inf(1)))
	if size := max(slopes, curvature); leastCostUnit < size && size < mostCostUnit {
		return size
	}
	return cmp.Or(present, 1)
}

// credibleSlopes caps the slopes. One may be infinite, as a root's is at 0, and
// then says nothing of the cost elsewhere.
func (s *Solver) credibleSlopes(slopes float64) float64 {
	// A cost that falls to 0 along its bounds must not take its unit with it.
	ordinary := max(steepest*math.Abs(s.minimised(&s.now)), s.progress.firstUnit/100)
	if slopes <= ordinary {
		return slopes
	}
	return ordinary + steepest*min(max(0, slopes-s.slopesAtLimits()), cmp.Or(s.progress.firstUnit, slopes))
}

// curvature sums the sizes of the Hessian's entries over a unit step.
func (s *Solver) curvature() float64 {
	sum := 0.0
	for i := range s.Stages {
		stage, quantities := &s.Stages[i], s.units.stages[i]
		s.vec.MeasureColumns(&s.columns, s.derivatives.Hessian[i], len(stage.Hessian))
		for n, entry := range stage.Hessian {
			sum += s.columns.Sums[n] * quantities[entry.Row].unit * quantities[entry.Column].unit
		}
	}
	return sum
}

func (s *Solver) slopesAtLimits() float64 {
	sum := 0.0
	for i := range s.sides[:s.firstSoft] {
		if side, unit := &s.sides[i], s.units.of[s.sides[i].at]; math.Abs(side.gap(s.now.point)) < touching*unit {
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
