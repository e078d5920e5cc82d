// Package multiplier is the method of Wu and Lu, "An algorithm for solving
// constrained optimal control problems": minimise an augmented Lagrangian over
// the controls, update its multipliers, and repeat. Numbers in brackets are the
// paper's equations. The conditions (15) to (17) on the augmented Hamiltonian
// (14) are one adjoint pass, with the next multipliers as its weights.
//
// The printed stop accepts any feasible point. Here a point must also be
// stationary and complementary.
package multiplier

import (
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/descent"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/shooting"
	"github.com/ocpc/ocpc/runtime/internal/vec"
)

const (
	// firstTol is the tolerance of the first inner solve, and tighten the factor on it for each later one.
	firstTol, tighten = 1e-2, 0.1
	// patience is how many outer iterations may pass without progress.
	patience = 8
	// farOut is the share of a run-away's length at which rounding still lets the constraints be met.
	farOut = 1e-7
)

// Method is the outer loop.
type Method struct {
	inner        *descent.Descent
	lagrangian   *lagrangian
	options      runtime.MultiplierOptions
	tol, feasTol float64
	// anchor is where the last inner solve began.
	anchor *shooting.Iterate
	// fenced is set while the inputs are kept from running away, to see if the constraints can hold far out.
	fenced bool
	// success is the message of an optimal solve.
	success string
}

// New returns the method around an inner solver, which has a name.
func New(inner *descent.Descent, name runtime.Method, o *runtime.Options) *Method {
	return &Method{
		inner: inner, lagrangian: newLagrangian(inner.Shooter), options: o.Multiplier,
		tol: o.Tol, feasTol: o.FeasTol, anchor: inner.NewIterate(),
		success: "the first-order conditions hold; " + string(name) + " ran inside the multiplier method",
	}
}

// Solve implements [nlp.Method].
func (m *Method) Solve(run *nlp.Run, solution *nlp.Solution) nlp.Outcome {
	s := m.inner.Shooter
	run.Method = runtime.Multiplier
	return s.Solve(run, solution, func() nlp.Outcome {
		m.lagrangian.reset(solution, m.options.Penalty)
		s.Penalty, m.fenced = m.lagrangian, false
		s.Differentiate(s.Current)
		s.Record(run, runtime.Iteration{Optimality: s.Optimality(s.Current.Gradient)})
		m.inner.Restart()
		return m.iterate(run)
	})
}

// misfit is how far an iterate is from each of the first-order conditions.
type misfit struct {
	optimality, violation float64
	// residual is in the constraints' units, and gap is its worth relative to the cost.
	residual, gap float64
}

func (m *Method) iterate(run *nlp.Run) nlp.Outcome {
	s, innerTol := m.inner.Shooter, max(firstTol, m.tol)
	least, idle := misfit{optimality: math.Inf(1), residual: math.Inf(1), gap: math.Inf(1)}, 0
	for {
		if outcome, over := run.Exhausted(); over {
			return outcome
		}
		m.anchor.CopyFrom(s.Current)
		end := m.minimize(run, innerTol) // step 2
		e := m.assess(run)
		if end == ranAway {
			if outcome, over := m.recall(e); over {
				return outcome
			}
			continue
		}
		if outcome, over := m.conclude(e, idle); over { // step 3
			return outcome
		}
		if outcome, over := run.Exhausted(); over {
			return outcome
		}
		falling := end == cutShort && s.Current.Merit < m.anchor.Merit-m.tol*s.CostScale()
		idle++
		if m.nearer(&least, e) || falling {
			idle = 0
		}
		m.lagrangian.update() // step 4
		if m.raise(e, end) && e.optimality <= innerTol {
			idle = min(idle, patience-1) // a stronger penalty may yet help
		}
		innerTol = max(m.tol, min(innerTol*tighten, max(e.gap, e.residual*m.tol/m.feasTol)))
		s.Differentiate(s.Current)
	}
}

// nearer reports whether a condition that does not yet hold is nearer to it than ever, and notes that in least.
func (m *Method) nearer(least *misfit, e misfit) bool {
	const progress = 0.99
	if e.residual > m.feasTol {
		nearer := e.residual < progress*least.residual
		least.residual = min(least.residual, e.residual)
		return nearer
	}
	nearer := max(e.optimality, e.gap) < progress*max(least.optimality, least.gap)
	if nearer {
		least.optimality, least.gap = e.optimality, e.gap
	}
	return nearer
}

