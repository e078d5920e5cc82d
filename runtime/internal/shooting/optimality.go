package shooting

import "math"

const (
	// rounding is the relative error to expect in a merit.
	rounding = 1e-13
	// nearby is the length of a short probe, relative to the size of the inputs.
	nearby = 0.01
	// hopeless is the share of a violation that a large move could remove, below which it is at its least.
	hopeless = 1e-4
)

// gain is the fall in the merit, per unit of weight and to first order, from
// moving input i downhill by its own size or as far as its bound.
func (s *Shooter) gain(i int, slope float64) float64 {
	u := s.Current.Inputs[i]
	room := s.Most[i] - u
	if slope > 0 {
		room = u - s.Least[i]
	}
	if large := size(u); room > large {
		room = large
	}
	return math.Abs(slope) * room
}

// Variation is the fall that a gradient at Current promises for a large move of all inputs.
func (s *Shooter) Variation(gradient []float64) float64 {
	total := 0.0
	for i, g := range gradient {
		total += s.Weight(i) * s.gain(i, g)
	}
	return total
}

// Optimality is the scaled first-order error of a gradient at Current: the
// most that a large move of one input promises, if a control's slope held over
// the whole horizon, relative to CostScale.
func (s *Shooter) Optimality(gradient []float64) float64 {
	worst := 0.0
	for i, g := range gradient[s.Params:] {
		if gain := s.gain(s.Params+i, g); gain > worst {
			worst = gain
		}
	}
	worst *= s.H * float64(s.Steps)
	for i, g := range gradient[:s.Params] {
		worst = max(worst, s.gain(i, g))
	}
	return worst / s.CostScale()
}

// CostScale is the size of the cost, taken as at least 1. It is no more than
// the variation at the start, so that neither a tiny objective nor a large
// constant in it makes every point look optimal.
func (s *Shooter) CostScale() float64 {
	if variation := max(s.steepest, s.softCost); variation > 0 {
		return min(max(1, math.Abs(s.Current.Cost)+s.softCost), variation)
	}
	return 1
}

// Rescale lets CostScale take in the variation of a gradient at Current.
func (s *Shooter) Rescale(gradient []float64) { s.steepest = max(s.steepest, s.Variation(gradient)) }

// Noise is the change in Current's merit that rounding can explain.
func (s *Shooter) Noise() float64 {
	return rounding * max(math.Abs(s.Current.Merit), math.Abs(s.Current.Cost))
}

// LeastViolation reports whether no move from Current lessens the violation of
// the hard limits, as the penalty's slopes weigh it.
func (s *Shooter) LeastViolation() bool {
	s.Evaluate(s.Current)
	violation := 0.0
	for i := range s.Limits {
		if l := &s.Limits[i]; l.Hard() {
			violation += s.Slopes[i] * (s.Point[l.At] - l.Value)
		} else {
			s.Slopes[i] = 0
		}
	}
	least := s.Sweep(0, s.offset) && s.Variation(s.offset) <= hopeless*violation
	s.Evaluate(s.Current)
	return least
}

// Surcharge is what limit i costs beyond the price that its slope puts on it, at
// the iterate evaluated last. A heavy soft limit makes even a tiny violation dear.
func (s *Shooter) Surcharge(i int) float64 {
	l := &s.Limits[i]
	if l.Hard() {
		return 0
	}
	return max(0, l.Excess(s.Point)) * (l.Weight - math.Abs(s.Slopes[i]))
}
