package driver

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/verify"
)

// Whole makes the integer controls whole. It solves the relaxation and rounds that. Then it
// searches by branch and bound: over the whole horizon, and over windows of the best schedule so far.
type Whole struct {
	*Workshop
	// Inner solves the relaxation.
	Inner Driver
}

// Solve implements [Driver].
func (w Whole) Solve(run *nlp.Run, job *Job) *Job {
	if job = w.Inner.Solve(run, job); !job.Solved() {
		return job
	}
	job.Relaxed = job.Cost
	s := job.search
	s.begin(w.Workshop, job, run)
	proved := s.explore()
	run.Evaluations += s.run.Evaluations
	interruption, interrupted := run.Interrupted()
	switch {
	case s.hasBest():
		s.impose(s.best.plan)
		job.Solution.CopyFrom(s.best.solution)
		job.Outcome = s.verdict(proved)
		job.Clip(job.Solution.Point)
	case interrupted:
		job.Outcome = interruption
	case proved && job.Model.LinearQuadratic:
		job.Outcome = nlp.Outcome{Status: runtime.Infeasible, Message: "the relaxation has a solution, but no schedule of whole numbers meets the constraints"}
	default:
		job.Outcome = nlp.Outcome{Status: runtime.Stalled, Message: "the relaxation has a solution, but the search found no schedule of whole numbers " +
			"that meets the constraints; raise max-nodes, use more steps, or make a constraint soft"}
	}
	if !job.Solved() {
		s.impose(s.relaxation.plan)
		job.Solution.CopyFrom(s.relaxation.solution)
	}
	w.conclude(job)
	if cause := fault(job); cause != "" {
		job.Outcome = unsound(cause)
	}
	if job.Estimate != nil && job.Solved() {
		job.Estimate = verify.Run(job.Problem, job.Solution)
	}
	job.Solution.Warmth, s.run.Context = min(job.Solution.Warmth, nlp.WarmPoint), nil
	return job
}

func (s *search) verdict(proved bool) nlp.Outcome {
	if proved {
		return nlp.Outcome{Status: runtime.Optimal, Message: "the controls are whole, and the search leaves no better schedule near the relaxations' optima"}
	}
	return nlp.Outcome{Status: runtime.Feasible, Message: "the controls are whole, and this is the best schedule that the search found; max-nodes lets it go on"}
}
