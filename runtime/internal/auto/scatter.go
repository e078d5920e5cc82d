package auto

import (
	"math"
	"math/rand/v2"

	"github.com/ocpc/ocpc/runtime/internal/newton"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// scatterer makes random starting points.
type scatterer struct {
	*nlp.Evaluator
	source *rand.PCG
	random *rand.Rand
}

func newScatterer(p *nlp.Problem) *scatterer {
	source := rand.NewPCG(0, 0)
	return &scatterer{nlp.NewEvaluator(p), source, rand.New(source)}
}

// scatter writes the start that a seed and a number select. Each control is a
// random smooth curve, since noise from step to step would average out.
func (s *scatterer) scatter(method *newton.Solver, solution *nlp.Solution, seed uint64, number int) {
	s.source.Seed(seed, uint64(number)*0x9e3779b97f4a7c15)
	point := solution.Point
	for range 10 {
		s.Guess(point)
		for at := range s.Model.Start.Inputs {
			point[at] = s.spread(point, at, s.random.Float64())
		}
		s.GuessPath(point)
		for j := range s.Model.Path.Inputs {
			level, waves, phase := s.random.Float64(), 3*math.Pi*s.random.Float64(), 2*math.Pi*s.random.Float64()
			for k := range s.Steps {
				at := s.StateAt(k) + s.Model.Path.States + j
				point[at] = s.spread(point, at, level+min(level, 1-level)*math.Sin(phase+waves*float64(k)/float64(s.Steps)))
			}
		}
		if _, finite := method.FillStates(point, newton.Natural); finite {
			solution.Warmth = nlp.WarmPoint
			return
		}
	}
	method.Guess(solution, newton.Natural)
}

// widest is how many times its guess's size a range may be, and still be searched whole.
const widest = 1e3

// spread maps a fraction onto the range of an input, which is around its guess where it has no bounds.
func (s *scatterer) spread(point []float64, at int, fraction float64) float64 {
	guess, lower, upper := point[at], s.Lower[at], s.Upper[at]
	size := math.Abs(guess)
	if size == 0 {
		size = 1
	}
	switch {
	case upper-lower <= widest*max(1, size):
		return lower + fraction*(upper-lower)
	case guess-lower <= 2*size:
		return lower + max(guess-lower, size)*math.Pow(10, 2*fraction-1)
	case upper-guess <= 2*size:
		return upper - max(upper-guess, size)*math.Pow(10, 2*fraction-1)
	}
	return guess + 2*size*(2*fraction-1)
}
