// Package verify integrates a solution again on a finer grid, to see what the
// discretisation hides.
package verify

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

const (
	// largeError is the relative error that deserves advice in the objective, and largeDrift in a state.
	largeError = 1e-3
	largeDrift = 1e-2
	// grossDrift is an error that can explain a failure. The wild points where failures end have lesser ones anyway.
	grossDrift = 0.1
	// The finer grid has fewestParts in each step, and up to mostParts on a stiff model.
	fewestParts = 8
	mostParts   = 512
	// A model is taken as unstable if the error along the horizon is this many times the sum of the steps' errors.
	unstableGrowth = 30
)

type verifier struct {
	eval *nlp.Evaluator
	// point is the solution, with its rows, and next the states that its own steps reach.
	point, next     []float64
	costate         []float64
	cost, violation float64
	// costScale and scales, one a state, are what errors are relative to.
	costScale   float64
	scales      []float64
	holdsAcross []bool
}

// Run measures the errors of a solution. It returns nil in discrete time, which has
// no finer grid, and for a solution that is not finite.
func Run(p *nlp.Problem, solution *nlp.Solution) *runtime.Accuracy {
	accuracy, _ := Judge(p, solution)
	return accuracy
}

// Judge is Run that also returns how much of the solution is the integrator's
// doing: the share of the objective, or of a limited value, that a finer grid changes.
func Judge(p *nlp.Problem, solution *nlp.Solution) (_ *runtime.Accuracy, artefact float64) {
	v := newVerifier(p, solution)
	if v == nil {
		return nil, 0
	}
	local, parts := v.settle()
	fine, drift := v.integrate(parts, false), v.gap(local.reached, v.next)
	accuracy := &runtime.Accuracy{}
	whole := v.gap(fine.reached, v.states())
	objectiveError := fine.cost - v.cost
	if nlp.IsFinite(drift.total) && (!(whole.relative <= max(largeError, unstableGrowth*drift.total)) || whole.relative > largeDrift && v.isMadeUpFor(local)) {
		// Any error, even the solver's tolerance, grows without feedback, so open-loop figures say nothing about the grid.
		accuracy.Restarted, fine, whole = true, local, drift
		objectiveError = local.cost - v.cost + v.costOfDefects(local)
	}
	accuracy.ObjectiveError = math.Abs(objectiveError)
	accuracy.StateError, accuracy.State = whole.absolute, p.Model.Path.Names[whole.largest]

	worst, serious := v.worstBetween(fine)
	if atNodes := v.worstAtNodes(fine); atNodes.amount > worst.amount {
		worst = atNodes
	}
	if worst.amount > 0 {
		accuracy.Violation, accuracy.Constraint = worst.amount, v.name(worst)
		accuracy.Time = v.eval.Time(v.point, worst.position)
	}
	var advice []string
	if !(whole.relative <= largeDrift && accuracy.ObjectiveError <= largeError*v.costScale) {
		advice = append(advice, v.adviseOnIntegration(whole, accuracy.ObjectiveError, local, parts))
		_, serious = v.worstBetween(local) // what would remain with more substeps
	}
	if serious.amount > 0 {
		advice = append(advice, fmt.Sprintf("%s (line %d) is broken by %.3g between the nodes, at %s = %.6g: raise steps above %d",
			v.name(serious), p.Model.Constraints[serious.constraint].Line, serious.amount,
			p.Model.Clock, v.eval.Time(v.point, serious.position), p.Steps))
	}
	accuracy.Advice = strings.Join(advice, "; ")
	if artefact = max(accuracy.ObjectiveError/v.costScale, v.brokenShare(fine, accuracy.Restarted)); math.IsNaN(artefact) {
		artefact = math.Inf(1)
	}
	return accuracy, artefact
}

// Coarseness returns advice if single steps from a point, which need not be a
// solution, have a large integration error, and otherwise "".
func Coarseness(p *nlp.Problem, solution *nlp.Solution) string {
	v := newVerifier(p, solution)
	if v == nil {
		return ""
	}
	local, parts := v.settle()
	if drift := v.gap(local.reached, v.next); drift.relative > grossDrift && nlp.IsFinite(drift.relative) {
		return v.adviseOnIntegration(drift, 0, local, parts)
	}
	return ""
}

