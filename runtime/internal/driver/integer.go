package driver

import (
	"cmp"
	"math"
	"slices"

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

// search is the memory for that.
type search struct {
	rules
	*Workshop
	job *Job
	run nlp.Run
	// stack has a schedule for each depth, and starts the solution of the relaxation there.
	stack  []schedule
	starts []*nlp.Solution
	owed   []float64

	best         schedule
	bestSolution *nlp.Solution
	bestCost     float64
	// solves and work count what has been spent, and limit is the work at which the present search ends.
	solves, work, limit int
	// exhaustive is unset once a branch has been dropped without proof.
	exhaustive bool
}

func newSearch(p *nlp.Problem) *search {
	if len(p.Model.Integers) == 0 {
		return nil
	}
	values := 0
	for _, integer := range p.Model.Integers {
		values = max(values, integer.Most-integer.Least+1)
	}
	return &search{rules: rules{integers: p.Model.Integers, shared: p.Shared}, owed: make([]float64, values), bestSolution: p.NewSolution()}
}

const (
	// closed is the relative gap at which a schedule counts as optimal.
	closed = 1e-4
	// defaultWork, in iterations times the size of a point, is about a second.
	defaultWork = 14_000_000
	// nodeIterations bounds one solve of the search. Most that need more are infeasible.
	nodeIterations = 40
)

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
	case nlp.IsFinite(s.bestCost):
		s.impose(s.best)
		job.Solution.CopyFrom(s.bestSolution)
		job.Outcome = s.verdict(proved)
	case interrupted:
		job.Outcome = interruption
	case proved && job.Model.LinearQuadratic:
		job.Outcome = nlp.Outcome{Status: runtime.Infeasible, Message: "the relaxation has a solution, but no schedule of whole numbers meets the constraints"}
	default:
		job.Outcome = nlp.Outcome{Status: runtime.Stalled, Message: "the relaxation has a solution, but the search found no schedule of whole numbers " +
			"that meets the constraints; raise max-nodes, use more steps, or make a constraint soft"}
	}
	if !job.Solved() {
		s.impose(s.stack[0])
		job.Solution.CopyFrom(s.starts[0])
	}
	w.conclude(job)
	if cause := fault(job); cause != "" {
		job.Outcome = nlp.Outcome{Status: runtime.Inaccurate, Message: "this point owes its value to the integrator's error: " + cause}
	}
	if job.Estimate != nil && job.Solved() {
		job.Estimate = verify.Run(job.Problem, job.Solution)
	}
	job.Solution.Warmth, s.run.Context = min(job.Solution.Warmth, nlp.WarmPoint), nil
	return job
}

func (s *search) begin(w *Workshop, job *Job, run *nlp.Run) {
	s.Workshop, s.job, s.inForce = w, job, w.Source.InForce
	s.run = nlp.Run{Context: run.Context, Deadline: run.Deadline, Sign: 1, History: s.run.History}
	s.steps, s.times, s.bestCost, s.solves, s.work = s.steps[:0], s.times[:0], math.Inf(1), 0, 0
	for k := range job.Steps + 1 {
		if k == job.Steps || !job.IsStill(k) {
			s.steps, s.times = append(s.steps, k), append(s.times, job.Time(job.Solution.Point, float64(k)))
		}
	}
	s.steps = s.steps[:len(s.steps)-1]
	s.free(s.at(0))
	s.starts[0].CopyFrom(job.Solution)
	s.best = append(s.best[:0], s.at(0)...)
}

// at returns the schedule for a depth.
func (s *search) at(depth int) schedule {
	size := len(s.integers) * len(s.steps)
	if depth == len(s.stack) {
		s.stack, s.starts = append(s.stack, nil), append(s.starts, s.job.NewSolution())
	}
	s.stack[depth] = slices.Grow(s.stack[depth][:0], size)[:size]
	return s.stack[depth]
}

func (s *search) verdict(proved bool) nlp.Outcome {
	if proved {
		return nlp.Outcome{Status: runtime.Optimal, Message: "the controls are whole, and the search leaves no better schedule near the relaxations' optima"}
	}
	return nlp.Outcome{Status: runtime.Feasible, Message: "the controls are whole, and this is the best schedule that the search found; max-nodes lets it go on"}
}

func (s *search) cutoff() float64 { return s.bestCost - closed*math.Abs(s.bestCost) - 1e-9 }

// spent reports whether the present search must end.
func (s *search) spent() bool {
	_, interrupted := s.run.Interrupted()
	return interrupted || s.progress() >= s.limit
}

// progress and budget count solves if the user gave a number of them, and otherwise work.
func (s *search) progress() int {
	if s.Options.MaxNodes > 0 {
		return s.solves
	}
	return s.work
}

// explore reports whether no better schedule is left.
func (s *search) explore() bool {
	budget, root := cmp.Or(s.Options.MaxNodes, defaultWork), s.at(1)
	isClosed := func() bool { return s.job.Relaxed >= s.cutoff() }
	if s.limit = budget; !s.reopen(root, 0, len(s.steps)) {
		return true
	}
	if s.roundFrom(1); isClosed() {
		return true
	}
	// A short search over the whole horizon settles small problems, and finds a first schedule where rounding does not.
	for s.limit = budget / 8; ; s.limit = min(2*s.limit, budget) {
		if s.exhaustive = true; s.reopen(root, 0, len(s.steps)) && s.branch(1, 0) {
			return s.exhaustive || !nlp.IsFinite(s.bestCost)
		} else if nlp.IsFinite(s.bestCost) || s.limit == budget {
			break
		}
	}
	for width, last := firstWindow, math.Inf(1); nlp.IsFinite(s.bestCost) && !isClosed(); {
		for from := 0; from == 0 || from+width/2 < len(s.steps); from += max(1, width/2) {
			if s.limit = budget; s.spent() {
				return false
			}
			s.limit, s.exhaustive = min(budget, s.progress()+max(1, budget*width/windowShare/len(s.steps))), true
			if s.reopen(root, from, from+width) && s.branch(1, 0) && width >= len(s.steps) && s.exhaustive {
				return true
			}
		}
		if s.bestCost >= last-closed*math.Abs(last) || s.bestCost == last {
			width += width / 2
		}
		last = s.bestCost
	}
	return isClosed()
}

