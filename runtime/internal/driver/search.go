package driver

import (
	"cmp"
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// search is the branch and bound of [Whole], and its memory.
type search struct {
	rules
	*Workshop
	job *Job
	run nlp.Run

	relaxation, best, trial subproblem
	// levels has the two children of each subproblem on the way down.
	levels []*[2]subproblem
	owed   []float64
	// solves and work count what has been spent, and limit is the progress at which the present search ends.
	solves, work, limit int
	// exhaustive is unset once a branch has been dropped without proof.
	exhaustive bool
}

// subproblem is the relaxation within a schedule. Its cost is infinite if it has no solution.
type subproblem struct {
	plan     schedule
	solution *nlp.Solution
	cost     float64
}

func newSearch(p *nlp.Problem) *search {
	if len(p.Model.Integers) == 0 {
		return nil
	}
	values := 0
	for _, integer := range p.Model.Integers {
		values = max(values, integer.Most-integer.Least+1)
	}
	return &search{rules: rules{integers: p.Model.Integers, shared: p.Shared}, owed: make([]float64, values)}
}

const (
	// closed is the relative gap at which a schedule counts as optimal.
	closed = 1e-4
	// defaultWork, in iterations times the size of a point, is about a second.
	defaultWork = 14_000_000
	// nodeIterations bounds one solve of the search. Most that need more are infeasible.
	nodeIterations = 40
	// barrierGap is how near a barrier leaves a value to a bound of 0.
	barrierGap = 1e-7
)

func (s *search) begin(w *Workshop, job *Job, run *nlp.Run) {
	s.Workshop, s.job, s.inForce = w, job, w.Source.InForce
	s.run = nlp.Run{Context: run.Context, Deadline: run.Deadline, Sign: 1, History: s.run.History}
	s.steps, s.times, s.solves, s.work = s.steps[:0], s.times[:0], 0, 0
	for k := range job.Steps + 1 {
		if k == job.Steps || !job.IsStill(k) {
			s.steps, s.times = append(s.steps, k), append(s.times, job.Time(job.Solution.Point, float64(k)))
		}
	}
	s.steps = s.steps[:len(s.steps)-1]
	for _, sub := range [...]*subproblem{&s.relaxation, &s.best, &s.trial} {
		s.free(s.sized(sub).plan)
	}
	s.relaxation.solution.CopyFrom(job.Solution)
	s.relaxation.cost, s.best.cost = job.Cost, math.Inf(1)
}

func (s *search) sized(sub *subproblem) *subproblem {
	size := len(s.integers) * len(s.steps)
	if sub.plan = slices.Grow(sub.plan[:0], size)[:size]; sub.solution == nil {
		sub.solution = s.job.NewSolution()
	}
	return sub
}

func (s *search) child(level, side int) *subproblem {
	if level == len(s.levels) {
		s.levels = append(s.levels, new([2]subproblem))
	}
	return s.sized(&s.levels[level][side])
}

func (s *search) hasBest() bool { return nlp.IsFinite(s.best.cost) }

// mayImprove reports whether a schedule that costs at least so much may be worth having.
func (s *search) mayImprove(cost float64) bool {
	return nlp.IsFinite(cost) && !(cost >= s.best.cost-closed*math.Abs(s.best.cost)-1e-9)
}

// spent reports whether the present search must end.
func (s *search) spent() bool {
	_, interrupted := s.run.Interrupted()
	return interrupted || s.progress() >= s.limit
}

// progress counts solves if the user gave a number of them, and otherwise work.
func (s *search) progress() int {
	if s.Options.MaxNodes > 0 {
		return s.solves
	}
	return s.work
}

// explore reports whether no better schedule is left.
func (s *search) explore() bool {
	budget := cmp.Or(s.Options.MaxNodes, defaultWork)
	if copy(s.trial.plan, s.relaxation.plan); !s.propagate(s.trial.plan) {
		return true
	}
	s.tryRounding(&s.relaxation)
	// A short search over the whole horizon settles small problems, and finds a first schedule where rounding does not.
	for s.limit = budget / 8; s.mayImprove(s.relaxation.cost); s.limit = min(2*s.limit, budget) {
		if s.searchFrom(s.reopen(s.best.plan, 0, len(s.steps), 0)) {
			return s.exhaustive
		} else if s.hasBest() || s.limit == budget {
			break
		}
	}
	return s.hasBest() && s.improve(budget)
}

// searchFrom searches within the first level's schedule, and reports whether it came to the end of that.
func (s *search) searchFrom(root *subproblem) bool {
	s.exhaustive = true
	if s.solve(root, &s.relaxation); s.mayImprove(root.cost) {
		s.tryRounding(root)
	}
	return s.branch(root, 1)
}

func (s *search) impose(plan schedule) bool {
	for i, c := range plan {
		bounds := s.job.Fields(s.steps[i%len(s.steps)])[s.integers[i/len(s.steps)].Bounds:]
		bounds[0], bounds[1] = float64(c.least), float64(c.most)
	}
	return s.job.Prepare() == nil
}

// solve fills in a subproblem's solution and cost, from another's.
func (s *search) solve(sub, from *subproblem) {
	job := s.job
	if sub.cost = math.Inf(1); !s.propagate(sub.plan) {
		return
	}
	if s.solves, s.work = s.solves+1, s.work+job.PointSize; !s.impose(sub.plan) {
		return
	}
	job.Solution.CopyFrom(from.solution)
	job.Solution.Warmth, s.run.History, s.run.Iterations = nlp.WarmPoint, s.run.History[:0], 0
	for at, x := range job.Solution.Point {
		if math.Abs(x) < barrierGap {
			job.Solution.Point[at] = 0 // or the method would take it for a unit
		}
	}
	if job.kinks != nil && job.kinks.smoothable {
		Smoothing{s.Workshop}.Solve(&s.run, job)
	} else {
		if s.try(&s.run, job, nodeIterations); !job.Solved() && job.Outcome.Status != runtime.Infeasible && !job.Outcome.CutShort() {
			job.Forget()
			s.try(&s.run, job, 2*nodeIterations)
		}
		Smoothing{s.Workshop}.tighten(job)
	}
	s.work += s.run.Iterations * job.PointSize
	sub.solution.CopyFrom(job.Solution)
	if job.Solved() {
		sub.cost = job.Cost
	} else if job.Outcome.Status != runtime.Infeasible {
		s.exhaustive = false
	}
}

// tryRounding keeps the rounding of a subproblem's solution if that is the best schedule so far.
func (s *search) tryRounding(sub *subproblem) {
	exhaustive, trial := s.exhaustive, &s.trial
	copy(trial.plan, sub.plan)
	if !s.propagate(trial.plan) || !s.round(trial.plan, func(k int) []float64 { return s.record(sub, k) }, s.owed, reluctance{}) {
		return
	}
	if s.solve(trial, sub); s.mayImprove(trial.cost) {
		s.best, s.trial = s.trial, s.best
	}
	s.exhaustive = exhaustive
}

func (s *search) record(sub *subproblem, k int) []float64 {
	return sub.solution.Point[s.job.StateAt(s.steps[k]):]
}

// branch searches within a solved subproblem, the cheaper child first, and reports whether it came to the end of that.
func (s *search) branch(parent *subproblem, level int) bool {
	if !s.mayImprove(parent.cost) {
		return true
	} else if s.spent() {
		return false
	}
	at, value := s.firstUnsettled(parent)
	if at < 0 {
		if s.tryRounding(parent); s.mayImprove(parent.cost + closed*math.Abs(parent.cost)) {
			s.exhaustive = false // the rounding of what seemed whole did not hold
		}
		return true
	}
	first, second := s.child(level, 0), s.child(level, 1)
	copy(first.plan, parent.plan)
	copy(second.plan, parent.plan)
	split := min(max(int(math.Floor(value+whole)), parent.plan[at].least), parent.plan[at].most-1)
	first.plan[at].most, second.plan[at].least = split, split+1
	s.solve(first, parent)
	if s.solve(second, parent); second.cost < first.cost {
		first, second = second, first
	}
	return s.branch(first, level+1) && s.branch(second, level+1)
}

// firstUnsettled returns the earliest choice on which a subproblem's solution is not whole or breaks a dwell time, or -1.
func (s *search) firstUnsettled(sub *subproblem) (at int, value float64) {
	plan, taken := sub.plan, s.trial.plan
	copy(taken, plan)
	for k := range s.steps {
		for control := range s.integers {
			i, integer := control*len(s.steps)+k, &s.integers[control]
			if plan[i].isFixed() {
				continue
			}
			nearest := min(max(int(math.Round(s.record(sub, k)[integer.Slot])), plan[i].least), plan[i].most)
			isWhole := share(integer, s.record(sub, k), nearest) > 1-whole && taken[i].least <= nearest && nearest <= taken[i].most
			if taken[i] = (choice{nearest, nearest}); isWhole && (len(integer.Dwells) == 0 || s.propagate(taken)) {
				continue
			}
			// A dwell time binds only once the step before is certain, so that one is settled first.
			if len(integer.Dwells) > 0 && k > 0 && !plan[i-1].isFixed() {
				i, k = i-1, k-1
			}
			return i, s.record(sub, k)[integer.Slot]
		}
	}
	return -1, 0
}
