package pgsj

import (
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// apart is the share of its domain by which some unknown must differ for two samples to be distinct.
const apart = 0.2

// polisher keeps the best distinct samples, and a local method to start from them.
type polisher struct {
	local     nlp.Method
	elite     []sample
	candidate *nlp.Solution
	run       nlp.Run
}

func newPolisher(c *coding, local nlp.Method, maxIter, points int) *polisher {
	return &polisher{
		local: local, elite: newSamples(points, c.unknowns()), candidate: c.NewSolution(),
		run: nlp.Run{MaxIter: maxIter, Sign: 1, History: make([]float64, 0, maxIter+1)},
	}
}

func (p *polisher) reset() {
	for i := range p.elite {
		p.elite[i].rating = blownUp()
	}
}

// consider lets a sample replace a worse neighbour or, if it has no neighbour, the worst of all.
func (p *polisher) consider(x *sample, s *search) {
	rival := &p.elite[0]
	for i := range p.elite {
		other := &p.elite[i]
		if nlp.IsFinite(other.objective) && near(x, other, s.densities) {
			rival = other
			break
		}
		if s.score(other.rating) > s.score(rival.rating) {
			rival = other
		}
	}
	if s.score(x.rating) < s.score(rival.rating) {
		rival.copyFrom(x)
	}
}

func near(a, b *sample, densities []density) bool {
	for i := range densities {
		if math.Abs(a.unknowns[i]-b.unknowns[i]) > apart*densities[i].domain.width() {
			return false
		}
	}
	return true
}

// polish runs the local method from the answer so far and from the elite. A
// result takes over if it is solved and no worse, and its outcome with it.
func (m *Method) polish(run *nlp.Run, solution *nlp.Solution, outcome nlp.Outcome) nlp.Outcome {
	p, polished := m.polisher, false
	for i := -1; i < len(p.elite); i++ {
		if stop, over := run.Exhausted(); over {
			return stop
		}
		if i < 0 {
			copy(p.candidate.Point, solution.Point)
		} else if nlp.IsFinite(p.elite[i].objective) {
			m.decode(p.candidate.Point, p.elite[i].unknowns)
		} else {
			continue
		}
		local, r := m.descend(run)
		if local.Status.Solved() && (r.objective < m.best.objective || !polished && r.objective <= m.best.objective+m.handicap()) {
			solution.CopyFrom(p.candidate)
			m.best, outcome, polished = r, local, true
		}
		m.record(run, phasePolish)
		if local.Status == runtime.Canceled || local.Status == runtime.TimeLimit {
			return local
		}
	}
	return outcome
}

// handicap is the lead that the best sample may owe to its violation, as the candidate's multipliers price that.
func (m *Method) handicap() float64 {
	if m.best.violation > m.search.feasTol {
		return math.Inf(1)
	}
	price := 0.0
	for i := range m.Limits {
		price += math.Abs(m.polisher.candidate.Multipliers[m.Limits[i].Index]) / m.Limits[i].Unit
	}
	return 2*price*m.best.violation + m.search.tol*max(1, math.Abs(m.best.objective))
}

// descend runs the local method from the candidate's inputs.
func (m *Method) descend(run *nlp.Run) (nlp.Outcome, rating) {
	p, w := m.polisher, m.workers[0]
	w.Rollout(p.candidate.Point)
	p.candidate.Warmth = nlp.WarmPoint
	local := &p.run
	local.Context, local.Deadline, local.History, local.Iterations, local.Evaluations = run.Context, run.Deadline, local.History[:0], 0, 0
	outcome := p.local.Solve(local, p.candidate)
	// The local method's states are kept, since an unstable model may not survive another integration.
	cost := w.Values(p.candidate.Point, m.gradient[:m.StateSize])
	softCost, violation := m.Assess(p.candidate.Point)
	run.Evaluations += local.Evaluations + 2
	return outcome, rating{objective: cost + softCost, violation: violation}
}
