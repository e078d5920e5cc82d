// Package descent is the loop that steepest descent, conjugate gradients and
// the variable-metric method share: choose a direction, and search along it
// with the inputs clipped to their bounds in every trial.
package descent

import (
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/shooting"
)

const (
	// firstReach and mostReach are the first trial of the first search and the
	// longest of a later one, relative to the size of the inputs.
	firstReach, mostReach = 0.1, 10
	// patience is how many steps may pass without a lower merit or gradient.
	patience = 50
)

// Rule chooses directions.
type Rule interface {
	// Direct replaces the last direction with the next, given the gradient with
	// zeros at the active bounds. It reports whether a unit step is the one to try.
	Direct(direction, gradient []float64) (scaled bool)
	// Learn sees each step that is taken.
	Learn(from, to *shooting.Iterate)
	// Forget makes the next direction that of steepest descent.
	Forget()
}

// Descent minimises the shooter's merit within the bounds.
type Descent struct {
	*shooting.Shooter
	rule                         Rule
	tol, lineTol, relativeChange float64

	direction, free []float64
	trial, best     *shooting.Iterate
	// step and fall are the last step, and its product with the slope where it began.
	step, fall float64

	leastMerit, leastError float64
	idle                   int
}

// New returns a descent that follows a rule. lineTol applies unless the options set one.
func New(s *shooting.Shooter, rule Rule, o *runtime.Options, lineTol float64) *Descent {
	if o.Descent.LineTol > 0 {
		lineTol = o.Descent.LineTol
	}
	return &Descent{
		Shooter: s, rule: rule, tol: o.Tol, lineTol: lineTol, relativeChange: o.Descent.RelativeChange,
		direction: s.NewVector(), free: s.NewVector(), trial: s.NewIterate(), best: s.NewIterate(),
	}
}

// Solve solves a problem that has no constraints but bounds.
func (d *Descent) Solve(run *nlp.Run, solution *nlp.Solution) nlp.Outcome {
	return d.Shooter.Solve(run, solution, func() nlp.Outcome { return d.iterate(run) })
}

func (d *Descent) iterate(run *nlp.Run) nlp.Outcome {
	d.Restart()
	for before := math.Inf(1); ; {
		x := d.Current
		optimality := d.Optimality(x.Gradient)
		d.Record(run, runtime.Iteration{Optimality: optimality, Step: d.step})
		if d.RanAway(x) {
			return shooting.Unbounded()
		}
		if optimality <= d.tol {
			if terrain := d.Survey(); terrain != shooting.Slope {
				return terrain.Outcome()
			}
			d.Restart()
		} else if math.Abs(x.Cost-before) < d.relativeChange*math.Abs(before) {
			return nlp.Outcome{Status: runtime.Feasible, Message: "the objective changed by less than relative-change"}
		}
		if outcome, over := run.Exhausted(); over {
			return outcome
		}
		before = x.Cost
		if optimality > d.tol && !d.Step(optimality) {
			return shooting.Stalled()
		}
	}
}

// Restart forgets all earlier steps.
func (d *Descent) Restart() {
	d.rule.Forget()
	d.step, d.fall = 0, 0
	d.Resume()
}

// Resume prepares for steps on a merit that has changed, but kept its curvature.
func (d *Descent) Resume() { d.leastMerit, d.leastError, d.idle = math.Inf(1), math.Inf(1), 0 }

// Step moves Current, whose first-order error is given, and reports whether it could.
func (d *Descent) Step(optimality float64) bool {
	d.idle++
	if merit := d.Current.Merit; merit < d.leastMerit-d.Noise() || optimality < d.leastError {
		d.leastMerit, d.leastError, d.idle = min(merit, d.leastMerit), min(optimality, d.leastError), 0
	}
	if d.idle > patience {
		return false
	}
	d.FreeGradient(d.free, d.Current)
	if !d.advance() {
		d.rule.Forget()
		d.fall = 0
		if !d.advance() {
			return false
		}
	}
	d.rule.Learn(d.Current, d.best)
	d.Current.CopyFrom(d.best)
	return true
}

// advance searches along the rule's direction, if that descends, and leaves the result in best.
func (d *Descent) advance() bool {
	scaled := d.rule.Direct(d.direction, d.free)
	for i, move := range d.direction {
		if d.Blocked(d.Current.Inputs, i, move) {
			d.direction[i] = 0
		}
	}
	slope, reach := d.Dot(d.Current.Gradient, d.direction), d.Reach(d.direction)
	if !(slope < 0) {
		return false
	}
	step := firstReach / reach
	if scaled {
		step = 1
	} else if d.fall < 0 {
		step = d.fall / slope
	}
	d.step = d.search(min(step, mostReach/reach), slope)
	d.fall = d.step * slope
	return d.step > 0
}
