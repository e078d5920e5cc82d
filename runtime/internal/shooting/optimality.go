package shooting

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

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

// Terrain is what lies around a stationary point.
type Terrain uint8

// The terrains, from the least informative to the most.
const (
	Flat  Terrain = iota // no probe changed the merit
	Basin                // some raised it, and none lowered it
	Slope                // one lowered it, and Current has moved there
)

// Outcome is how to end at a stationary point in a Basin or on the Flat.
func (t Terrain) Outcome() nlp.Outcome {
	if t == Flat {
		return nlp.Outcome{
			Status:  runtime.Feasible,
			Message: "the objective is flat around this point, so there may be better ones farther off; try another guess",
		}
	}
	return nlp.Outcome{Status: runtime.Optimal, Message: "the first-order conditions hold"}
}

// Survey looks around Current, whose gradient is small, since it is also small
// on a hilltop and on a long shallow slope. It sends each param and control far
// downhill on its own, and then all of them a short way in a few patterns.
func (s *Shooter) Survey() Terrain {
	if slices.Equal(s.Least, s.Most) {
		return Basin // there is nothing to choose
	}
	terrain, x, allowed := Flat, s.Current, math.Inf(1)
	if s.Penalty != nil {
		// A penalty may be outweighed far from the constraints, which is no progress.
		s.Evaluate(x)
		_, allowed = s.Assess(s.Point)
	}
	for unknown := range s.Params + s.Model.Path.Inputs {
		if reach := s.downhill(unknown); reach > 0 {
			if terrain = max(terrain, s.try(1/reach, allowed)); terrain == Slope {
				return Slope
			}
		}
	}
	for _, pattern := range patterns {
		s.lay(pattern)
		for _, step := range [...]float64{nearby, -nearby} {
			if terrain = max(terrain, s.try(step, math.Inf(1))); terrain == Slope {
				return Slope
			}
		}
	}
	return terrain
}

// pattern is a way to move all inputs at once.
type pattern struct {
	frequency float64
	// holds keeps an input on a bound that it presses against, since the cost of leaving would hide any gain.
	holds bool
}

var patterns = [...]pattern{{0, false}, {math.Phi, false}, {0, true}, {math.Phi, true}, {math.E, true}}

// lay sets offset to a pattern.
func (s *Shooter) lay(p pattern) {
	x := s.Current
	for i, u := range x.Inputs {
		s.offset[i] = size(u) * math.Cos(p.frequency*float64(i*i+1))
		if g := x.Gradient[i]; p.holds && g != 0 && s.Blocked(x.Inputs, i, -g) {
			s.offset[i] = 0
		}
	}
}

// downhill sets offset to the descent direction in one param or control, and returns its reach.
func (s *Shooter) downhill(unknown int) float64 {
	clear(s.offset)
	x, stride := s.Current, s.Model.Path.Inputs
	if unknown < s.Params {
		stride = len(s.offset)
	}
	for i := unknown; i < len(s.offset); i += stride {
		if !s.Blocked(x.Inputs, i, -x.Gradient[i]) {
			s.offset[i] = -x.Gradient[i]
		}
	}
	return s.Reach(s.offset)
}

func (s *Shooter) try(step, allowedViolation float64) Terrain {
	x, probe := s.Current, s.probe
	s.Move(probe.Inputs, x.Inputs, step, s.offset)
	if !s.Evaluate(probe) || probe.Merit > x.Merit+s.Noise() {
		return Basin
	}
	if probe.Merit >= x.Merit-s.Noise() {
		return Flat
	}
	if _, violation := s.Assess(s.Point); violation > allowedViolation || !s.Sweep(1, probe.Gradient) {
		return Basin
	}
	x.CopyFrom(probe)
	s.Rescale(x.Gradient)
	return Slope
}
