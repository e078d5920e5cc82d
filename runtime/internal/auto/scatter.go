package auto

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/ocpc/ocpc/runtime/internal/newton"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// scatterer makes random starting points.
type scatterer struct {
	*nlp.Evaluator
	source   *rand.PCG
	random   *rand.Rand
	mirrored bool
}

func newScatterer(p *nlp.Problem) *scatterer {
	source := rand.NewPCG(0, 0)
	return &scatterer{Evaluator: nlp.NewEvaluator(p), source: source, random: rand.New(source)}
}

// Scatter implements [nlp.Scatterer]. The starts come in pairs that mirror each other, so that both ways round an obstacle
// are tried. In every other pair the states are drawn, with a detour, and not integrated.
func (s *Solver) Scatter(solution *nlp.Solution, seed uint64, number int) {
	const tries = 10
	pair, r := (number+1)/2, s.scatterer
	r.source.Seed(seed, uint64(pair)*0x9e3779b97f4a7c15)
	r.mirrored, solution.Warmth = number%2 == 0, nlp.WarmPoint
	for range tries {
		isDrawn, shape := pair%2 == 0 && pair > 0, newton.Natural
		if r.scatterInputs(solution.Point, isDrawn && (!r.mirrored || pair%4 == 0)); isDrawn {
			shape = newton.Straight
		}
		if _, finite := s.FillStates(solution.Point, shape); finite {
			if isDrawn && pair%4 == 0 {
				r.addDetours(solution.Point)
			}
			return
		}
	}
	s.Guess(solution, newton.Natural)
}

// fraction maps a number from 0 to 1 to its mirror image, if that is this start's part.
func (s *scatterer) fraction(x float64) float64 {
	if s.mirrored {
		return 1 - x
	}
	return x
}

// scatterInputs makes each control a random smooth curve, since noise from step to step would average out.
func (s *scatterer) scatterInputs(point []float64, paramsOnly bool) {
	s.Guess(point)
	for at := range s.Model.Start.Inputs {
		point[at] = s.spread(point, at, s.random.Float64())
	}
	s.GuessPath(point)
	for j := range s.Model.Path.Inputs {
		level, waves, phase := s.random.Float64(), 3*math.Pi*s.random.Float64(), 2*math.Pi*s.random.Float64()
		for k := 0; k < s.Steps && !paramsOnly; k++ {
			at := s.StateAt(k) + s.Model.Path.States + j
			point[at] = s.spread(point, at, s.fraction(level+min(level, 1-level)*math.Sin(phase+waves*float64(k)/float64(s.Steps))))
		}
	}
}

// addDetours bends each state's path by up to half its range or, if it has none, half the largest.
func (s *scatterer) addDetours(point []float64) {
	states := kernel.Scalars(s.Model.States)
	rangeOf := func(j int) float64 { return math.Abs(s.State(point, s.Steps)[j] - s.State(point, 0)[j]) }
	largest := 0.0
	for j := range states {
		largest = max(largest, rangeOf(j))
	}
	for j := range states {
		height := (s.fraction(s.random.Float64()) - 0.5) * cmp.Or(rangeOf(j), largest)
		for k := 1; k < s.Steps; k++ {
			at := s.StateAt(k) + j
			point[at] = min(max(point[at]+height*math.Sin(math.Pi*float64(k)/float64(s.Steps)), s.Lower[at]), s.Upper[at])
		}
	}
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
