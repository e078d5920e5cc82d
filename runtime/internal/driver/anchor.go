package driver

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/grid"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// Reordering lets a free time pass the fixed ones. Those are nodes, so in one solve it must stay between two of them.
type Reordering struct {
	*Workshop
	Inner Driver
}

const mostReorderings = 40

// Solve implements [Driver]. It searches with strides that double until the direction turns, and then halve.
func (r Reordering) Solve(run *nlp.Run, job *Job) *Job {
	job = r.Inner.Solve(run, job)
	best, stride, growth := job, 0.0, 2.0
	for range mostReorderings {
		boundary, limit, direction := blocked(job)
		if direction == 0 || job.Outcome.CutShort() {
			break
		}
		if stride*direction < 0 {
			growth = 0.5
		}
		reference := slices.Clone(job.Reference)
		stride = direction * max(growth*math.Abs(stride), 1e-3*(reference[len(reference)-1]-reference[0]))
		reference[boundary] = limit + stride
		moved, err := r.move(job, func(plan *grid.Plan) { plan.Reference = reference })
		if knob := job.Model.Grid.Boundaries[boundary].Limits; err != nil || slices.Equal(moved.Input[knob:knob+2], job.Input[knob:knob+2]) {
			break
		}
		moved.Solution.Warmth = min(moved.Solution.Warmth, nlp.WarmPoint)
		if job = r.Inner.Solve(run, moved); !best.Solved() || job.Solved() && job.Cost < best.Cost {
			best = job
		} else if growth < 1 && math.Abs(stride) <= 1e-3*(reference[len(reference)-1]-reference[0]) {
			break // the optimum is at the fixed time itself
		}
	}
	return best
}

// blocked returns a free boundary that lies on a fixed time, and the way past that, or 0.
func blocked(job *Job) (boundary int, limit, direction float64) {
	times := job.Boundaries(job.Solution.Point)
	touching := 1e-6 * (times[len(times)-1] - times[0])
	for j, b := range job.Model.Grid.Boundaries {
		for side := 0; b.Limits > 0 && side < 2; side++ {
			// The last point of an infeasible problem says little, and more time is the likelier cure.
			limit := job.Input[b.Limits+side]
			if math.Abs(times[j]-limit) <= touching && (job.Solved() || side == 1) ||
				job.Outcome.Status == runtime.Infeasible && side == 1 && j == len(times)-1 && nlp.IsFinite(limit) {
				return j, limit, float64(2*side - 1)
			}
		}
	}
	return 0, 0, 0
}
