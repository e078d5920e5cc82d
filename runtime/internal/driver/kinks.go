package driver

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Smoothing solves a model with kinks. It tries them as they are. If the optimum
// lies on one, it smooths them and then sharpens them by continuation, until the model holds as written.
type Smoothing struct{ *Workshop }

// kinks is the memory for that.
type kinks struct {
	// sizes and nearest have, by knob, the largest and the least distance from a kink along the path.
	sizes, nearest []float64
	smoothable     bool
	// active is set once the optimum has been found on a kink.
	active       bool
	frame        kernel.Frame
	last, before *nlp.Solution
	peaks        []float64
	given        []bool
}

func newKinks(p *nlp.Problem) *kinks {
	sites, tightens := 0, false
	for i := range p.Stages {
		sites = max(sites, len(p.Stages[i].Sites))
		tightens = tightens || slices.ContainsFunc(p.Stages[i].Conditions, func(c kernel.Condition) bool { return c.Slack+c.Peak > 0 })
	}
	if p.Model.Rewriting == 0 && !tightens {
		return nil
	}
	k := &kinks{
		sizes: make([]float64, len(p.Input)), nearest: make([]float64, len(p.Input)), last: p.NewSolution(), before: p.NewSolution(),
		frame: kernel.Frame{Input: p.Input, Out: make([]float64, sites*kernel.SiteRecord), Scratch: make([]float64, p.Model.Scratch)},
		peaks: make([]float64, p.Model.Start.Inputs), given: make([]bool, p.Model.Path.States),
	}
	p.EachWidth(func(int) { k.smoothable = true })
	return k
}

const (
	// sharpIterations is the trial that the kinks get as they are.
	sharpIterations = 20
	// A width is a level times the kink's size. A cold solve starts at coldLevel, and a warm one at warmLevel.
	coldLevel, warmLevel, leastLevel = 0.1, 1e-3, 1e-13
	// touching is the level within which a point counts as on a kink.
	touching = 1e-3
	// Each stage of the continuation gets stageIterations. It divides the level by a stride between these.
	stageIterations         = 80
	leastStride, mostStride = 1.3, 100
)

// Solve implements [Driver].
func (s Smoothing) Solve(run *nlp.Run, job *Job) *Job {
	k := job.kinks
	switch {
	case k == nil || !k.smoothable:
		s.attempt(run, job, s.Options.MaxIter)
	case run.Tracking && job.Solution.Warmth == nlp.WarmDuals:
		k.measure(job)
		k.widen(job, warmLevel)
		s.attempt(run, job, s.Options.MaxIter)
		s.judgeSharp(job)
	case k.active && job.Solution.Warmth != nlp.Cold && s.sharpen(run, job, warmLevel):
	case s.solveSharp(run, job):
		k.active = false
	default:
		k.active = true
		s.sharpen(run, job, coldLevel)
	}
	if job.Outcome.Status == runtime.Unbounded && job.Model.Rewriting > 0 {
		s.retryAsWritten(run, job)
	}
	s.tighten(job)
	return job
}

// retryAsWritten tells a runaway objective from a flat one, along which the slacks' barriers push the unknowns away.
func (s Smoothing) retryAsWritten(run *nlp.Run, job *Job) {
	outcome, rewrite := job.Outcome, func(on float64) {
		job.Input[job.Model.Rewriting] = on
		job.kinks.widen(job, 0)
	}
	job.kinks.last.CopyFrom(job.Solution)
	rewrite(0)
	job.Forget()
	s.try(run, job, stageIterations)
	if rewrite(1); job.Outcome.Status != runtime.Optimal {
		job.Solution.CopyFrom(job.kinks.last)
		job.Outcome = outcome
	} else {
		job.Values(job.Solution.Point, job.Next)
		s.tighten(job)
	}
	s.conclude(job)
}

// solveSharp reports whether the kinks as they are give the verdict. If not, it leaves the start as it was.
func (s Smoothing) solveSharp(run *nlp.Run, job *Job) bool {
	k := job.kinks
	k.widen(job, 0)
	k.last.CopyFrom(job.Solution)
	settles := func() bool {
		return job.Outcome.Status == runtime.Optimal || job.Outcome.CutShort() || s.Options.MaxIter <= sharpIterations
	}
	if s.try(run, job, sharpIterations); settles() {
		return true
	}
	if k.measure(job); !k.touches(job) && job.Outcome.Status != runtime.Feasible {
		job.Solution.CopyFrom(k.last)
		if s.attempt(run, job, s.Options.MaxIter/10); settles() {
			return true
		}
		k.measure(job)
	}
	job.Solution.CopyFrom(k.last)
	return false
}

// measure finds how far the solution is from each kink.
func (k *kinks) measure(job *Job) {
	clear(k.sizes)
	nlp.Fill(k.nearest, math.Inf(1))
	for i := range job.Stages {
		stage := &job.Stages[i]
		for node := 0; node < stage.Nodes && len(stage.Sites) > 0; node++ {
			k.frame.Node, k.frame.Point = job.Fields(stage.FirstNode+node), job.Solution.Point[stage.PointAt+node*stage.Width():]
			stage.Watch(&k.frame, 1)
			for j := range stage.Sites {
				if knob, gap := stage.Sites[j].Width, math.Abs(k.frame.Out[j*kernel.SiteRecord+kernel.SiteOperand]); knob > 0 && nlp.IsFinite(gap) {
					k.sizes[knob], k.nearest[knob] = max(k.sizes[knob], gap), min(k.nearest[knob], gap)
				}
			}
		}
	}
}

// size is a kink's unit. One that the whole path lies on shows none, and gets that of the unknowns.
func (k *kinks) size(knob int) float64 {
	if k.sizes[knob] < 1e-6 {
		return 1
	}
	return k.sizes[knob]
}

