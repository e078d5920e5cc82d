package lower

import (
	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/symbolic"
)

// The limits on a model. docs/language.md states them.
const (
	maxUnknowns = 10_000    // scalar states, controls and params together
	maxElements = 1_000_000 // of one vector or matrix
	maxSteps    = 1_000_000
	maxSubsteps = 1000
	maxNodes    = 600_000   // distinct operations and numbers
	maxWork     = 6_000_000 // operations evaluated, counting each repetition
	maxDepth    = 5000      // expressions in evaluation at once, through names and functions
)

// budget counts what a model has used of the limits.
type budget struct {
	work, depth, unknowns, tables int
	exhausted                     bool
	// current is the statement or declaration to blame.
	current located
}

// spend counts work that is about to be done.
func (l *lowerer) spend(work int) {
	l.work += work
	var fault *source.Fault
	switch {
	case l.work > maxWork:
		fault = faultf(l.current, "the model is too large: writing it out takes more than %d operations", maxWork)
	case l.g.Len() > maxNodes:
		fault = faultf(l.current, "the model is too large: written out, it has more than %d distinct terms", maxNodes)
	default:
		return
	}
	l.exhausted = true
	panic(l.fail(fault.Fixf("look for a long loop, a large matrix or functions that call each other many times over")))
}

// apply builds one operation, within the budget.
func (l *lowerer) apply(op symbolic.Op, args ...expr) expr {
	l.spend(1)
	return l.g.Apply(op, args...)
}

func (l *lowerer) number(x float64) expr {
	l.spend(1)
	return l.g.Const(x)
}

// cone is [symbolic.Graph.Cone], within the budget.
func (l *lowerer) cone(roots ...expr) []expr {
	cone := l.g.Cone(roots...)
	l.spend(len(cone))
	return cone
}

// allot returns room for a result.
func (l *lowerer) allot(at located, s shape) value {
	if s.size() > maxElements {
		panic(l.fail(faultf(at, "this is %s, and the limit is %d elements", s, maxElements)))
	}
	l.spend(s.size() / elementsPerOperation)
	return value{shape: s, elements: make([]expr, s.size())}
}

// elementsPerOperation is how many elements can be copied for the price of an operation.
const elementsPerOperation = 4
