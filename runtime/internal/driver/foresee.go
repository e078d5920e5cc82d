package driver

import (
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// Foreseeing spares a large model the failed solve from which [Sound] or [Stiff] would learn that its steps are unstable.
type Foreseeing struct {
	*Workshop
	Inner Driver
}

// Solve implements [Driver].
func (f Foreseeing) Solve(run *nlp.Run, job *Job) *Job {
	if mayTurnImplicit(job.Model) && job.Model.Rates.Chained && job.Outcome.Status == "" && !f.keepsGrid(job) {
		if stable, err := f.stabilize(job); err == nil {
			job = stable
		}
	}
	return f.Inner.Solve(run, job)
}

func (f Foreseeing) stabilize(job *Job) (*Job, error) {
	// An explicit step blows up beyond the first stiffness, and is safe at the second. A few of those are cheaper than an implicit one.
	const blowsUp, safe, fewParts = 2.8, 2.2, 4
	found := stiffness(job)
	each := found.largest / float64(job.Model.Substeps)
	parts := int(math.Ceil(min(each/safe, mostSteps)))
	switch {
	case each <= blowsUp:
		return job, nil
	case job.Model.Integrator != "rk4":
	case f.Options.Accuracy > 0 && !job.Model.StepMatters && found.sum <= unstable*stiffSteps:
		return f.recut(job, job.splitInto(parts))
	case f.Options.Accuracy == 0 && parts <= fewParts:
		return f.subdivide(job, parts)
	}
	return f.turnImplicit(job)
}
