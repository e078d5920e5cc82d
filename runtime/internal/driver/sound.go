package driver

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/grid"
	"github.com/ocpc/ocpc/runtime/internal/implicit"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/verify"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Sound sees to it that an answer on a fixed grid is not the integrator's doing.
// It changes to an implicit method if the model is stiff, or takes more substeps, and solves again.
type Sound struct {
	*Workshop
	Inner Driver
}

const (
	// fallenApart is the share of the objective or of a constraint that a finer grid may change.
	fallenApart = 0.3
	// lenience applies to the methods of low order, which people name for their own sake.
	lenience = 10
	// Each of mostRepairs takes repairFactor times the substeps.
	mostRepairs, repairFactor = 3, 4
	// unstable is the stiffness of a step beyond which an explicit method blows up.
	unstable = 2.5
)

// Solve implements [Driver].
func (s Sound) Solve(run *nlp.Run, job *Job) *Job {
	job = s.Inner.Solve(run, job)
	for repairs := 0; !job.Outcome.CutShort(); repairs++ {
		cause := fault(job)
		if job.Solved() && cause == "" {
			break
		}
		var repaired *Job
		if mayTurnImplicit(job.Model) && stiffness(job).largest > unstable*float64(job.Model.Substeps) {
			repaired, _ = s.turnImplicit(job)
		} else if cause != "" && repairs < mostRepairs {
			repaired, _ = s.subdivide(job, repairFactor)
		}
		if repaired == nil && cause != "" {
			job.Outcome, job.Solution.Warmth = unsound(cause), nlp.Cold
		}
		if repaired == nil {
			break
		}
		repaired.Forget()
		job = s.Inner.Solve(run, repaired)
	}
	return job
}

func unsound(cause string) nlp.Outcome {
	return nlp.Outcome{Status: runtime.Inaccurate, Message: "this point owes its value to the integrator's error: " + cause}
}

// fault says how a solution falls apart on a finer grid, or returns "".
func fault(job *Job) string {
	if !job.Solved() || !job.screen.Doubts(job.Solution.Point, job.Next, job.Costs) {
		return ""
	}
	accuracy, artefact := verify.Judge(job.Problem, job.Solution)
	if name := job.Model.Integrator; name == "euler" || name == "heun" || name == implicit.Euler {
		artefact /= lenience
	}
	if artefact <= fallenApart {
		job.screen.Clear()
		return ""
	}
	return cmp.Or(accuracy.Advice, "a finer grid changes it beyond recognition; raise steps")
}

// subdivide returns the job with some times the substeps.
func (w *Workshop) subdivide(job *Job, factor int) (*Job, error) {
	finer, err := w.move(job, func(plan *grid.Plan) { plan.Model = w.withSubsteps(job.Model, factor*job.Model.Substeps) })
	if err == nil {
		const note = "the model's own integration was too coarse, so each step was taken in "
		finer.Notes = append(slices.DeleteFunc(slices.Clone(finer.Notes), func(n string) bool { return strings.HasPrefix(n, note) }),
			fmt.Sprintf("%s%d parts; option substeps = %[2]d does that faster", note, finer.Model.Substeps))
	}
	return finer, err
}

func (w *Workshop) withSubsteps(like *kernel.Model, substeps int) *kernel.Model {
	generated := w.Source.Base.Model
	if implicit.Is(like.Integrator) {
		return implicit.Bind(generated, like.Integrator, substeps)
	}
	return verify.Subdivide(generated, substeps/generated.Substeps)
}

func mayTurnImplicit(model *kernel.Model) bool {
	return model.Rates != nil && !implicit.Is(model.Integrator)
}

func (w *Workshop) turnImplicit(job *Job) (*Job, error) {
	turned, err := w.move(job, func(plan *grid.Plan) { plan.Model = implicit.Bind(w.Source.Base.Model, implicit.Radau, 1) })
	if err == nil {
		turned.Notes = []string{"the model is stiff, so it was integrated implicitly; option integrator = radau says so from the start"}
	}
	return turned, err
}

type stiff struct{ largest, sum float64 }

// stiffness is that of a job's solution or, without one, the worst of where it ended and of its guess with the states held.
func stiffness(job *Job) (s stiff) {
	if s.largest, s.sum = implicit.Stiffness(job.Problem, job.Solution.Point); job.Solved() {
		return s
	}
	guess := job.NewPoint()
	job.Guess(guess)
	first := job.FirstState(guess, job.NewStates())
	for k := range job.Steps + 1 {
		for i, x := range first {
			if !job.Model.Path.Guessed[i] {
				job.State(guess, k)[i] = x
			}
		}
	}
	largest, sum := implicit.Stiffness(job.Problem, guess)
	if job.Outcome.Status == "" {
		return stiff{largest, sum}
	}
	return stiff{max(s.largest, largest), max(s.sum, sum)}
}

// Stiff changes to an implicit method where an explicit one would need many steps just to stay stable.
type Stiff struct {
	*Workshop
	Inner Driver
}

// stiffSteps is how many explicit steps cost about as much as an implicit solve.
const stiffSteps = 200

// Solve implements [Driver].
func (s Stiff) Solve(run *nlp.Run, job *Job) *Job {
	if !mayTurnImplicit(job.Model) || s.keepsGrid(job) {
		return s.Inner.Solve(run, job)
	}
	if job.Solution.Warmth != nlp.Cold || stiffness(job).sum <= unstable*stiffSteps {
		job = s.Inner.Solve(run, job)
		if found := stiffness(job); job.Outcome.CutShort() || found.sum <= unstable*stiffSteps && (job.Solved() || found.largest <= unstable) {
			return job
		}
	}
	turned, err := s.turnImplicit(job)
	if err != nil {
		return s.Inner.Solve(run, job)
	}
	return s.Inner.Solve(run, turned)
}
