package driver

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/verify"
)

// estimate has the errors of a solution on a halved grid, by the steps of the grid before.
type estimate struct {
	*runtime.Accuracy
	coarse *nlp.Problem
	// steps has each step's share of the objective's error as its Cost, which is not negative here.
	steps []verify.StepError
	// allowed is the error that the objective may have, and excess the largest error over what is allowed.
	allowed, excess float64
}

// compare takes the coarse solution as it was carried to the fine grid, or nil if the grids are the same.
//
// The difference of the two costs is a sum over the steps of remainders of the
// Lagrangian (Becker and Rannacher, Acta Numerica 10, 2001). Their sizes are
// added up, so that errors which happen to cancel do not end the refinement.
func compare(coarse, fine *Job, carried []float64, accuracy float64) *estimate {
	own, worst := verify.Steps(fine.Problem, fine.Solution)
	e := &estimate{Accuracy: worst, coarse: coarse.Problem, steps: make([]verify.StepError, coarse.Steps)}
	e.Target = accuracy
	parent := make([]int, fine.Steps)
	for k := range parent {
		parent[k], _ = coarse.Find(fine.Phase[k], (fine.Position[k]+fine.Position[k+1])/2)
		step := &e.steps[parent[k]]
		step.State, step.Violation = max(step.State, own[k].State), max(step.Violation, own[k].Violation)
		step.Cost += math.Abs(own[k].Cost)
	}
	if carried != nil {
		e.addRemainders(fine, carried, parent)
	}
	for _, step := range e.steps {
		e.ObjectiveError += step.Cost
		e.excess = max(e.excess, step.State/accuracy, step.Violation/accuracy)
	}
	change := math.Abs(coarse.Cost - fine.Cost)
	e.ObjectiveError = max(e.ObjectiveError, change)
	e.allowed = accuracy * objectiveSize(fine, e.ObjectiveError)
	e.excess = max(e.excess, e.ObjectiveError/e.allowed)
	return e
}

// halving is the share of the coarse grid's remainders that the fine one is taken to keep, as at first order.
const halving = 0.5

func (e *estimate) addRemainders(fine *Job, carried []float64, parent []int) {
	point, costate, states, next := fine.Solution.Point, fine.Solution.Costate, fine.Model.Path.States, fine.NewStates()
	fine.Values(carried, next)
	carriedCosts := slices.Clone(fine.Costs)
	fine.Values(point, fine.Next)
	control, limits := make([]float64, len(e.steps)), make([]float64, len(e.steps))
	for k, step := range parent {
		if fine.IsStill(k) {
			continue
		}
		control[step] += carriedCosts[k+1] - fine.Costs[k+1]
		for i, x := range fine.State(carried, k) {
			here, there := k*states+i, (k+1)*states+i
			control[step] += costate[there]*(next[there]-fine.Next[there]) - costate[here]*(x-fine.State(point, k)[i])
		}
	}
	for i := range fine.Limits {
		l := &fine.Limits[i]
		if _, stage, k := fine.Locate(int(l.Index)); stage == &fine.Stages[nlp.Path] && !fine.IsStill(k) {
			worth := fine.Solution.Multipliers[l.Index] * (carried[l.At] - point[l.At])
			control[parent[k]] += worth
			limits[parent[k]] += math.Abs(worth)
		}
	}
	for k := range e.steps {
		if sum := math.Abs(control[k]) + limits[k]; nlp.IsFinite(sum) {
			e.steps[k].Cost += halving * sum
		}
	}
}

// objectiveSize is what the objective's error is relative to. An optimum that the error does not tell from 0 has no size of its own.
func objectiveSize(job *Job, err float64) float64 {
	const cancelled, zero = 1e-6, 1e-6
	parts := 0.0
	for _, cost := range job.Costs {
		parts += math.Abs(cost)
	}
	size := max(math.Abs(job.Cost), cancelled*parts)
	if math.Abs(job.Cost) <= max(10*err, 1e-12) {
		return max(size, zero)
	}
	return size
}

const (
	// mostPieces bounds how finely one round cuts a step, since the errors of a coarse grid are a poor guide.
	mostPieces = 8
	// leastGrowth is the part by which a later round may lengthen the grid to spare another.
	leastGrowth = 0.5
	// margin is the share of what is allowed that a round aims for.
	margin = 0.4
	// These are the powers of a step's length by which its errors are taken to fall.
	costOrder, stateOrder, violationOrder = 3, 4, 2
)

// cuts returns the grid for the next round. It spreads the objective's error evenly, which takes the fewest steps.
func (e *estimate) cuts(round int) []float64 {
	spread := 0.0
	for _, step := range e.steps {
		spread += math.Pow(step.Cost, 1./(costOrder+1))
	}
	// The difference of the two costs may show more than the steps do.
	allowed := margin * e.allowed * min(1, sum(e.steps)/e.ObjectiveError)
	share := math.Pow(allowed/spread, 1./costOrder)
	pieces, most, all := make([]int, len(e.steps)), 1, 0
	for k, step := range e.steps {
		need := max(math.Pow(step.State/(margin*e.Target), 1./stateOrder), math.Pow(step.Violation/(margin*e.Target), 1./violationOrder))
		if e.ObjectiveError > margin*e.allowed && spread > 0 {
			need = max(need, math.Pow(step.Cost, 1./(costOrder+1))/share)
		}
		pieces[k] = int(math.Ceil(min(max(need, 1), mostPieces)))
		most, all = max(most, pieces[k]), all+pieces[k]
	}
	// Errors that outlast a round fall more slowly than their order says, as in a thin layer.
	// A round costs the whole grid, so a few such steps are better cut too finely.
	if added := all - len(pieces); round > 0 && added > 0 {
		boost := max(1, min(mostPieces, int(leastGrowth*float64(len(pieces)))/added))
		for k := range pieces {
			pieces[k] = 1 + (pieces[k]-1)*boost
		}
	}
	return e.coarse.Split(func(k int) int {
		if e.coarse.Model.Grid == nil || all == len(pieces) {
			return max(most, 2)
		}
		return pieces[k]
	})
}

func sum(steps []verify.StepError) (cost float64) {
	for _, step := range steps {
		cost += step.Cost
	}
	return cost
}
