package driver

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Descending holds an answer to the minimum principle: the first-order conditions look only nearby, but
// no other value of a control may lower the Hamiltonian. Where one does, it moves there and solves again.
type Descending struct {
	*Workshop
	Inner Driver
}

// principle is the memory for that.
type principle struct {
	kept              *nlp.Solution
	trial, next       []float64
	hamiltonian, best []float64
}

func newPrinciple(p *nlp.Problem) *principle {
	if !p.Model.BentControls {
		return nil
	}
	return &principle{
		kept: p.NewSolution(), trial: p.NewPoint(), next: p.NewStates(), hamiltonian: make([]float64, p.Steps), best: make([]float64, p.Steps),
	}
}

const (
	mostDescents, descentIterations = 8, 100
	// levels is how many values of each control are tried, evenly from its least to its largest.
	levels = 4
	// worthMoving is the fall of the Hamiltonian's sum, relative to the cost, that is worth another solve.
	worthMoving = 1e-5
)

// Solve implements [Driver]. A warm solve stays in the valley that it is given.
func (d Descending) Solve(run *nlp.Run, job *Job) *Job {
	if job.Solution.Warmth != nlp.Cold {
		return d.Inner.Solve(run, job)
	}
	return d.settle(run, job)
}

func (d Descending) settle(run *nlp.Run, job *Job) *Job {
	job = d.Inner.Solve(run, job)
	thorough := run.Explored || run.Once
	for m, descents := job.principle, 0; m != nil && job.Solved() && triesAny(job, thorough) && descents < mostDescents; descents++ {
		cost, outcome := job.Cost, job.Outcome
		m.kept.CopyFrom(job.Solution)
		if m.lower(job, thorough) <= worthMoving*math.Abs(cost) {
			job.Solution.CopyFrom(m.kept)
			break
		}
		job.Solution.Warmth = nlp.WarmPoint
		if job.kinks != nil && job.kinks.smoothable {
			Smoothing{d.Workshop}.sharpen(run, job, warmLevel)
		} else {
			d.try(run, job, descentIterations)
		}
		if !job.Solved() || job.Cost > cost-d.Options.Tol*math.Abs(cost) {
			job.Solution.CopyFrom(m.kept)
			job.Outcome = outcome
			d.conclude(job)
			break
		}
	}
	return job
}

// tries reports whether other values of scalar control j are worth a look. Far out, one step
// says little of the Hamiltonian, so controls without bounds are tried only in a thorough search.
func tries(job *Job, j int, thorough bool) bool {
	at := job.StateAt(0) + job.Ramp(j).End
	return thorough || nlp.IsFinite(job.Upper[at]-job.Lower[at])
}

func triesAny(job *Job, thorough bool) bool {
	for j := range kernel.Scalars(job.Model.Controls) {
		if tries(job, j, thorough) {
			return true
		}
	}
	return false
}

// lower gives each step of a job's solution the value, of one control, that lowers its Hamiltonian the most. It returns the sum of the falls.
func (m *principle) lower(job *Job, thorough bool) (fall float64) {
	point, path := m.kept.Point, &job.Model.Path
	for k := range m.best {
		m.hamiltonian[k], m.best[k] = hamiltonian(job, job.Next, k), 0
	}
	for j := range kernel.Scalars(job.Model.Controls) {
		ramp, size := job.Ramp(j), 0.0
		for k := range m.best {
			size = max(size, math.Abs(point[job.StateAt(k)+ramp.End]))
		}
		for level := 0; level < levels && tries(job, j, thorough); level++ {
			copy(m.trial, point)
			for k := range m.best {
				at := job.StateAt(k) + ramp.End
				least, most := job.Lower[at], job.Upper[at]
				if !(most-least <= widest*max(size, 1)) {
					least, most = max(least, -reach*max(size, 1)), min(most, reach*max(size, 1))
				}
				if m.trial[at] = least + (most-least)*float64(level)/(levels-1); ramp.Start >= path.States {
					m.trial[job.StateAt(k)+ramp.Start] = m.trial[at]
				}
			}
			job.Values(m.trial, m.next)
			m.keepLower(job)
		}
	}
	for _, change := range m.best {
		fall -= change
	}
	job.Values(point, job.Next)
	return fall
}

// A control whose range is over widest times its size is tried out to reach times that.
const widest, reach = 1e3, 2

// keepLower moves the steps at which the trial is the best so far and keeps the limits.
func (m *principle) keepLower(job *Job) {
	path := &job.Model.Path
	for k := range m.best {
		change, first := hamiltonian(job, m.next, k)-m.hamiltonian[k], job.StateAt(k)
		for at := first + path.Variables(); change < m.best[k] && at < first+path.Width(); at++ {
			if x, now := m.trial[at], m.kept.Point[at]; !(min(job.Lower[at], now) <= x && x <= max(job.Upper[at], now)) {
				change = 0
			}
		}
		if change < m.best[k] && nlp.IsFinite(change) {
			m.best[k] = change
			copy(job.Controls(job.Solution.Point, k), job.Controls(m.trial, k))
		}
	}
}

// hamiltonian is that of step k in the job's last pass, which reached the states next.
func hamiltonian(job *Job, next []float64, k int) float64 {
	sum, states := job.Costs[k+1], job.Model.Path.States
	for i := (k + 1) * states; i < (k+2)*states; i++ {
		sum += job.Solution.Costate[i] * next[i]
	}
	return sum
}
