package driver

import (
	"cmp"
	"math"
	goruntime "runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/grid"
	"github.com/ocpc/ocpc/runtime/internal/implicit"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/verify"
)

// Exploring tries further starts after the model's own, on all cores, and keeps the best answer that a finer grid confirms.
// The starts are numbered and the work is counted, so neither the machine nor its cores change the answer.
type Exploring struct {
	*Workshop
	Inner Driver
}

const (
	// wave is how many starts run between two looks at the work.
	wave = 4
	// mostStarts and smallWork, which is about a fifth of a second on one core, bound the search. A large model gets ownShare times its first solve.
	mostStarts, smallWork, ownShare = 32, 1.5e8, 3
	// While there is no answer, all those are persistence times as large.
	persistence = 3
	// A start gets startIterations, or twice what the model's own took.
	startIterations = 200
	// distinct is the relative difference from which two optima count as different, unless the tolerance is loose.
	distinct = 1e-5
)

// Solve implements [Driver].
func (e Exploring) Solve(run *nlp.Run, job *Job) *Job {
	if job.Solution.Warmth != nlp.Cold || run.Explored {
		return e.Inner.Solve(run, job)
	}
	run.Explored = true
	job = e.Inner.Solve(run, job)
	if job.Outcome.CutShort() || e.Options.Starts <= 1 && (e.isDearAndTame(run, job) || e.isSettled(job)) {
		return job
	}
	x := exploration{Exploring: e, run: run, job: job, tried: 1, iterations: min(e.Options.MaxIter, max(startIterations, 2*run.Iterations))}
	if e.Options.Starts > 1 {
		x.iterations = e.Options.MaxIter
	} else if !job.Solved() {
		x.iterations = min(e.Options.MaxIter, persistence*startIterations)
	}
	x.search()
	return x.conclude()
}

// isSettled reports whether no other start could tell more.
func (e Exploring) isSettled(job *Job) bool {
	return e.stoppedByUser(job) || job.Outcome.Status == runtime.Unbounded || len(job.InputAt) == 0 || job.IsConvex()
}

// isDearAndTame reports whether a wave of starts would overrun the small budget, though the first gave no hint of another optimum.
func (Exploring) isDearAndTame(run *nlp.Run, job *Job) bool {
	return job.Outcome.Status == runtime.Optimal && !run.Nonconvex && wave*iterationWork(job.Problem)*float64(run.Iterations) > smallWork
}

// exploration is one search.
type exploration struct {
	Exploring
	run *nlp.Run
	job *Job
	// iterations bounds each start.
	iterations, tried int
	scouts            []*Job
	// optima has the cost of each start that found an answer, and leads the distinct ones that beat the model's own.
	optima []float64
	leads  []finding
}

// finding is where a start ended.
type finding struct {
	solution *nlp.Solution // nil without an answer
	outcome  nlp.Outcome
	cost     float64
	run      nlp.Run
}

// iterationWork is about the nanoseconds of a Newton iteration.
func iterationWork(p *nlp.Problem) float64 {
	const perSlot, perEntry, implicitFactor = 14, 6, 25
	path := &p.Model.Path
	work := perSlot*(path.Width()+2*len(path.Conditions)) + perEntry*(len(path.Jacobian)+len(path.Hessian)) + path.States*len(path.Jacobian)/2
	if implicit.Is(p.Model.Integrator) {
		work *= implicitFactor
	}
	return float64(work * p.Steps * max(1, p.Model.Substeps))
}

func (x *exploration) search() {
	each, spent := iterationWork(x.job.Problem), 0.0
	own := each * float64(x.run.Iterations)
	if x.job.Solved() {
		x.optima = append(x.optima, x.job.Cost)
	}
	for {
		budget, most, size := max(smallWork, ownShare*min(own, each*startIterations)), mostStarts, wave
		switch {
		case x.Options.Starts > 1:
			budget, most, size = math.Inf(1), x.Options.Starts, mostStarts
		case len(x.optima) == 0:
			budget, most = persistence*budget, persistence*most
		case wave*own > budget:
			size = wave / 2
		}
		if _, interrupted := x.run.Interrupted(); interrupted || spent >= budget || x.tried >= most {
			return
		}
		if x.Options.Starts <= 1 {
			x.iterations = min(x.iterations, max(startIterations/4, int(budget/each)/2))
		}
		for _, f := range x.runWave(min(size, most-x.tried)) {
			spent, x.tried, x.run.Evaluations = spent+each*float64(f.run.Iterations+1), x.tried+1, x.run.Evaluations+f.run.Evaluations
			x.note(f)
		}
	}
}

func (x *exploration) runWave(size int) []finding {
	for len(x.scouts) < min(size, goruntime.GOMAXPROCS(0)) {
		p, err := x.Source.Lay(grid.PlanOf(x.job.Problem), nil)
		if err != nil {
			break
		}
		scout, err := x.Open(p)
		if err != nil {
			break
		}
		x.scouts = append(x.scouts, scout)
	}
	options, own := *x.Options, *x.Workshop
	options.MaxIter, own.Options = x.iterations, &options
	findings, taken := make([]finding, size), atomic.Int64{}
	var group sync.WaitGroup
	// A panic is passed on to the caller, who could not recover it in a scout's goroutine.
	once, raise := sync.Once{}, func() {}
	for _, scout := range x.scouts {
		group.Go(func() {
			defer func() {
				if fault := recover(); fault != nil {
					once.Do(func() { raise = func() { panic(fault) } })
				}
			}()
			for i := int(taken.Add(1)) - 1; i < size; i = int(taken.Add(1)) - 1 {
				findings[i].run = nlp.Run{Context: x.run.Context, Deadline: x.run.Deadline, Sign: x.run.Sign, Once: true}
				findings[i].follow(&own, scout, x.tried+i, len(x.optima) == 0)
			}
		})
	}
	group.Wait()
	raise()
	return findings
}

