package shooting

import (
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

const (
	// runaway is how many times its first size an input must reach to count as unbounded.
	runaway = 1e13
	// collapsed is the share of its first length at which a free horizon counts as gone.
	collapsed = 1e-6
)

// Solve runs a method from the solution, the model's guess or a nudged guess,
// whichever is the first where the model is finite, and stores what it leaves
// in Current. The method finds Current differentiated without a penalty.
func (s *Shooter) Solve(run *nlp.Run, solution *nlp.Solution, method func() nlp.Outcome) nlp.Outcome {
	s.Passes, s.Penalty, s.steepest, s.softCost = 0, nil, 0, 0
	defer func() { run.Evaluations += s.Passes }()
	clear(s.Slopes)
	clear(s.multiplier)
	s.ResetBounds()
	if !s.findStart(solution) {
		s.Guess(solution.Point)
		s.Rollout(solution.Point)
		return nlp.Outcome{
			Status:  runtime.NotFinite,
			Message: "the model or its slope is not finite at the guess, nor at any start tried near it",
		}
	}
	s.gauge()
	s.farthest = runaway
	for _, u := range s.Current.Inputs {
		s.farthest = max(s.farthest, runaway*math.Abs(u))
	}
	outcome := method()
	s.store(solution)
	return outcome
}

func (s *Shooter) findStart(solution *nlp.Solution) bool {
	// The guess comes first even when warm, because the slope there scales the tolerance.
	s.Guess(s.Point)
	found := s.startAt(s.Point)
	if solution.Warmth != nlp.Cold {
		s.Clip(solution.Point)
		if s.startAt(solution.Point) {
			return true
		}
		solution.Warmth = nlp.Cold
		s.Guess(s.Point)
		found = s.startAt(s.Point)
	}
	for attempt := 0; !found && attempt < nlp.Nudges; attempt++ {
		s.Nudge(s.Point, attempt)
		found = s.startAt(s.Point)
	}
	return found
}

func (s *Shooter) startAt(point []float64) bool {
	s.gather(s.Current.Inputs, point)
	if s.H = s.StepLength(point); !(s.H > 0) || !s.Differentiate(s.Current) {
		return false
	}
	s.Rescale(s.Current.Gradient)
	return true
}

// gauge finds the scale of a cost whose slope at the start is too small to
// show it, as near a minimum, from the change that a large move makes.
func (s *Shooter) gauge() {
	x := s.Current
	if s.steepest >= max(1, math.Abs(x.Cost)) {
		return
	}
	for i, u := range x.Inputs {
		s.offset[i] = size(u)
	}
	for _, step := range [...]float64{1, -1, nearby, -nearby} {
		s.Move(s.probe.Inputs, x.Inputs, step, s.offset)
		if s.Evaluate(s.probe) && s.probe.Cost != x.Cost {
			s.steepest = max(s.steepest, math.Abs(s.probe.Cost-x.Cost))
			break
		}
	}
	s.Evaluate(x)
}

// ResetBounds takes Least and Most from the problem.
func (s *Shooter) ResetBounds() {
	s.gather(s.Least, s.Lower)
	s.gather(s.Most, s.Upper)
}

func (s *Shooter) gather(inputs, point []float64) {
	for i, at := range s.InputAt {
		inputs[i] = point[at]
	}
}

func (s *Shooter) store(solution *nlp.Solution) {
	x := s.Current
	s.Differentiate(x)
	copy(solution.Point, s.Point)
	copy(solution.Costate, s.costate)
	clear(solution.Multipliers)
	for i := range s.Limits {
		solution.Multipliers[s.Limits[i].Index] = s.Slopes[i]
	}
	for i, at := range s.InputAt {
		if s.Blocked(x.Inputs, i, -x.Gradient[i]) {
			s.SetBoundMultiplier(solution.Multipliers, at, -s.gradient[at])
		}
	}
}

// Record logs Current, which must be the iterate evaluated last if the problem has limits.
func (s *Shooter) Record(run *nlp.Run, progress runtime.Iteration) {
	progress.Objective = s.Current.Cost
	if len(s.Limits) > 0 {
		s.softCost, progress.Violation = s.Assess(s.Point)
		progress.Objective += s.softCost
	}
	run.Record(progress)
}

// RanAway reports whether an iterate's inputs or merit have grown beyond all reason.
func (s *Shooter) RanAway(x *Iterate) bool {
	return s.Beyond(x, 1) || x.Merit < -runaway*s.farthest*max(1, s.steepest)
}

// Beyond reports whether an input has come a share of the way to counting as unbounded.
func (s *Shooter) Beyond(x *Iterate, share float64) bool {
	far := share * s.farthest
	for _, u := range x.Inputs {
		if math.Abs(u) > far {
			return true
		}
	}
	return false
}

// Fence bounds all inputs at a share of that way, for the rest of the solve.
func (s *Shooter) Fence(share float64) {
	for i := range s.Least {
		s.Least[i], s.Most[i] = max(s.Least[i], -share*s.farthest), min(s.Most[i], share*s.farthest)
	}
}

// Unbounded is the outcome after RanAway.
func Unbounded() nlp.Outcome {
	return nlp.Outcome{Status: runtime.Unbounded, Message: "the objective keeps improving as the unknowns run away"}
}

// Stalled is the outcome when no step helps.
func Stalled() nlp.Outcome {
	return nlp.Outcome{
		Status:  runtime.Stalled,
		Message: "no step lowers the objective though its slope is not zero, as at a kink or with poor scaling",
	}
}

// Infeasible is the outcome after LeastViolation.
// A free horizon that has shrunk to nothing is a trap, and no evidence of that.
func (s *Shooter) Infeasible() nlp.Outcome {
	if s.Evaluate(s.Current); s.StepLength(s.Point) < collapsed*s.H {
		return nlp.Outcome{
			Status:  runtime.Stalled,
			Message: "the horizon shrank to nothing before the constraints were met; guess a longer one, or bound it from below",
		}
	}
	return nlp.Outcome{Status: runtime.Infeasible, Message: "no change of the unknowns near this point lessens the violation"}
}

// isBound reports whether a condition is a hard bound on an input, which clipping keeps.
func isBound(stage *kernel.Stage, c *kernel.Condition) bool {
	return !c.Soft && stage.States <= c.Slot && c.Slot < stage.Variables()
}

// Conditions counts the conditions of a stage that are more than bounds.
func Conditions(m *kernel.Model, stage *kernel.Stage) int {
	count := 0
	for i := range stage.Conditions {
		if c := &stage.Conditions[i]; !isBound(stage, c) && !m.Constraints[c.Constraint].Rewritten {
			count++
		}
	}
	return count
}

// Constrained reports whether a model has more than bounds.
func Constrained(m *kernel.Model) bool {
	return Conditions(m, &m.Start)+Conditions(m, &m.Path)+Conditions(m, &m.End) > 0
}

// Measure is the weight of a limit in an integral of violation: the step
// length h if it holds along the path, and otherwise 1.
func Measure(p *nlp.Problem, l *nlp.Limit, h float64) float64 {
	if c, _, _ := p.Locate(int(l.Index)); p.Model.Constraints[c.Constraint].Path {
		return h
	}
	return 1
}
