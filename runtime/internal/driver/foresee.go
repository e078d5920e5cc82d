package driver

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// Foreseeing spares a large model the solve from which [Sound] would learn that it is stiff.
type Foreseeing struct {
	*Workshop
	Inner Driver
}

// Solve implements [Driver].
func (f Foreseeing) Solve(run *nlp.Run, job *Job) *Job {
	// An explicit step blows up beyond the first stiffness, and is safe at the second. A few of those are cheaper than an implicit one.
	const blowsUp, safe, fewParts = 2.8, 2, 4
	if !mayTurnImplicit(job.Model) || !job.Model.Rates.Chained || job.Outcome.Status != "" {
		return f.Inner.Solve(run, job)
	}
	var repaired *Job
	switch each := stiffness(job).largest / float64(job.Model.Substeps); {
	case each > fewParts*safe || each > blowsUp && job.Model.Integrator != "rk4":
		repaired, _ = f.turnImplicit(job)
	case each > blowsUp:
		repaired, _ = f.subdivide(job, int(math.Ceil(each/safe)))
	}
	if repaired != nil {
		job = repaired
	}
	return f.Inner.Solve(run, job)
}