// Of the numbered starts, searchStart is a global search. While there is no answer, every homotopyTurn-th moves the limits.
const searchStart, homotopyTurn = 8, 4

// follow solves from a numbered start.
func (f *finding) follow(w *Workshop, scout *Job, number int, isLost bool) {
	scout.Forget()
	if number != searchStart || !w.searchGlobally(&f.run, scout) {
		scout.Method.(nlp.Scatterer).Scatter(scout.Solution, w.Options.Seed, number)
	}
	if isLost && number%homotopyTurn == 0 {
		w.approachLimits(&f.run, scout)
	}
	if (Descending{w, Smoothing{w}}).settle(&f.run, scout); scout.Solved() {
		f.solution, f.outcome, f.cost = scout.NewSolution(), scout.Outcome, scout.Cost
		f.solution.CopyFrom(scout.Solution)
	}
}

// searchGlobally makes the end of a short PGSJ run the start, and reports whether the model allows one.
func (w *Workshop) searchGlobally(run *nlp.Run, job *Job) bool {
	const passesPerIteration = 8
	search, err := w.NewSearch(job.Problem, passesPerIteration*w.Options.MaxIter)
	if vetter, is := search.(nlp.Vetter); err != nil || is && vetter.Vet() != nil {
		return false
	}
	own := nlp.Run{Context: run.Context, Deadline: run.Deadline, Sign: 1, MaxIter: w.Options.MaxIter}
	search.Solve(&own, job.Solution)
	run.Evaluations, job.Solution.Warmth = run.Evaluations+own.Evaluations, nlp.WarmPoint
	return nlp.AllFinite(job.Solution.Point)
}

func (x *exploration) agree(a, b float64) bool {
	const nothing = 1e-3
	return math.Abs(a-b) <= max(distinct, 100*x.Options.Tol)*max(math.Abs(a), math.Abs(b), nothing)
}

func (x *exploration) note(f finding) {
	if f.solution == nil {
		return
	}
	isNew := !slices.ContainsFunc(x.optima, func(cost float64) bool { return x.agree(cost, f.cost) })
	if x.optima = append(x.optima, f.cost); isNew && (!x.job.Solved() || f.cost < x.job.Cost) {
		x.leads = append(x.leads, f)
	}
}

// conclude takes the best lead that stands up to a finer grid, and tells the run of the optima.
func (x *exploration) conclude() *Job {
	job := x.job
	slices.SortStableFunc(x.leads, func(a, b finding) int { return cmp.Compare(a.cost, b.cost) })
	for _, lead := range x.leads {
		if !x.isConfirmed(&lead) {
			x.optima = slices.DeleteFunc(x.optima, func(cost float64) bool { return x.agree(cost, lead.cost) })
			continue
		}
		job.Solution.CopyFrom(lead.solution)
		x.run.History, x.run.Iterations = append(x.run.History[:0], lead.run.History...), lead.run.Iterations
		if job.kinks != nil {
			job.kinks.active = true
		}
		// Solving again brings the grid and the smoothing up to date, but across a jump it may lose the lead.
		if job = x.Inner.Solve(x.run, job); job == x.job && !job.Outcome.CutShort() && (!job.Solved() || job.Cost > lead.cost && !x.agree(job.Cost, lead.cost)) {
			x.adopt(job, &lead)
		}
		if job.Outcome.Status == runtime.Optimal {
			job.Outcome.Message = "the first-order conditions hold. A random start did better than the model's own"
		}
		break
	}
	optima := &runtime.Optima{Starts: x.tried}
	slices.Sort(x.optima)
	for i, cost := range x.optima {
		if job.Solved() && x.agree(cost, job.Cost) {
			optima.Agreed++
		} else if i == 0 || !x.agree(cost, x.optima[i-1]) {
			optima.Others = append(optima.Others, x.run.Sign*cost)
		}
	}
	x.run.Optima = optima
	return job
}

// adopt makes a lead a job's solution, in the model as written.
func (x *exploration) adopt(job *Job, lead *finding) {
	job.Solution.CopyFrom(lead.solution)
	if job.Outcome = lead.outcome; job.kinks != nil {
		job.kinks.widen(job, 0)
	}
	x.Workshop.conclude(job)
}

// isConfirmed reports whether a finer grid leaves a lead an answer, and a better one than the model's own start found.
func (x *exploration) isConfirmed(lead *finding) bool {
	scout := x.scouts[0]
	x.adopt(scout, lead)
	switch accuracy := verify.Run(scout.Problem, scout.Solution); {
	case accuracy == nil:
		return true
	case !x.job.Solved():
		return x.Options.Accuracy > 0 || fault(scout) == ""
	case !(lead.cost+accuracy.ObjectiveError < x.job.Cost):
		return false
	default:
		return accuracy.Advice == "" || fault(scout) == "" && verify.Run(x.job.Problem, x.job.Solution).Advice != ""
	}
}
