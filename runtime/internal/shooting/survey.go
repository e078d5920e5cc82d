package shooting

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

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
			terrain = max(terrain, s.try(1/reach, allowed))
		} else if s.loosen(unknown) {
			terrain = max(terrain, s.try(nearby, math.Inf(1)))
		}
		if terrain == Slope {
			return Slope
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
	// scatter sets how the moves of neighbours differ, and halfWaves how a control's move varies over the horizon.
	scatter, halfWaves float64
	// holds keeps an input on a bound that it presses against, since the cost of leaving would hide any gain.
	holds bool
}

var patterns = [...]pattern{
	{}, {scatter: math.Phi},
	{holds: true}, {scatter: math.Phi, holds: true}, {scatter: math.E, holds: true}, {halfWaves: 1, holds: true},
}

// lay sets offset to a pattern.
func (s *Shooter) lay(p pattern) {
	x := s.Current
	for i := range x.Inputs {
		phase := p.scatter * float64(i*i+1)
		if i >= s.Params {
			step := (i - s.Params) / s.Model.Path.Inputs
			phase += p.halfWaves * math.Pi * (float64(step) + 0.5) / float64(s.Steps)
		}
		s.offset[i] = s.span(i) * math.Cos(phase)
		if g := x.Gradient[i]; p.holds && g != 0 && s.Blocked(x.Inputs, i, -g) {
			s.offset[i] = 0
		}
	}
}

// span is the length of a large move of input i within its bounds.
func (s *Shooter) span(i int) float64 { return min(size(s.Current.Inputs[i]), s.Most[i]-s.Least[i]) }

// stride is the distance between the inputs of one param or control.
func (s *Shooter) stride(unknown int) int {
	if unknown < s.Params {
		return len(s.offset)
	}
	return s.Model.Path.Inputs
}

// loosen sets offset where one param or control has no slope at all, as
// symmetry leaves it on a saddle. It reports whether there is such a place.
func (s *Shooter) loosen(unknown int) (found bool) {
	clear(s.offset)
	for i := unknown; i < len(s.offset); i += s.stride(unknown) {
		if s.Current.Gradient[i] == 0 {
			s.offset[i], found = s.span(i), true
		}
	}
	return found
}

// downhill sets offset to the descent direction in one param or control, and returns its reach.
func (s *Shooter) downhill(unknown int) float64 {
	clear(s.offset)
	x := s.Current
	for i := unknown; i < len(s.offset); i += s.stride(unknown) {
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