// ending is why an inner solve ended.
type ending uint8

const (
	settled ending = iota // at its tolerance, or unable to go on
	cutShort
	ranAway
)

func (m *Method) minimize(run *nlp.Run, tol float64) ending {
	d := m.inner
	d.Resume()
	for i := range m.options.InnerIter {
		// One step is always tried, or new multipliers might never move the point.
		optimality := d.Optimality(d.Current.Gradient)
		if optimality <= tol && i > 0 || !d.Step(optimality) {
			return settled
		}
		if d.RanAway(d.Current) || m.fenced && m.holdsFarOut() {
			return ranAway
		}
		if _, over := run.Interrupted(); over {
			break
		}
	}
	return cutShort
}

func (m *Method) holdsFarOut() bool {
	s := m.inner.Shooter
	if !s.Beyond(s.Current, farOut/2) || !s.Evaluate(s.Current) {
		return false
	}
	_, violation := s.Assess(s.Point)
	return violation <= m.feasTol
}

// assess records the end of an inner solve.
func (m *Method) assess(run *nlp.Run) (e misfit) {
	s := m.inner.Shooter
	s.Evaluate(s.Current)
	// The cost's slope balances that of the constraints, and may have been zero at the start.
	if s.Sweep(0, m.lagrangian.gradient) {
		vec.Plain.AddScaled(m.lagrangian.gradient, s.Current.Gradient, -1, m.lagrangian.gradient)
		s.Rescale(m.lagrangian.gradient)
	}
	e.optimality = s.Optimality(s.Current.Gradient)
	_, e.violation = s.Assess(s.Point)
	e.residual, e.gap = m.lagrangian.measure()
	e.gap /= s.CostScale()
	s.Record(run, runtime.Iteration{Optimality: max(e.optimality, e.gap), Step: e.residual})
	return e
}

// conclude decides whether the solve is over.
func (m *Method) conclude(e misfit, idle int) (nlp.Outcome, bool) {
	s := m.inner.Shooter
	solved := e.optimality <= m.tol && e.gap <= m.tol && max(e.violation, e.residual) <= m.feasTol
	stuck := idle >= patience/2 && e.violation > m.feasTol && s.LeastViolation()
	if !solved && !stuck && idle < patience {
		return nlp.Outcome{}, false
	}
	switch terrain := s.Survey(); {
	case terrain == shooting.Slope:
		m.inner.Restart()
		return nlp.Outcome{}, false
	case solved && terrain == shooting.Basin:
		return nlp.Outcome{Status: runtime.Optimal, Message: m.success}, true
	case solved:
		return terrain.Outcome(), true
	case stuck:
		return s.Infeasible(), true
	}
	return shooting.Stalled(), true
}

// raise is (5): it raises the penalty of each constraint that lags. After an
// unfinished inner solve that would only make the next one harder.
func (m *Method) raise(e misfit, end ending) (grown bool) {
	for f := range m.lagrangian.all {
		matters := f.residual > m.feasTol || e.gap > m.tol
		if end == settled && matters && f.residual > m.options.Progress*max(f.before, e.residual) {
			grown = m.grow(f) || grown
		}
		f.before = f.residual
	}
	m.lagrangian.spread()
	return grown
}

func (m *Method) grow(f *family) bool {
	before := f.penalty
	f.penalty = max(before, min(before*m.options.Growth, m.options.MaxPenalty))
	return f.penalty > before
}

// recall follows a run-away. Unless the constraints held all the way, the
// penalty was too weak, and the inner solve starts again with a stronger one.
// After the strongest it starts once more, within a fence.
func (m *Method) recall(e misfit) (nlp.Outcome, bool) {
	s := m.inner.Shooter
	if e.violation <= m.feasTol {
		return shooting.Unbounded(), true
	}
	grown := false
	for f := range m.lagrangian.all {
		grown = m.grow(f) || grown
	}
	over := !grown && m.fenced
	if !grown {
		m.fenced = true
		s.Fence(farOut)
	}
	m.lagrangian.spread()
	s.Move(s.Current.Inputs, m.anchor.Inputs, 0, m.anchor.Inputs)
	s.Differentiate(s.Current)
	m.inner.Restart()
	return nlp.Outcome{
		Status:  runtime.Stalled,
		Message: "the unknowns run away before the constraints are met, at the largest penalty allowed; the objective may be unbounded",
	}, over
}
