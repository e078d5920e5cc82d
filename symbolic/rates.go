package symbolic

import (
	"maps"
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// rates are those of the flowing states and, last, of the cost, at any fraction of the step.
type rates struct {
	binding map[Expr]Expr
	// written are the rates before any rewriting, in which the sites can be found.
	written []Expr
}

func (f *form) newRates(s *stage, unbound []Expr) *rates {
	binding := maps.Clone(s.binding)
	delete(binding, f.fraction)
	binding[f.Horizon.Time] = f.g.Substitute(binding, f.timeAt(f.fraction))[0]
	return &rates{binding, f.g.Substitute(binding, unbound...)}
}

// perStep returns the path stage's rates as [kernel.Rates] has them, but with the symbol for the fraction.
func (a *assembler) perStep() []Expr {
	g, s := a.g, a.stages[StagePath]
	h, rates := s.bind(g, a.stepLength()), g.invertDivisors(s.rates.written)
	for i, algebraic := 0, a.layout.AlgebraicState; i < len(rates); i++ {
		if i < algebraic || i >= algebraic+kernel.Scalars(a.model.Layout.Algebraics) {
			rates[i] = g.Mul(h, rates[i])
		}
	}
	return rates
}

// addRates adds the kernels from which the runtime takes implicit steps, if it may.
func (a *assembler) addRates() {
	if a.stages[StagePath].rates != nil && (a.Integrator.isImplicit() || a.MayBeStiff) {
		a.addRateKernels(func(roots []Expr) []Expr { return roots })
	}
}

// addRateKernels returns Linearize and Curvature, whose values have been through hoist.
func (a *assembler) addRateKernels(hoist func([]Expr) []Expr) (linearize, curvature *Program) {
	g, s := a.g, a.stages[StagePath]
	wrt := numbered(s.variables)
	rates := g.Substitute(map[Expr]Expr{a.fraction: g.Load(Slot{ArrayPoint, len(s.variables)})}, a.perStep()...)
	sum := g.dot(Zero, sparse(rates), g.loads(ArrayMultiplier, 0, len(rates)))
	jacobian, hessian := g.jacobian(rates, wrt), g.hessian(g.Gradient(sum, s.variables), wrt)
	a.model.Layout.Rates = &kernel.Rates{Jacobian: pattern(jacobian), Hessian: pattern(hessian)}
	linearize = a.addToModel(RoleRatesLinearize,
		stores(ArrayNext, 0, hoist(g.expandPowers(rates))), stores(ArrayJacobian, 0, hoist(g.finishSlopes(jacobian.values()))))
	curvature = a.addToModel(RoleRatesCurvature, stores(ArrayHessian, 0, hoist(g.finishSlopes(hessian.values()))))
	if data := slices.Concat(a.inputs, a.series); len(data) > 0 {
		a.addToModel(RoleRatesSensitivity, stores(ArrayOut, 0, g.finishSlopes(g.Gradient(sum, data))))
	}
	return linearize, curvature
}

// addChainedRates adds the kernels from which the runtime takes all the steps of a large model.
func (a *stageAssembler) addChainedRates(timed *shelf) {
	g, layout, perStep := a.g, &a.model.Layout, a.perStep()
	if g.degree(perStep[:a.flowing]...) > 1 || g.degree(perStep[a.flowing]) > 2 {
		layout.LinearQuadratic = false
	}
	linearize, curvature := a.addRateKernels(func(roots []Expr) []Expr { return g.hoist(roots, a.shared, timed) })
	a.chained = []*Program{a.addToModel(RoleRatesValues, linearize.Stores[:len(perStep)]), linearize, curvature}
	for _, p := range a.chained {
		p.Strides = [ArrayCount]int{
			ArrayPoint: len(a.s.variables) + 1, ArrayNext: len(perStep), ArrayMultiplier: len(perStep),
			ArrayJacobian: len(layout.Rates.Jacobian), ArrayHessian: len(layout.Rates.Hessian),
		}
	}
	layout.Rates.Chained, layout.Rates.Part = true, len(a.shared.values)
	a.shared.values = append(a.shared.values, a.input(kernel.InputPart), a.input(kernel.InputParts))
}
