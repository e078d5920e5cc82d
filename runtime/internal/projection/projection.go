// Package projection is the projection-iteration of Müller, "Approximation
// methods for optimal control problems", Control and Cybernetics 3, 1974:
// gradient steps within nested subspaces H₁ ⊂ H₂ ⊂ … of the controls, under
// the rule of one of its three theorems.
//
// The theorems' steps and counts are sufficient but far too cautious to run, so
// these come from what the iteration measures. The guarantees hold for convex problems.
package projection

import (
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/shooting"
)

// leastScale keeps a relative error meaningful where the optimum is zero.
const leastScale = 1e-3

// Method is projection-iteration under one rule.
type Method struct {
	*shooting.Shooter
	options      runtime.ProjectionOptions
	tol, feasTol float64

	space   subspace
	budget  budget
	penalty boundedSlope
	stepper stepper
	// prices are the multipliers of the rules that have no penalty to give them.
	prices shooting.Prices

	trial, kept *shooting.Iterate
	direction   []float64
}

// New returns the method, or an error if the rule does not suit the model.
func New(p *nlp.Problem, o *runtime.Options) (*Method, error) {
	s := shooting.New(p)
	m := &Method{
		Shooter: s, options: o.Projection, tol: o.Tol, feasTol: o.FeasTol,
		space: subspace{Shooter: s, origin: s.NewVector()}, penalty: boundedSlope{shooter: s, measure: make([]float64, p.ConditionSize)},
		prices: shooting.Prices{Problem: p, Slopes: make([]float64, p.ConditionSize)},
		trial:  s.NewIterate(), kept: s.NewIterate(), direction: s.NewVector(),
	}
	m.budget, m.stepper = newBudget(&m.space), stepper{moved: s.NewVector(), change: s.NewVector()}
	switch suits := projectable(p); {
	case m.options.Rule == "" && suits:
		m.options.Rule = runtime.Contraction
	case m.options.Rule == "":
		m.options.Rule = runtime.Blend
	case m.options.Rule == runtime.Contraction && !suits:
		return nil, &runtime.OptionError{
			Option: "rule",
			Reason: "contraction takes only bounds and one integral bound on the controls, and this model has other constraints; use blend or switching",
		}
	}
	return m, nil
}

// Solve implements [nlp.Method].
func (m *Method) Solve(run *nlp.Run, solution *nlp.Solution) nlp.Outcome {
	return m.Shooter.Solve(run, solution, func() nlp.Outcome {
		defer m.ResetBounds()
		if solution.Warmth == nlp.Cold {
			m.space.reset(m.options.Pieces)
		} else {
			m.space.reset(m.Steps) // the coarse shape is known already
		}
		m.penalty.reset()
		m.stepper.reset()
		clear(m.prices.Slopes)
		m.record(run, m.Optimality(m.Current.Gradient))
		switch m.options.Rule {
		case runtime.Contraction:
			if outcome := m.contract(run); outcome.Status != runtime.Stalled || m.budget.misfits == 0 {
				return outcome
			}
			// No quadratic fits a kink, as in ∫|u|. Theorem 3 needs no projection onto the budget.
			m.Penalty = nil
			clear(m.Slopes)
			m.Differentiate(m.Current)
			return m.alternate(run)
		case runtime.Switching:
			return m.alternate(run)
		default:
			return m.blend(run)
		}
	})
}

func (m *Method) record(run *nlp.Run, optimality float64) {
	progress := runtime.Iteration{Optimality: optimality, Step: m.stepper.step}
	if m.space.fresh {
		progress.Note, m.space.fresh = "finer subspace", false
	}
	m.Record(run, progress)
}

// scale is the size of the objective, to which the gap is relative.
func (m *Method) scale() float64 {
	return min(max(math.Abs(m.Current.Cost), leastScale*m.CostScale()), m.CostScale())
}

// escape looks around Current under a penalty that no objective outweighs, as
// slopes vanish on a hilltop too. It reports whether Current moved.
func (m *Method) escape() bool {
	penalty, weight := m.Penalty, m.penalty.weight
	m.Penalty, m.penalty.weight = &m.penalty, m.CostScale()/leastBlend
	moved := m.Differentiate(m.Current) && m.Survey() == shooting.Slope
	m.Penalty, m.penalty.weight = penalty, weight
	m.Differentiate(m.Current)
	return moved
}

// spent reports whether a subspace has little of a gradient left, so that the next should take over.
func (m *Method) spent(gradient []float64) bool {
	if m.space.full() {
		return false
	}
	copy(m.direction, gradient)
	m.space.project(m.direction)
	return m.Variation(m.direction) <= max(m.options.Refine*m.Variation(gradient), m.tol*m.CostScale())
}
