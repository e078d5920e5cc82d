package driver

import (
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// approachLimits moves the limits out to where a start meets them, and back step by step, solving on the way.
// That leads round the places at which the violation alone has a local minimum.
func (w *Workshop) approachLimits(run *nlp.Run, job *Job) {
	const firstStride, leastStride, iterations = 0.25, 0.02, 40
	lower, upper, last := slices.Clone(job.Lower), slices.Clone(job.Upper), job.NewSolution()
	if !nlp.IsFinite(job.Rollout(job.Solution.Point)) {
		return
	}
	start := slices.Clone(job.Solution.Point)
	shift := func(share float64) {
		for at, value := range start {
			excess := max(0, value-upper[at]) - max(0, lower[at]-value)
			job.Lower[at], job.Upper[at] = lower[at]+share*excess, upper[at]+share*excess
		}
		job.Edition++
	}
	last.CopyFrom(job.Solution)
	for share, stride := 1.0, firstStride; share > stride && stride >= leastStride; {
		shift(share - stride)
		run.MaxIter = len(run.History) + iterations
		if job.Method.Solve(run, job.Solution).Status.Solved() {
			share -= stride
			last.CopyFrom(job.Solution)
		} else {
			stride /= 2
			job.Solution.CopyFrom(last)
		}
	}
	shift(0)
}
