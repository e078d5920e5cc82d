// Package driver has what solves a problem more than once: it looks at a
// solution, changes the grid, the integrator or a number, and solves again from there.
// Methods know nothing of that. Drivers wrap each other, with [Direct] innermost.
package driver

import (
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/footprint"
	"github.com/ocpc/ocpc/runtime/internal/grid"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/verify"
)

// Driver solves a job, from its solution if that is warm. It returns the job
// that has the answer, which is another one if it had to change the problem.
type Driver interface {
	Solve(run *nlp.Run, job *Job) *Job
}

// Job is a prepared problem, the method for it, and where that has got to.
type Job struct {
	*nlp.Evaluator
	Method nlp.Method
	// Vetter and Linearizer are the method if it is one. Asking in each solve would allocate, once, at a random time.
	Vetter     nlp.Vetter
	Linearizer nlp.Linearizer
	Solution   *nlp.Solution
	// Next has the states that the solution's steps reach.
	Next []float64

	Outcome nlp.Outcome
	// Cost and Violation are the solution's, evaluated afresh.
	Cost, Violation float64
	// Notes tell the user what the drivers changed.
	Notes []string
	// Estimate has the errors, if the grid followed an accuracy. Halved then has the cuts whose steps it halves.
	Estimate *runtime.Accuracy
	Halved   []float64

	// Relaxed is the cost of the relaxation, if the model has integer controls.
	Relaxed float64

	screen *verify.Screen
	// These are the memory of those drivers, if the model needs them.
	kinks     *kinks
	search    *search
	principle *principle
}

// Solved reports whether the job has an answer.
func (j *Job) Solved() bool { return j.Outcome.Status.Solved() }

// Forget makes the next solve start from the model's guess.
func (j *Job) Forget() {
	clear(j.Solution.Point)
	clear(j.Solution.Costate)
	clear(j.Solution.Multipliers)
	j.Solution.Warmth, j.Outcome = nlp.Cold, nlp.Outcome{}
	if j.kinks != nil {
		j.kinks.active = false
	}
}

// Workshop makes jobs.
type Workshop struct {
	Source    *grid.Source
	Options   *runtime.Options
	NewMethod func(*nlp.Problem) (nlp.Method, error)
	// NewSearch returns a global search of so many evaluations.
	NewSearch func(p *nlp.Problem, evaluations int) (nlp.Method, error)
}

// Open returns a cold job.
func (w *Workshop) Open(p *nlp.Problem) (*Job, error) {
	sized, model := *w.Options, *p.Model
	sized.Steps = p.Steps
	for _, isIdle := range p.Idle {
		if isIdle {
			model.Path.States-- // the recursion, which takes most of the memory, leaves it out
		}
	}
	if err := footprint.Check(&model, &sized); err != nil {
		return nil, err
	}
	method, err := w.NewMethod(p)
	vetter, _ := method.(nlp.Vetter)
	linearizer, _ := method.(nlp.Linearizer)
	return &Job{
		Evaluator: nlp.NewEvaluator(p), Method: method, Vetter: vetter, Linearizer: linearizer, Solution: p.NewSolution(), Next: p.NewStates(),
		screen: verify.NewScreen(p), kinks: newKinks(p), search: newSearch(p), principle: newPrinciple(p),
	}, err
}

// Follow returns a job for another problem, which starts from a job's solution.
func (w *Workshop) Follow(from *Job, p *nlp.Problem) (*Job, error) {
	job, err := w.Open(p)
	if err != nil {
		return nil, err
	}
	if job.kinks != nil {
		job.kinks.active = from.kinks.active
	}
	if job.Notes = slices.Clip(from.Notes); from.Solution.Warmth != nlp.Cold {
		grid.Transfer(job.Evaluator, job.Solution, from.Problem, from.Solution)
	}
	return job, nil
}

// move is Follow for the problem of a job's plan after a change.
func (w *Workshop) move(from *Job, change func(*grid.Plan)) (*Job, error) {
	plan := grid.PlanOf(from.Problem)
	change(&plan)
	p, err := w.Source.Lay(plan, nil)
	if err != nil {
		return nil, err
	}
	return w.Follow(from, p)
}

// recut is move to other cuts.
func (w *Workshop) recut(from *Job, cuts []float64) (*Job, error) {
	return w.move(from, func(plan *grid.Plan) { plan.Cuts = cuts })
}

func (j *Job) splitInto(pieces int) []float64 { return j.Split(func(int) int { return pieces }) }

// Direct runs a job's method once. It trusts no method, and evaluates the point again.
type Direct struct{ *Workshop }

// Solve implements [Driver].
func (d Direct) Solve(run *nlp.Run, job *Job) *Job {
	d.attempt(run, job, d.Options.MaxIter)
	return job
}

// attempt runs the job's method for at most some iterations.
func (w *Workshop) attempt(run *nlp.Run, job *Job, iterations int) {
	run.MaxIter = min(iterations, w.Options.MaxIter) + len(run.History)
	job.Outcome = job.Method.Solve(run, job.Solution)
	w.conclude(job)
}

// try is attempt without the method's fallbacks, for a solve that may well fail.
func (w *Workshop) try(run *nlp.Run, job *Job, iterations int) {
	once := run.Once
	run.Once = true
	w.attempt(run, job, iterations)
	run.Once = once
}

// rounding, times the largest value in a solution, is a violation that no method can avoid.
const rounding = 4e-15

func (w *Workshop) conclude(job *Job) {
	point := job.Solution.Point
	cost := job.Values(point, job.Next)
	softCost, violation := job.Assess(point)
	job.Cost, job.Violation = cost+softCost, max(violation, job.Defect(point, job.Next))
	finite := nlp.IsFinite(job.Cost) && nlp.IsFinite(job.Violation)
	switch {
	case !job.Solved():
	case !finite:
		job.Outcome = nlp.Outcome{Status: runtime.NotFinite, Message: "the model is not finite where the method ended"}
	case job.Violation > w.Options.FeasTol && job.Violation > rounding*nlp.Largest(point):
		job.Outcome = nlp.Outcome{Status: runtime.Stalled, Message: "the method ended with a violation above feas-tol"}
	}
	job.Solution.Warmth = nlp.WarmDuals
	if status := job.Outcome.Status; !finite || status == runtime.Infeasible || status == runtime.Unbounded || status == runtime.NotFinite || status == runtime.Stalled {
		job.Solution.Warmth = nlp.Cold
	}
}
