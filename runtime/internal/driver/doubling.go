package driver

import (
	"cmp"
	"fmt"
	"math"

	"github.com/ocpc/ocpc/runtime/internal/grid"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// Doubling takes a solved job, and doubles the steps, or where those are part of the model the substeps, until
// the objective has settled to a relative tolerance. It returns the last job that was solved.
type Doubling struct {
	*Workshop
	Inner Driver
	Tol   float64
}

const mostDoublings = 10

// Solve implements [Driver].
func (d Doubling) Solve(run *nlp.Run, job *Job) *Job {
	first := *job // its notes are the caller's
	job = &first
	change, obstacle := math.Inf(1), ""
	for range mostDoublings {
		finer, err := d.double(job)
		if err != nil {
			obstacle = err.Error()
			break
		}
		if finer = d.Inner.Solve(run, finer); !finer.Solved() {
			obstacle = fmt.Sprintf("at %s the solve ended as %s: %s", fineness(finer), finer.Outcome.Status, finer.Outcome.Message)
			break
		}
		// Two grids may agree by chance, so the change before must have been no more than the fourth order explains.
		before := change
		change, job = math.Abs(finer.Cost-job.Cost), finer
		if allowed := d.Tol * objectiveSize(job, change); change <= allowed && before <= 32*allowed {
			job.Outcome.Message += fmt.Sprintf("; the objective settled at %s, with a last change of %.3g", fineness(job), change)
			return job
		}
	}
	obstacle = cmp.Or(obstacle, fmt.Sprintf("it still changed by %.3g; ask for less, or start from a finer grid", change))
	job.Notes = append(job.Notes, fmt.Sprintf("the objective has not settled at %s: %s", fineness(job), obstacle))
	return job
}

func (d Doubling) double(job *Job) (*Job, error) {
	if job.Model.StepMatters {
		return d.move(job, func(plan *grid.Plan) { plan.Model = d.withSubsteps(job.Model, 2*job.Model.Substeps) })
	}
	return d.recut(job, job.splitInto(2))
}

func fineness(job *Job) string {
	if job.Model.StepMatters {
		return fmt.Sprintf("substeps = %d", job.Model.Substeps)
	}
	return fmt.Sprintf("%d steps", job.Steps)
}
