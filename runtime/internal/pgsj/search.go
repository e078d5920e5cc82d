package pgsj

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// The phases that an iteration can end in, as the trace names them.
const (
	phaseUpdate     = "update"
	phaseComplement = "update, with the complementary region"
	phaseBisect     = "bisect"
	phaseScale      = "scale"
	phaseRestart    = "restart"
	phasePolish     = "polish"
)

const (
	// At each scaling θ grows if fewer than a share of the samples were feasible,
	// and otherwise shrinks, down to a floor. A θ that is only just enough lets
	// the centre slide along the constraints.
	feasibleShare = 0.3
	thetaFactor   = 1.3
	thetaFloor    = 1e-3
)

// search is Algorithm 1.
type search struct {
	options      runtime.PGSJOptions
	tol, feasTol float64
	source       rand.PCG
	random       *rand.Rand
	densities    []density

	// centre is the best sample since the box was last the whole domain.
	centre     sample
	bisections int // k₂
	// width is the box's share of the domain. The counts are of samples since it last changed.
	width           float64
	drawn, feasible int
	// theta is 0 until a finite sample has shown the size of the objective.
	theta, leastTheta float64
	strayed           bool // the last draw used the complementary region
}

func newSearch(unknowns int, o *runtime.Options) *search {
	s := &search{
		options: o.PGSJ, tol: o.Tol, feasTol: o.FeasTol,
		densities: make([]density, unknowns), centre: newSamples(1, unknowns)[0],
	}
	s.random = rand.New(&s.source) //nolint:gosec // a seed must repeat a search
	for i := range s.densities {
		s.densities[i].cells = make([]cell, o.PGSJ.Partitions)
	}
	return s
}

// begin is step 1, on the whole domain.
func (s *search) begin() {
	s.centre.rating, s.theta = blownUp(), 0
	s.bisections, s.width, s.drawn, s.feasible = 0, 1, 0, 0
	for i := range s.densities {
		d := &s.densities[i]
		d.box = d.domain
		d.partition()
	}
}

// score is the objective plus θ times the integral of the violation.
func (s *search) score(r rating) float64 {
	if !nlp.IsFinite(r.objective) {
		return math.Inf(1)
	}
	return r.objective + s.theta*r.integral
}

// draw is step 2.
func (s *search) draw(batch []sample) {
	s.strayed = false
	for _, x := range batch {
		for i := range s.densities {
			var outside bool
			x.unknowns[i], outside = s.densities[i].draw(s.random, s.options.Complement)
			s.strayed = s.strayed || outside
		}
	}
}

// learn is steps 3 to 5 for a rated batch. It returns the last phase that it reached.
func (s *search) learn(batch []sample) string {
	s.drawn += len(batch)
	if !s.update(batch) {
		if s.strayed {
			return phaseComplement
		}
		return phaseUpdate
	}
	for i := range s.densities {
		s.densities[i].bisect()
	}
	s.bisections++
	if s.bisections <= s.options.Bisections {
		return phaseBisect
	}
	if s.scale() {
		return phaseScale
	}
	s.begin()
	return phaseRestart
}

// update is step 3. It reports whether every density has reached the acceptance.
func (s *search) update(batch []sample) bool {
	if s.theta == 0 {
		s.theta = s.options.ViolationCost * objectiveSize(batch)
		s.leastTheta = s.theta * thetaFloor
	}
	worst := &batch[0]
	for i := range batch {
		x := &batch[i]
		if x.violation <= s.feasTol {
			s.feasible++
		}
		if s.score(x.rating) < s.score(s.centre.rating) {
			s.centre.copyFrom(x)
		}
		if s.score(x.rating) > s.score(worst.rating) {
			worst = x
		}
	}
	if !nlp.IsFinite(s.centre.objective) {
		return false
	}
	accepted := true
	for i := range s.densities {
		d := &s.densities[i]
		d.update(s.centre.unknowns[i], worst.unknowns[i], s.options.Increment)
		accepted = accepted && d.peak() >= s.options.Acceptance
	}
	return accepted
}

// scale is step 5. It reports whether the box is still wider than the accuracy ε.
// Unless σ is given, it is such that the box has its final width as the budget ends.
func (s *search) scale() bool {
	paced := math.Pow(s.options.FinalWidth, float64(s.drawn)/float64(s.options.MaxEvals))
	s.width *= cmp.Or(s.options.Scale, paced)
	if float64(s.feasible) < feasibleShare*float64(s.drawn) {
		s.theta = min(s.theta*thetaFactor, math.MaxFloat32)
	} else {
		s.theta = max(s.theta/thetaFactor, s.leastTheta)
	}
	s.bisections, s.drawn, s.feasible = 0, 0, 0
	for i := range s.densities {
		s.densities[i].scale(s.centre.unknowns[i], s.width)
	}
	return s.width > s.tol
}

// objectiveSize is the least size of an objective in a batch, 1 if that is 0, and 0 if none is finite.
func objectiveSize(batch []sample) float64 {
	size := math.Inf(1)
	for i := range batch {
		size = min(size, math.Abs(batch[i].objective))
	}
	switch {
	case size == 0:
		return 1
	case math.IsInf(size, 1):
		return 0
	}
	return size
}
