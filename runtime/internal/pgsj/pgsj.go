// Package pgsj is the probabilistic global search of Banitalebi, Abd Aziz and
// Ahmad, "A direct probabilistic optimization method for constrained optimal
// control problem", over controls that are Bernstein polynomials. Step numbers
// are those of its Algorithm 1.
package pgsj

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// reserved is the passes of the budget that rate the start, and give the answer its states and costates.
const reserved = 3

// Samples is the default S for a budget. A larger budget gets larger batches, which keep more cores busy.
func Samples(maxEvals int) int { return min(max(8, maxEvals/500), 100_000) }

// Method is the search, and the polish after it.
type Method struct {
	*pool
	search *search
	seed   uint64
	batch  []sample
	// best rates the solution's point, which need not be a polynomial.
	best     rating
	polisher *polisher // nil without a polish

	zeros, gradient []float64
}

// New returns the method, or an error if an unknown lacks bounds. local
// polishes the best points, in at most localIter iterations each, unless it is nil.
func New(p *nlp.Problem, o *runtime.Options, local nlp.Method, localIter int) (*Method, error) {
	c := newCoding(p, o.PGSJ.Degree)
	m := &Method{
		pool: newPool(c, o.PGSJ.Samples), search: newSearch(c.unknowns(), o), seed: o.Seed,
		batch: newSamples(min(o.PGSJ.Samples, o.PGSJ.MaxEvals), c.unknowns()), zeros: p.NewPoint(), gradient: p.NewPoint(),
	}
	// A bound that only infinite default data lift may yet be set.
	if err := m.Vet(); err != nil && nlp.AllFinite(p.Model.DataDefaults) {
		return nil, err
	}
	if local != nil {
		m.polisher = newPolisher(c, local, localIter, o.PGSJ.PolishPoints)
	}
	return m, nil
}

// Vet implements [nlp.Vetter], and sets the box for the next solve.
func (m *Method) Vet() error {
	if name := m.domains(m.search.densities, m.search.options.Spread); name != "" {
		return needsBounds(name)
	}
	return nil
}

// Solve implements [nlp.Method]. The start only competes with the samples; it does not steer them.
func (m *Method) Solve(run *nlp.Run, solution *nlp.Solution) nlp.Outcome {
	w := m.workers[0]
	if solution.Warmth == nlp.Cold {
		w.Guess(solution.Point)
	}
	m.Clip(solution.Point)
	m.reset()
	m.best, m.search.width = m.rate(w, solution.Point, w.Rollout(solution.Point)), 1
	m.record(run, "")
	outcome := m.explore(run, solution)
	w.Rollout(solution.Point)
	w.Adjoint(solution.Point, 1, m.zeros, solution.Costate, m.gradient)
	clear(solution.Multipliers)
	run.Evaluations += reserved
	if outcome.Status != runtime.Feasible {
		return outcome
	}
	outcome = m.verdict()
	if m.polisher != nil {
		return m.polish(run, solution, outcome)
	}
	return outcome
}

// explore spends the budget, and then returns Feasible whatever it has found.
func (m *Method) explore(run *nlp.Run, solution *nlp.Solution) nlp.Outcome {
	s := m.search
	s.source.Seed(m.seed, 0)
	s.begin()
	if m.polisher != nil {
		m.polisher.reset()
	}
	for left := s.options.MaxEvals - reserved; left > 0 && len(s.densities) > 0; left -= len(m.batch) {
		if outcome, over := run.Exhausted(); over {
			return outcome
		}
		batch := m.batch[:min(left, len(m.batch))]
		s.draw(batch)
		m.rateAll(batch)
		run.Evaluations += len(batch)
		phase := s.learn(batch)
		for i := range batch {
			x := &batch[i]
			if m.improves(x.rating) {
				m.best = x.rating
				m.decode(solution.Point, x.unknowns)
			}
			if m.polisher != nil {
				m.polisher.consider(x, s)
			}
		}
		m.record(run, phase)
	}
	return nlp.Outcome{Status: runtime.Feasible}
}

// improves ranks feasible points by their objective, ahead of the others by their violation.
func (m *Method) improves(r rating) bool {
	if feasTol := m.search.feasTol; r.violation > feasTol || m.best.violation > feasTol {
		return r.violation < m.best.violation
	}
	return r.objective < m.best.objective
}

func (m *Method) record(run *nlp.Run, phase string) {
	run.Record(runtime.Iteration{Objective: m.best.objective, Violation: m.best.violation, Step: m.search.width, Note: phase})
}

func (m *Method) verdict() nlp.Outcome {
	switch {
	case !nlp.IsFinite(m.best.objective):
		return nlp.Outcome{Status: runtime.NotFinite, Message: "the model was not finite at any sample"}
	case m.best.violation <= m.search.feasTol:
		return nlp.Outcome{Status: runtime.Feasible, Message: "this is the best sample within the budget"}
	case len(m.search.densities) == 0:
		return nlp.Outcome{Status: runtime.Infeasible, Message: "there is nothing to choose, and the constraints do not hold"}
	case m.polisher != nil:
		return nlp.Outcome{
			Status:  runtime.IterationLimit,
			Message: "neither a sample nor its polish met the constraints, which may be impossible. Raise max-evals or degree",
		}
	default:
		return nlp.Outcome{
			Status:  runtime.IterationLimit,
			Message: "the evaluations ran out before a sample met the constraints. Add polish, or raise max-evals or degree",
		}
	}
}
