package pgsj

import (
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

// hardening multiplies θ at each scaling whose centre breaks the constraints.
const hardening = 1.5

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
	// theta is 0 until a finite sample has shown the size of the objective.
	theta   float64
	strayed bool // the last draw used the complementary region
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
	s.centre.rating, s.bisections, s.theta = blownUp(), 0, 0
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
	if !s.update(batch) {
		if s.strayed {
			return phaseComplement
		}
		return phaseUpdate
	}
	for i := range s.densities {
		s.densities[i].bisect()
	}
	if s.bisections++; s.bisections <= s.options.Bisections {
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
	}
	worst := &batch[0]
	for i := range batch {
		x := &batch[i]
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
func (s *search) scale() (open bool) {
	s.bisections = 0
	if s.centre.violation > s.feasTol && s.theta < math.MaxFloat32 {
		s.theta *= hardening
	}
	for i := range s.densities {
		d := &s.densities[i]
		d.scale(s.centre.unknowns[i], s.options.Scale)
		open = open || d.box.width() > s.tol*d.domain.width()
	}
	return open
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