// firstWindow is the width of the first windows, in steps. One sweep of them gets about 2/windowShare of the budget.
const firstWindow, windowShare = 6, 8

// reopen makes a schedule the best one with the steps of a window free, and reports whether the rules allow that.
func (s *search) reopen(to schedule, from, past int) bool {
	s.free(to)
	for i := range to {
		if k := i % len(s.steps); k < from || k >= past {
			to[i] = s.best[i]
		}
	}
	return s.propagate(to)
}

func (s *search) impose(plan schedule) bool {
	for i, c := range plan {
		bounds := s.job.Fields(s.steps[i%len(s.steps)])[s.integers[i/len(s.steps)].Bounds:]
		bounds[0], bounds[1] = float64(c.least), float64(c.most)
	}
	return s.job.Prepare() == nil
}

// solve solves the relaxation within the schedule at a depth, and reports whether it may beat the best.
func (s *search) solve(depth, start int) bool {
	job := s.job
	s.solves, s.work = s.solves+1, s.work+job.PointSize
	if !s.impose(s.stack[depth]) {
		return false
	}
	job.Solution.CopyFrom(s.starts[start])
	job.Solution.Warmth, s.run.History, s.run.Iterations = nlp.WarmPoint, s.run.History[:0], 0
	if job.kinks != nil && job.kinks.smoothable {
		Smoothing{s.Workshop}.Solve(&s.run, job)
	} else {
		s.try(&s.run, job, nodeIterations)
	}
	s.work += s.run.Iterations * job.PointSize
	s.starts[depth].CopyFrom(job.Solution)
	if !job.Solved() && job.Outcome.Status != runtime.Infeasible && job.Violation < 1e3*s.Options.FeasTol {
		s.exhaustive = false
	}
	return job.Solved() && !(job.Cost >= s.cutoff())
}

// roundFrom tries the rounding of the relaxed solution that the schedule at a depth was made from.
func (s *search) roundFrom(depth int) {
	plan, point := s.at(depth+1), s.starts[depth].Point
	if depth == 1 && s.solves == 0 {
		s.starts[1].CopyFrom(s.starts[0])
	}
	copy(plan, s.stack[depth])
	if s.round(plan, func(k int) []float64 { return point[s.job.StateAt(s.steps[k]):] }, s.owed) && s.solve(depth+1, depth) {
		if s.job.kinks != nil {
			Smoothing{s.Workshop}.tighten(s.job)
		}
		s.bestCost = s.job.Cost
		s.bestSolution.CopyFrom(s.job.Solution)
		copy(s.best, plan)
	}
}

// branch searches within the schedule at a depth, and reports whether it came to the end of that.
func (s *search) branch(depth, start int) bool {
	if s.spent() {
		return false
	} else if !s.solve(depth, start) {
		return true
	}
	bound := s.job.Cost
	at, value := s.trouble(depth)
	if at < 0 || depth == 1 {
		s.roundFrom(depth)
	}
	if at < 0 && bound < s.cutoff()-closed*math.Abs(bound) {
		s.exhaustive = false // the rounding of what seemed whole did not hold
	}
	for side := 0; at >= 0 && side < 2 && !(bound >= s.cutoff()); side++ {
		child := s.at(depth + 1)
		copy(child, s.stack[depth])
		split := min(max(int(math.Floor(value+whole)), child[at].least), child[at].most-1)
		if (value-float64(split) < 0.5) == (side == 0) {
			child[at].most = split
		} else {
			child[at].least = split + 1
		}
		if s.propagate(child) && !s.branch(depth+1, depth) {
			return false
		}
	}
	return true
}

// trouble returns the earliest choice on which the relaxed solution at a depth is not whole or breaks a dwell time, or -1.
func (s *search) trouble(depth int) (at int, value float64) {
	plan, taken, point := s.stack[depth], s.at(depth+1), s.starts[depth].Point
	copy(taken, plan)
	valueAt := func(i int) float64 {
		return point[s.job.StateAt(s.steps[i%len(s.steps)])+s.integers[i/len(s.steps)].Slot]
	}
	for k, step := range s.steps {
		for control := range s.integers {
			i, integer := control*len(s.steps)+k, &s.integers[control]
			if plan[i].isFixed() {
				continue
			}
			nearest := min(max(int(math.Round(valueAt(i))), plan[i].least), plan[i].most)
			isWhole := share(integer, point[s.job.StateAt(step):], nearest) > 1-whole && taken[i].least <= nearest && nearest <= taken[i].most
			if taken[i] = (choice{nearest, nearest}); isWhole && (len(integer.Dwells) == 0 || s.propagate(taken)) {
				continue
			}
			// A dwell time binds only once the step before is certain, so such a control is settled in order.
			for len(integer.Dwells) > 0 && i%len(s.steps) > 0 && !plan[i-1].isFixed() && k-i%len(s.steps) < 1 {
				i--
			}
			return i, valueAt(i)
		}
	}
	return -1, 0
}
