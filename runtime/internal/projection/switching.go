package projection

import (
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/shooting"
	"github.com/ocpc/ocpc/runtime/internal/vec"
)

const (
	// leastStep is the step, relative to the first, that is lost in rounding.
	leastStep = 1e-12
	// longStreak is how many gains in a row show that the step is too short.
	longStreak = 20
	// coarsePatience cuts a round short while there are finer subspaces to come.
	coarsePatience = 10
)

// standing ranks iterates: first by violation beyond the tolerance, then by objective.
type standing struct{ excess, objective float64 }

// beats reports whether s is ahead of other by more than a share of the excess, or a margin in the objective.
func (s standing) beats(other standing, share, margin float64) bool {
	if s.excess > 0 || other.excess > 0 {
		return s.excess < (1-share)*other.excess
	}
	return s.objective < other.objective-margin
}

// standing is that of Current, which was evaluated last.
func (m *Method) standing() standing {
	softCost, violation := m.Assess(m.Point)
	return standing{max(0, violation-m.feasTol), m.Current.Cost + softCost}
}

// alternate is Theorem 3. The step aᵢ holds for a round, and shrinks only when
// it brings no more progress, which is what Σaᵢ = ∞ is there to allow.
func (m *Method) alternate(run *nlp.Run) nlp.Outcome {
	first := m.options.Step * m.extent()
	best := m.standing()
	m.kept.CopyFrom(m.Current)
	defer func() {
		m.Current.CopyFrom(m.kept)
		m.Penalty = &m.prices
	}()
	for m.stepper.step = first; ; {
		before := best
		worth := m.round(run, &best)
		if outcome, over := run.Exhausted(); over {
			return outcome
		}
		m.Current.CopyFrom(m.kept)
		// The last iterate's soft cost may have inflated the scale.
		margin := m.options.Gap * min(m.scale(), max(math.Abs(best.objective), leastScale))
		switch {
		case m.RanAway(m.kept):
			return shooting.Unbounded()
		case m.space.refine():
		case best.excess == 0 && worth <= margin && !best.beats(before, 0, margin):
			if !m.leaveHilltop(run, &best) {
				return nlp.Outcome{Status: runtime.Feasible, Message: "shorter steps no longer improve the objective within the constraints"}
			}
			m.stepper.step = first
		case m.stepper.step <= leastStep*first:
			if outcome, over := m.giveUp(&best); over {
				return outcome
			}
			m.stepper.step = first
		default:
			m.stepper.step *= m.options.Shrink
		}
	}
}

// leaveHilltop reports whether a probe finds a better iterate than a start that no step has left.
func (m *Method) leaveHilltop(run *nlp.Run, best *standing) bool {
	if run.Iterations > 0 || !m.escape() {
		return false
	}
	*best = m.standing()
	m.kept.CopyFrom(m.Current)
	m.record(run, 0)
	return true
}

// giveUp follows the shortest step. It ends the solve, unless the violation is only at a hilltop.
func (m *Method) giveUp(best *standing) (nlp.Outcome, bool) {
	m.Penalty, m.penalty.weight = &m.penalty, m.CostScale()/leastBlend
	defer func() { m.Penalty = nil }()
	if best.excess == 0 || !m.Differentiate(m.Current) || !m.LeastViolation() {
		return shooting.Stalled(), true
	}
	if !m.escape() {
		return m.Infeasible(), true
	}
	m.kept.CopyFrom(m.Current)
	*best = m.standing()
	return nlp.Outcome{}, false
}

// extent is the length of a move of every input by its own size.
func (m *Method) extent() float64 {
	for i, u := range m.Current.Inputs {
		m.direction[i] = min(max(1, math.Abs(u)), m.Upper[m.InputAt[i]]-m.Lower[m.InputAt[i]])
	}
	return m.Norm(m.direction)
}

// round takes steps of one length for as long as they help, and keeps the best
// iterate. It returns what the last step on the objective promised.
//
// The steps of a round that goes nowhere cancel, so the weights that they gave
// to each limit and to the objective are in the ratio of the multipliers.
func (m *Method) round(run *nlp.Run, best *standing) (worth float64) {
	x, onObjective, mark := m.Current, 0.0, *best
	defer func() {
		if onObjective > 0 {
			vec.Plain.Scale(m.prices.Slopes, 1/onObjective, m.prices.Slopes)
		}
	}()
	clear(m.prices.Slopes)
	m.Evaluate(x)
	now, patience := m.standing(), m.options.Patience
	if !m.space.full() {
		patience = min(patience, coarsePatience)
	}
	for idle, streak := 0, 0; idle < patience && !m.RanAway(m.kept); idle++ {
		if _, over := run.Exhausted(); over {
			break
		}
		factor, slope := m.aim(now.excess == 0)
		if now.excess == 0 {
			onObjective, worth = onObjective+factor, factor*slope*slope
		}
		vec.Plain.AddScaled(m.prices.Slopes[:len(m.Limits)], m.prices.Slopes[:len(m.Limits)], factor, m.Slopes)
		if factor == 0 {
			break
		}
		if m.Move(x.Inputs, x.Inputs, factor, m.direction); !m.Evaluate(x) {
			return math.Inf(1)
		}
		now = m.standing()
		m.record(run, worth/m.scale())
		if !now.beats(*best, 0, 0) {
			streak = 0
			continue
		}
		*best = now
		m.kept.CopyFrom(x)
		streak++
		if streak%longStreak == 0 && now.excess == 0 {
			m.stepper.step /= m.options.Shrink
		}
		if best.beats(mark, m.options.Gap, m.options.Gap*m.scale()/stallRounds) {
			mark, idle = *best, 0
		}
	}
	return worth
}

// aim sets direction to −Pᵢf′ inside C, where f includes the soft limits, and
// to −Pᵢg′ outside, with h for g. It returns the factor that gives it the
// length aᵢ, and its own length. A step on g stops where that would be zero.
func (m *Method) aim(inside bool) (factor, slope float64) {
	costWeight, toBoundary := 1.0, math.Inf(1)
	if !inside {
		costWeight, toBoundary = 0, 0
	}
	for i := range m.Limits {
		l := &m.Limits[i]
		excess := l.Excess(m.Point)
		switch r := l.Unit * excess; {
		case excess <= 0 || l.Hard() == inside:
			m.Slopes[i] = 0
		case inside:
			m.Slopes[i] = outward(l, m.Point) * l.Weight
		default:
			m.Slopes[i] = outward(l, m.Point) * m.penalty.measure[i] * l.Unit * r / (1 + r)
			toBoundary += math.Abs(m.Slopes[i]) * excess
		}
	}
	if !m.Sweep(costWeight, m.Current.Gradient) {
		return math.NaN(), 0
	}
	m.space.project(m.Current.Gradient)
	m.FreeGradient(m.direction, m.Current)
	vec.Plain.Scale(m.direction, -1, m.direction)
	if slope = m.Norm(m.direction); slope == 0 {
		return 0, 0
	}
	return min(m.stepper.step/slope, toBoundary/(slope*slope)), slope
}
