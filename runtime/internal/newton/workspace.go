package newton

import (
	"slices"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/vec"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// workspace is the problem at the present iterate, which every part reads.
type workspace struct {
	*nlp.Problem
	tol, feasTol float64

	eval        *nlp.Evaluator
	derivatives *nlp.Derivatives
	vec         vec.Unit
	columns     vec.Columns

	// fixedStates lists those whose initial value is no unknown.
	fixedStates []int

	limits
	units      *scaling
	now, trial iterate
	// costate is a state vector. multiplier sums the limits' multipliers, and gradient is the Lagrangian's; both are point vectors.
	costate, multiplier, gradient []float64
	errors                        distance

	// restoring is set while the method minimises the violation instead of the cost.
	restoring bool
	// warm counts down the iterations that a warm start is given.
	warm int
}

func newWorkspace(p *nlp.Problem, options *runtime.Options) *workspace {
	w := &workspace{
		Problem: p, tol: options.Tol, feasTol: options.FeasTol, eval: nlp.NewEvaluator(p), derivatives: p.NewDerivatives(),
		vec: newUnit(p), columns: newColumns(p), limits: newLimits(p), units: newScaling(p),
		costate: p.NewStates(), multiplier: p.NewPoint(), gradient: p.NewPoint(),
	}
	w.now, w.trial = newIterate(p, cap(w.dual)), newIterate(p, cap(w.dual))
	for j := range p.Model.Path.States {
		if !slices.ContainsFunc(p.Model.Start.Jacobian, func(e kernel.Entry) bool { return int(e.Row) == j }) {
			w.fixedStates = append(w.fixedStates, j)
		}
	}
	return w
}

// newUnit keeps to plain Go for vectors so short that a call of assembly costs more than it saves.
func newUnit(p *nlp.Problem) vec.Unit {
	const shortest = 24
	return vec.NewUnit(p.Portable || p.PointSize < shortest)
}

func (w *workspace) save(solution *nlp.Solution) {
	copy(solution.Point, w.now.point)
	copy(solution.Costate, w.costate)
	clear(solution.Multipliers)
	w.vec.Scatter(&w.owners, solution.Multipliers, w.dual)
	for i := range w.equalities {
		e := &w.equalities[i]
		solution.Multipliers[e.indexFor(w.Problem)] += e.multiplier
	}
}
