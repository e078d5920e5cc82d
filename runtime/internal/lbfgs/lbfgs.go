// Package lbfgs is the variable-metric method with limited memory. The metric
// is built from the last few steps, on the inputs that no bound holds.
package lbfgs

import (
	"cmp"
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/descent"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/shooting"
	"github.com/ocpc/ocpc/runtime/internal/vec"
)

const (
	// lineTol is loose, as the unit step is usually good enough.
	lineTol = 0.9
	// leastAlignment is the least squared cosine between a step and its change of gradient.
	leastAlignment = 1e-16
	// maxRetries limits how often a direction is made again with more inputs held.
	maxRetries = 3
	// The default memory is the most steps that fit in so many numbers, within a range.
	room, leastMemory, mostMemory = 1 << 18, 10, 100
)

// New returns the method.
func New(p *nlp.Problem, o *runtime.Options) *descent.Descent {
	s := shooting.New(p)
	memory := cmp.Or(o.Descent.Memory, min(max(room/(1+len(p.InputAt)), leastMemory), mostMemory))
	m := &metric{shooter: s, pairs: make([]pair, memory), held: make([]bool, len(p.InputAt))}
	for i := range m.pairs {
		m.pairs[i] = pair{step: s.NewVector(), change: s.NewVector(), freeChange: s.NewVector()}
	}
	return descent.New(s, m, o, lineTol)
}

// pair is a step and the change of gradient over it.
type pair struct {
	step, change []float64
	squaredStep  float64
	// freeChange is change with zeros at the held inputs. The numbers derive from it.
	freeChange []float64
	// inverse is 1/(step·freeChange), or 0 if the pair shows no positive curvature.
	inverse float64
	// length is the unit step that this pair alone suggests.
	length float64
	stale  bool
	share  float64
}

type metric struct {
	shooter *shooting.Shooter
	pairs   []pair // a ring
	learnt  int
	held    []bool
}

// back returns the pair of so many steps ago.
func (m *metric) back(age int) *pair { return &m.pairs[(m.learnt-1-age)%len(m.pairs)] }

func (m *metric) Learn(from, to *shooting.Iterate) {
	m.learnt++
	p := m.back(0)
	vec.Plain.AddScaled(p.step, to.Inputs, -1, from.Inputs)
	vec.Plain.AddScaled(p.change, to.Gradient, -1, from.Gradient)
	p.squaredStep, p.stale = m.shooter.Dot(p.step, p.step), true
}

func (m *metric) Forget() { m.learnt = 0 }

// Direct also holds the inputs that its direction would push through their
// bounds, as clipping them would upset the balance among the others.
func (m *metric) Direct(direction, gradient []float64) bool {
	scaled := m.apply(direction, gradient, m.hold(gradient))
	for retry := 0; scaled && retry < maxRetries && m.holdBlocked(direction); retry++ {
		scaled = m.apply(direction, gradient, true)
	}
	return scaled
}

// apply is the two-loop recursion. rebound says that other inputs are held than before.
func (m *metric) apply(direction, gradient []float64, rebound bool) bool {
	s, count := m.shooter, min(m.learnt, len(m.pairs))
	vec.Plain.Scale(direction, -1, gradient)
	m.zeroHeld(direction)
	length := 0.0
	for age := range count {
		p := m.back(age)
		if p.stale || rebound {
			m.restrict(p)
		}
		if p.inverse > 0 {
			p.share = p.inverse * s.Dot(p.step, direction)
			vec.Plain.AddScaled(direction, direction, -p.share, p.freeChange)
			if length == 0 {
				length = p.length
			}
		}
	}
	if length == 0 {
		return false
	}
	vec.Plain.Scale(direction, length, direction)
	for age := count - 1; age >= 0; age-- {
		if p := m.back(age); p.inverse > 0 {
			vec.Plain.AddScaled(direction, direction, p.share-p.inverse*s.Dot(p.freeChange, direction), p.step)
		}
	}
	m.zeroHeld(direction)
	return true
}

// hold chooses the inputs that stay on their bounds, and reports whether they
// are others than before. None leaves while the rest have more to gain, or the
// set would flicker with every change of sign in the gradient.
func (m *metric) hold(gradient []float64) (changed bool) {
	s, x := m.shooter, m.shooter.Current
	onBounds, inside := 0.0, 0.0
	for i, g := range gradient {
		if s.Blocked(x.Inputs, i, 0) {
			onBounds += s.Weight(i) * g * g
		} else {
			inside += s.Weight(i) * g * g
		}
	}
	release := onBounds > inside || m.learnt == 0
	for i, g := range x.Gradient {
		if !release {
			g = 0
		}
		if held := s.Blocked(x.Inputs, i, -g); held != m.held[i] {
			m.held[i], changed = held, true
		}
	}
	return changed
}

func (m *metric) holdBlocked(direction []float64) (changed bool) {
	for i, move := range direction {
		if move != 0 && m.shooter.Blocked(m.shooter.Current.Inputs, i, move) {
			m.held[i], changed = true, true
		}
	}
	return changed
}

func (m *metric) zeroHeld(vector []float64) {
	for i, held := range m.held {
		if held {
			vector[i] = 0
		}
	}
}

func (m *metric) restrict(p *pair) {
	s := m.shooter
	copy(p.freeChange, p.change)
	m.zeroHeld(p.freeChange)
	curvature, squared := s.Dot(p.step, p.freeChange), s.Dot(p.freeChange, p.freeChange)
	p.inverse, p.stale = 0, false
	if curvature > 0 && curvature*curvature > leastAlignment*squared*p.squaredStep {
		p.inverse, p.length = 1/curvature, math.Sqrt(p.squaredStep/squared)
	}
}
