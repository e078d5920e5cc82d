package projection

import (
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/shooting"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// leastBlend is the ε at which the objective is lost in rounding.
const leastBlend = 1e-14

// boundedSlope is the functional h: the sum of E(r) over the limits, integrated
// along the path, where r is the violation and E′(r) = e(r) = r/(1 + r).
type boundedSlope struct {
	shooter *shooting.Shooter
	measure []float64 // for each limit
	// weight multiplies h. A soft limit's slope stops at its own weight instead.
	weight float64
}

func (h *boundedSlope) reset() {
	s := h.shooter
	for i := range s.Limits {
		// A limit in large units would otherwise start as a wall.
		l := &s.Limits[i]
		size := max(1, l.Unit*math.Abs(l.Value))
		h.measure[i] = shooting.Measure(s.Problem, l, s.H) / (size * size)
	}
}

// Price implements [shooting.Penalty].
func (h *boundedSlope) Price(point, slopes []float64) float64 {
	total := 0.0
	for i := range h.shooter.Limits {
		l := &h.shooter.Limits[i]
		r := l.Unit * l.Excess(point)
		slopes[i] = 0
		if r <= 0 {
			continue
		}
		height, steepness := h.weight*h.measure[i], 1.0
		if !l.Hard() {
			height, steepness = l.Weight/l.Unit, height*l.Unit/l.Weight
		}
		r *= steepness
		total += height / steepness * (r - math.Log1p(r))
		slopes[i] = outward(l, point) * height * l.Unit * r / (1 + r)
	}
	return total
}

// outward is the sign of the slope of a broken limit's violation.
func outward(l *nlp.Limit, point []float64) float64 {
	if l.Side == kernel.Equal {
		return math.Copysign(1, point[l.At]-l.Value)
	}
	return float64(l.Side)
}

// gap estimates what the penalty still distorts in the objective, at the iterate evaluated last.
func (h *boundedSlope) gap() float64 {
	s, gap := h.shooter, 0.0
	for i := range s.Limits {
		if l := &s.Limits[i]; l.Hard() {
			gap += max(0, l.Excess(s.Point)) * math.Abs(s.Slopes[i])
		}
		gap += s.Surcharge(i)
	}
	return gap
}

// blend is Theorem 2. Its steps on ε·a·f + (1 − ε)·h are taken on the same
// function divided by ε·a, where 1/a is the size of the objective.
func (m *Method) blend(run *nlp.Run) nlp.Outcome {
	m.Penalty = &m.penalty
	size, before := m.CostScale(), math.Inf(1)
	for epsilon := m.options.Blend; epsilon > leastBlend; epsilon *= m.options.Shrink {
		m.penalty.weight = size * (1 - epsilon) / epsilon
		m.Differentiate(m.Current)
		m.kept.CopyFrom(m.Current)
		settled := m.relax(run)
		m.Evaluate(m.Current)
		_, violation := m.Assess(m.Point)
		switch outcome, over := run.Exhausted(); {
		case m.RanAway(m.Current) && violation <= m.feasTol:
			return shooting.Unbounded()
		case m.RanAway(m.Current): // a penalty of bounded slope can be outweighed
			m.Current.CopyFrom(m.kept)
		case over:
			return outcome
		case !m.space.full():
			m.space.refine()
			epsilon /= m.options.Shrink
		case violation <= m.feasTol && m.penalty.gap() <= m.options.Gap*m.scale():
			if !settled {
				return nlp.Outcome{
					Status:  runtime.Stalled,
					Message: "the constraints hold, but the blend is too stiff to settle within gap; raise gap, or use the method multiplier",
				}
			}
			if m.Survey() != shooting.Slope {
				return nlp.Outcome{Status: runtime.Feasible, Message: "the blend has settled within the constraints"}
			}
			epsilon /= m.options.Shrink
		case violation > m.feasTol && violation > 0.99*before && m.LeastViolation() && !m.escape():
			return m.Infeasible()
		}
		before = violation
	}
	return shooting.Stalled()
}

// relax applies (Pᵢ Wᵢ)ⁿ, until little is left to gain within Hᵢ or the steps
// no longer gain it. It reports whether the first was the case.
func (m *Method) relax(run *nlp.Run) bool {
	m.stepper.taken = 0
	watch := progress{merit: math.Inf(1), slope: math.Inf(1)}
	for {
		if _, over := run.Exhausted(); over {
			return false
		}
		moved := m.step()
		if !moved {
			m.Evaluate(m.Current)
		}
		x := m.Current
		left := m.Variation(x.Gradient) / m.scale()
		m.record(run, left)
		if left <= m.options.Gap || m.spent(x.Gradient) {
			return true
		}
		if !moved || m.RanAway(x) || watch.observe(x.Merit, left, m.tol*m.scale()) > stallRounds*m.options.Patience {
			return false
		}
	}
}
