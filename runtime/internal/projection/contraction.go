package projection

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/shooting"
)

const (
	// stallRounds is how many times the patience may pass without progress on the full grid.
	stallRounds = 10
	// mostEscapes bounds the search for a start within a budget that is not convex.
	mostEscapes = 10
	// mostMisfits is how many projections may fail before the budget counts as not smooth.
	mostMisfits = 100
)

// contract is Theorem 1.
func (m *Method) contract(run *nlp.Run) nlp.Outcome {
	if outcome, ok := m.enter(); !ok {
		return outcome
	}
	defer m.price()
	watch := progress{merit: math.Inf(1), slope: math.Inf(1)}
	for {
		if outcome, over := run.Exhausted(); over {
			return outcome
		}
		moved := m.step()
		if !moved {
			m.Evaluate(m.Current)
		}
		gradient := m.budget.lagrangian(m.kept.Gradient)
		optimality := m.Optimality(gradient)
		m.record(run, optimality)
		idle := watch.observe(m.Current.Merit, optimality, m.Noise())
		switch {
		case m.RanAway(m.Current):
			return shooting.Unbounded()
		case m.budget.misfits > mostMisfits:
			return shooting.Stalled()
		case !m.space.full():
			if !moved || idle > m.options.Patience || m.spent(gradient) {
				m.space.refine()
			}
		case optimality <= m.tol:
			if outcome, over := m.certify(); over {
				return outcome
			}
		case !moved || idle > stallRounds*m.options.Patience:
			return shooting.Stalled()
		}
	}
}

// enter moves the start into Cᵢ, for the first i where that is not empty.
func (m *Method) enter() (nlp.Outcome, bool) {
	if m.budget.reset(); !m.budget.inForce {
		return nlp.Outcome{}, true
	}
	clear(m.direction)
	for escapes := 0; !m.budget.project(m.trial, 0, m.direction) || !m.Sweep(1, m.trial.Gradient); {
		if m.space.refine() {
			continue
		}
		if m.budget.empty && m.Evaluate(m.trial) {
			m.Current.CopyFrom(m.trial)
			// So high a price leaves the bounds with the multipliers of the least violation.
			m.budget.multiplier = math.Copysign(m.CostScale()/leastBlend, m.budget.pull)
			m.price()
			if least := m.LeastViolation(); least && escapes < mostEscapes && m.escape() {
				m.Penalty, escapes = nil, escapes+1
				clear(m.Slopes)
				m.Differentiate(m.Current)
				m.budget.reset()
				continue
			} else if least {
				return m.Infeasible(), false
			}
		}
		return shooting.Stalled(), false
	}
	m.Current.CopyFrom(m.trial)
	m.Rescale(m.Current.Gradient)
	return nlp.Outcome{}, true
}

// price makes the gradient that of the Lagrangian.
func (m *Method) price() {
	if m.budget.inForce {
		m.budget.share(m.prices.Slopes)
		m.Penalty = &m.prices
	}
}

// certify checks the first-order conditions on the problem itself, not on the budget's model of it.
func (m *Method) certify() (nlp.Outcome, bool) {
	m.price()
	m.Differentiate(m.Current)
	_, violation := m.Assess(m.Point)
	stationary := m.Optimality(m.Current.Gradient) <= m.tol && violation <= m.feasTol
	m.kept.CopyFrom(m.Current)
	if stationary {
		if terrain := m.Survey(); terrain != shooting.Slope {
			return terrain.Outcome(), true
		}
	}
	m.Penalty = nil
	clear(m.Slopes)
	m.Differentiate(m.Current)
	m.stepper.reset()
	multiplier := m.budget.multiplier
	outcome, ok := m.enter()
	if stationary && (!ok || m.Current.Cost >= m.kept.Cost-m.Noise()) {
		// That fall of the Lagrangian led away from the budget. Another may keep to it.
		if m.Current.CopyFrom(m.kept); !m.escape() {
			m.budget.multiplier = multiplier
			return shooting.Basin.Outcome(), true
		}
		clear(m.Slopes)
		m.Differentiate(m.Current)
		outcome, ok = m.enter()
	}
	return outcome, !ok
}

// progress counts the steps since the merit or its slope was last at a new low.
type progress struct {
	merit, slope float64
	idle         int
}

func (p *progress) observe(merit, slope, margin float64) int {
	if p.idle++; merit < p.merit-margin || slope < p.slope {
		*p = progress{min(merit, p.merit), min(slope, p.slope), 0}
	}
	return p.idle
}
