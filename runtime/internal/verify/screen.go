package verify

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Screen tells whether a solution deserves a closer look, for about the price of two passes and with no allocation.
type Screen struct {
	// doubt is the last difference as a multiple of what is suspect, and cleared the most that has proved harmless.
	doubt, cleared float64
	p              *nlp.Problem
	frame          kernel.Frame
	sizes, slack   []float64
}

// NewScreen returns nil in discrete time.
func NewScreen(p *nlp.Problem) *Screen {
	if p.Model.Discrete {
		return nil
	}
	path, vector := &p.Model.Path, func(length int) []float64 { return make([]float64, length) }
	s := &Screen{p: p, sizes: vector(p.Model.Flowing), slack: vector(p.Model.Flowing), frame: kernel.Frame{
		Input: vector(len(p.Input)), Node: p.Node, Shared: vector(len(p.Shared)), Timed: vector(p.Steps * path.Timed),
		Point: vector(p.Steps * path.Width()), Next: vector(p.Steps * path.Next), Cost: vector(p.Steps),
		Scratch: vector(p.Model.Scratch), Out: vector(len(p.Model.Constraints)),
	}}
	if path.Timed > 0 {
		s.frame.Limit = vector(2 * p.Steps * len(path.Conditions))
	}
	return s
}

// suspect is the relative change, from taking each step in two halves, beyond which a solution is in doubt.
const suspect = 0.02

// Doubts takes a point with the states that its steps reach, and its nodes' costs.
func (s *Screen) Doubts(point, next, costs []float64) bool {
	if s == nil {
		return false
	}
	p, path, f := s.p, &s.p.Model.Path, &s.frame
	copy(f.Input, p.Input)
	copy(f.Point, point[p.StateAt(0):])
	cost, width, flowing := 0.0, path.Width(), len(s.sizes)
	for half := range 2 {
		f.Input[kernel.InputPart], f.Input[kernel.InputParts] = float64(half), 2
		if p.Model.Setup(f, 1); path.Timed > 0 {
			path.Prepare(f, p.Steps)
		}
		p.Choose(path.Values, path.WideValues)(f, p.Steps)
		for k, share := range f.Cost {
			cost += share
			if half == 0 {
				copy(f.Point[k*width:][:flowing], f.Next[k*path.Next:])
			}
		}
	}
	clear(s.sizes)
	clear(s.slack)
	size := math.Abs(costs[0]) + math.Abs(costs[p.Steps+1])
	for k, share := range costs[1 : p.Steps+1] {
		cost, size = cost-share, size+math.Abs(share)
		for i, x := range next[(k+1)*path.States:][:flowing] {
			s.sizes[i] += math.Abs(x)
			s.slack[i] += math.Abs(x - f.Next[k*path.Next+i])
		}
	}
	s.doubt = math.Abs(cost) / (suspect*size + leastSize)
	for i, gap := range s.slack {
		s.doubt = max(s.doubt, gap/(suspect*s.sizes[i]/float64(p.Steps)+leastSize))
	}
	return !(s.doubt <= max(1, s.cleared))
}

// Clear notes that the last doubt was unfounded, so that a controller does not pay for one like it at every step.
func (s *Screen) Clear() {
	const margin = 3
	s.cleared = margin * s.doubt
}