// newVerifier returns nil if there is nothing to verify.
func newVerifier(p *nlp.Problem, solution *nlp.Solution) *verifier {
	if p.Model.Discrete {
		return nil
	}
	v := &verifier{eval: nlp.NewEvaluator(p), point: slices.Clone(solution.Point), next: p.NewStates(), costate: solution.Costate}
	v.cost = v.eval.Values(v.point, v.next)
	if !nlp.IsFinite(v.cost) || !nlp.AllFinite(v.next) || !nlp.AllFinite(v.point) {
		return nil
	}
	softCost, violation := p.Assess(v.point)
	v.cost, v.violation, v.costScale = v.cost+softCost, max(violation, 1e-6), softCost+1e-9
	for _, cost := range v.eval.Costs {
		v.costScale += math.Abs(cost)
	}
	v.scales = make([]float64, p.Model.Path.States)
	for i, x := range v.states() {
		v.scales[i%len(v.scales)] = max(v.scales[i%len(v.scales)], math.Abs(x))
	}
	// A state that stays at 0 has only the solver's noise for a size.
	floor := 1e-12 + 1e-6*min(1, slices.Max(append(v.scales, 0)))
	for i := range v.scales {
		v.scales[i] = max(v.scales[i], floor)
	}
	v.holdsAcross = v.findHoldsAcross()
	return v
}

func (v *verifier) states() []float64 {
	var states []float64
	for k := range v.eval.Steps + 1 {
		states = append(states, v.eval.State(v.point, k)...)
	}
	return states
}

// settle integrates each step from the solution's state, in as many parts as make the result trustworthy.
func (v *verifier) settle() (*trajectory, int) {
	parts := fewestParts
	local := v.integrate(parts, true)
	if v.agree(local, &trajectory{reached: v.next, cost: v.cost}) {
		return local, parts
	}
	for settled := false; !settled && parts < mostParts; {
		parts *= 4
		finer := v.integrate(parts, true)
		local, settled = finer, v.agree(finer, local)
	}
	return local, parts
}

func (v *verifier) agree(a, b *trajectory) bool {
	return v.gap(a.reached, b.reached).total <= largeError && math.Abs(a.cost-b.cost) <= largeError*v.costScale
}

// difference compares two state vectors.
type difference struct {
	// absolute and relative are the largest gaps, in the states largest and worst.
	absolute, relative float64
	largest, worst     int
	// total adds up each node's largest relative gap.
	total float64
}

func (v *verifier) gap(a, b []float64) difference {
	var d difference
	states := len(v.scales)
	for k := range v.eval.Steps + 1 {
		atNode := 0.0
		for i := range v.eval.Model.Flowing {
			gap := math.Abs(a[k*states+i] - b[k*states+i])
			if math.IsNaN(gap) {
				gap = math.Inf(1)
			}
			if gap > d.absolute {
				d.absolute, d.largest = gap, i
			}
			if atNode = max(atNode, gap/v.scales[i]); atNode > d.relative {
				d.relative, d.worst = atNode, i
			}
		}
		d.total += atNode
	}
	return d
}

// costOfDefects is, to first order, what the steps' errors do to the optimal cost.
func (v *verifier) costOfDefects(local *trajectory) float64 {
	sum := 0.0
	for i, costate := range v.costate {
		sum += costate * (local.reached[i] - v.next[i])
	}
	return sum
}

func (v *verifier) adviseOnIntegration(d difference, objectiveError float64, local *trajectory, parts int) string {
	model := v.eval.Model
	cause := fmt.Sprintf("the objective is off by %.3g", objectiveError)
	switch name := model.Path.Names[d.worst]; {
	case !nlp.IsFinite(d.relative):
		return name + " is not finite on a finer grid, so the model leaves its domain between the nodes: raise steps, or bound it away from the edge"
	case d.relative > largeDrift:
		cause = fmt.Sprintf("%s is off by %.3g", name, d.relative*v.scales[d.worst])
	}
	factor := 2
	for factor < parts && !v.agree(v.integrate(factor, true), local) {
		factor *= 2
	}
	const mostSubsteps, stiff = 1000, 16
	if factor >= stiff && model.Rates == nil || factor*model.Substeps > mostSubsteps {
		return fmt.Sprintf("the integration is too coarse, and %s: the model seems stiff, so set option integrator = radau", cause)
	}
	if model.StepMatters {
		return fmt.Sprintf("the integration is too coarse, and %s: set option substeps = %d", cause, factor*model.Substeps)
	}
	return fmt.Sprintf("the integration is too coarse, and %s: set option substeps = %d, or raise steps to %d",
		cause, factor*model.Substeps, factor*v.eval.Steps)
}

func (v *verifier) name(b breach) string {
	c := &v.eval.Model.Constraints[b.constraint]
	if c.Label != "" {
		return c.Label
	}
	return c.Text
}
