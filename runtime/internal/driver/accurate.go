package driver

import (
	"fmt"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/verify"
)

// Accurate answers the continuous problem. Each round solves on a grid and on
// that grid halved. The differences say how good the answer is, and where the next round needs nodes.
type Accurate struct {
	*Workshop
	Inner Driver
}

const (
	mostRounds = 16
	mostSteps  = 200_000
	// A first grid that has no solution gets mostRetries more chances, each with retryFactor times the steps.
	mostRetries, retryFactor = 2, 4
)

// Solve implements [Driver].
func (a Accurate) Solve(run *nlp.Run, job *Job) *Job {
	switch {
	case a.keepsGrid(job):
		job.Estimate = nil
		return a.Inner.Solve(run, job)
	case job.Model.StepMatters:
		return a.solveInParts(run, job)
	case job.Halved != nil:
		if coarser, err := a.recut(job, job.Halved); err == nil {
			job = coarser
		}
	}
	coarse := a.begin(run, job)
	var best *Job
	for round := 0; coarse.Solved(); round++ {
		fine, errors := a.halve(run, coarse)
		if errors == nil {
			return failed(best, fine)
		}
		if best = fine; errors.excess <= 1 {
			return fine
		}
		next, err := a.recut(fine, errors.cuts(round))
		if err != nil || round == mostRounds || 2*next.Steps > mostSteps {
			return fallShort(fine, errors, err)
		}
		coarse = a.begin(run, next)
	}
	return failed(best, coarse)
}

// begin solves on a grid or, if that is too coarse to have a solution, on a finer one.
func (a Accurate) begin(run *nlp.Run, job *Job) *Job {
	first := a.Inner.Solve(run, job)
	job = first
	for retries := 0; retries < mostRetries && !job.Solved() && !job.Outcome.CutShort() && job.Steps < mostSteps/100; retries++ {
		if a.stoppedByUser(job) {
			break
		}
		finer, err := a.recut(job, job.splitInto(retryFactor))
		if err != nil {
			break
		}
		finer.Forget()
		job = a.Inner.Solve(run, finer)
	}
	if job.Solved() || job.Outcome.CutShort() {
		return job
	}
	return first
}

// stoppedByUser reports whether a job ended at an iteration limit so low that it was set in order to stop early.
func (w *Workshop) stoppedByUser(job *Job) bool {
	const fewIterations = 100
	return job.Outcome.Status == runtime.IterationLimit && w.Options.MaxIter < fewIterations
}

// keepsGrid reports whether a job is on a grid that was found earlier, and is to stay.
func (w *Workshop) keepsGrid(job *Job) bool { return job.Halved != nil && w.Options.KeepGrid }

// halve solves with each step halved. It returns no errors if that fails.
func (a Accurate) halve(run *nlp.Run, coarse *Job) (*Job, *estimate) {
	fine, err := a.recut(coarse, coarse.splitInto(2))
	if err != nil {
		return fallShort(coarse, nil, err), nil
	}
	carried := slices.Clone(fine.Solution.Point)
	if fine = a.Inner.Solve(run, fine); !fine.Solved() {
		return fine, nil
	}
	errors := compare(coarse, fine, carried, a.Options.Accuracy)
	fine.Estimate, fine.Halved = errors.Accuracy, coarse.splitInto(1)
	return fine, errors
}

// solveInParts is for a model whose step is part of its meaning, so that only its integration can improve.
func (a Accurate) solveInParts(run *nlp.Run, job *Job) *Job {
	const mostSubsteps = 1024
	for job = a.Inner.Solve(run, job); job.Solved(); {
		errors := compare(job, job, nil, a.Options.Accuracy)
		if job.Estimate = errors.Accuracy; errors.excess <= 1 {
			break
		}
		finer, err := a.subdivide(job, 2)
		if err != nil || finer.Model.Substeps > mostSubsteps {
			return fallShort(job, errors, err)
		}
		job = a.Inner.Solve(run, finer)
	}
	return job
}

// failed returns the last good answer, if there is one, with the reason why there is no better.
func failed(best, job *Job) *Job {
	switch {
	case best == nil:
		return job
	case job.Outcome.CutShort() || job.Outcome.Status == runtime.Inaccurate:
		best.Outcome = job.Outcome
	default:
		best.Outcome = nlp.Outcome{Status: runtime.Inaccurate, Message: fmt.Sprintf(
			"the accuracy was not reached, because the solve on %d steps ended as %s: %s", job.Steps, job.Outcome.Status, job.Outcome.Message)}
	}
	return best
}

func fallShort(job *Job, errors *estimate, obstacle error) *Job {
	message := fmt.Sprintf("the accuracy was not reached on %d steps", job.Steps)
	if errors != nil {
		message += fmt.Sprintf(", where the error is about %.2g; ask for that", errors.excess*errors.Target)
	}
	if obstacle != nil {
		message += ". " + obstacle.Error()
	}
	job.Outcome = nlp.Outcome{Status: runtime.Inaccurate, Message: message}
	return job
}

// ControlGain estimates how much the cost of a solved job would fall if its controls could change at any time.
// It takes one more solve, and returns 0 if that fails.
func (w *Workshop) ControlGain(run *nlp.Run, inner Driver, job *Job) float64 {
	fine, err := w.recut(job, job.splitInto(2))
	if err != nil {
		return 0
	}
	// What better integration changes is no gain.
	steps, _ := verify.Steps(job.Problem, job.Solution)
	if fine = inner.Solve(run, fine); !fine.Solved() {
		return 0
	}
	const secondOrder = 4. / 3
	return secondOrder * (job.Cost + sum(steps) - fine.Cost)
}