func (k *kinks) touches(job *Job) (found bool) {
	job.EachWidth(func(knob int) { found = found || k.nearest[knob] <= touching*k.size(knob) })
	return found
}

func (k *kinks) widen(job *Job, level float64) {
	job.EachWidth(func(knob int) { job.Input[knob] = level * k.size(knob) })
	_ = job.Prepare() // the limits do not depend on the widths
}

// sharpen is the continuation, and reports whether it ended with an answer.
func (s Smoothing) sharpen(run *nlp.Run, job *Job, level float64) bool {
	k := job.kinks
	if job.Solution.Warmth != nlp.Cold {
		k.measure(job)
	}
	k.widen(job, level)
	if s.attempt(run, job, s.Options.MaxIter); !job.Solved() {
		outcome := job.Outcome
		s.judgeSharp(job)
		job.Outcome = outcome
		return job.Outcome.CutShort()
	}
	// The path of the solutions is nearly straight in the level, so the last two predict the next.
	for stride, earlier := 10.0, 0.0; ; {
		k.before, k.last = k.last, k.before
		k.last.CopyFrom(job.Solution)
		outcome := job.Outcome
		if s.smoothingError(job) <= 10*s.Options.Tol {
			return s.finish(job, level)
		}
		for {
			if stride < leastStride || level < leastLevel {
				job.Solution.CopyFrom(k.last)
				return s.giveUp(run, job, outcome, level)
			}
			k.predict(job, level, earlier, level/stride)
			k.widen(job, level/stride)
			before := run.Iterations
			if s.try(run, job, stageIterations); job.Outcome.CutShort() {
				return true
			} else if job.Solved() {
				if earlier, level = level, level/stride; run.Iterations-before < stageIterations/10 {
					stride = min(stride*stride, mostStride)
				}
				break
			}
			stride = math.Sqrt(stride)
		}
	}
}

func (k *kinks) predict(job *Job, level, earlier, next float64) {
	job.Solution.CopyFrom(k.last)
	if earlier == 0 {
		return
	}
	for i, x := range k.last.Point {
		job.Solution.Point[i] += (level - next) / (earlier - level) * (x - k.before.Point[i])
	}
	job.Clip(job.Solution.Point)
}

// smoothingError is judgeSharp that returns what the smoothing is worth, relative to the cost.
// It prices the dynamics and the limits too, since a smoothed budget is no dearer to keep but buys less.
func (s Smoothing) smoothingError(job *Job) float64 {
	const leastSize = 1e-3
	cost, priced := job.Cost, lagrangian(job)
	if s.judgeSharp(job); !job.Solved() {
		return math.Inf(1)
	}
	return max(math.Abs(job.Cost-cost), math.Abs(lagrangian(job)-priced)) / max(math.Abs(cost), leastSize)
}

// lagrangian is that of a concluded job, but for a constant.
func lagrangian(job *Job) float64 {
	sum, solution := job.Cost, job.Solution
	for i, next := range job.Next {
		sum += solution.Costate[i] * (next - job.State(solution.Point, i/job.Model.Path.States)[i%job.Model.Path.States])
	}
	for i := range job.Limits {
		if l := &job.Limits[i]; l.Hard() {
			sum += solution.Multipliers[l.Index] * (solution.Point[l.At] - l.Value)
		}
	}
	return sum
}

// judgeSharp evaluates the solution in the model as written.
func (s Smoothing) judgeSharp(job *Job) {
	job.kinks.widen(job, 0)
	s.conclude(job)
}

// finish leaves the last widths in place, so that the solution has a gain and sensitivities.
func (s Smoothing) finish(job *Job, level float64) bool {
	if job.kinks.widen(job, level); job.Outcome.Status == runtime.Optimal {
		job.Outcome.Message = "the first-order conditions hold, at the kinks with a slope between those of the two sides"
	}
	return true
}

// giveUp has the sharpest solution that could be found. It is an answer if it holds as written, or leads to one that does.
func (s Smoothing) giveUp(run *nlp.Run, job *Job, outcome nlp.Outcome, level float64) bool {
	job.kinks.widen(job, level)
	job.Outcome = outcome
	if s.conclude(job); s.smoothingError(job) <= 1e3*s.Options.Tol {
		return s.finish(job, level)
	}
	job.Solution.Warmth = nlp.WarmDuals
	if s.try(run, job, stageIterations); job.Solved() || job.Outcome.CutShort() {
		return true
	}
	job.Solution.CopyFrom(job.kinks.last)
	job.Rollout(job.Solution.Point)
	job.Outcome = nlp.Outcome{Status: runtime.Feasible, Message: "the constraints hold, but a jump in the model keeps the smoothed optimum from being sharpened further"}
	s.conclude(job)
	return job.Solved()
}

// tighten puts the slacks that nothing pressed down onto their kinks, and the states that they feed with them.
func (s Smoothing) tighten(job *Job) {
	const loose, nesting = 1e-5, 4
	k, point := job.kinks, job.Solution.Point
	for range nesting {
		if k == nil || !job.Solved() || !job.Tighten(point, k.peaks, loose) {
			return
		}
		for i := range k.given {
			k.given[i] = true
		}
		for range nesting {
			job.Values(point, job.Next)
			fed := false
			for i, x := range job.Next {
				if state := job.State(point, i/len(k.given)); k.given[i%len(k.given)] && math.Abs(x-state[i%len(k.given)]) > s.Options.FeasTol/2 {
					k.given[i%len(k.given)], fed = false, true
				}
			}
			if !fed {
				break
			}
			job.Complete(point, job.Next, k.given)
		}
		s.conclude(job)
	}
}
