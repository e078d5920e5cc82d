package symbolic

import (
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// addRates adds the kernels from which the runtime takes implicit steps, if it may.
func (a *assembler) addRates() {
	g, s := a.g, a.stages[StagePath]
	if s.flow == nil || !a.Integrator.isImplicit() && !a.MayBeStiff {
		return
	}
	h, wrt := s.bind(g, a.stepLength()), numbered(s.variables)
	position := g.Load(Slot{ArrayPoint, len(s.variables)})
	rates := g.invertDivisors(s.flow.written)
	for i, algebraic := 0, a.layout.AlgebraicState; i < len(rates); i++ {
		if i < algebraic || i >= algebraic+kernel.Scalars(a.model.Layout.Algebraics) {
			rates[i] = g.Mul(h, rates[i])
		}
	}
	rates = g.Substitute(map[Expr]Expr{a.fraction: position}, rates...)
	sum := g.dot(Zero, sparse(rates), g.loads(ArrayMultiplier, 0, len(rates)))
	jacobian, hessian := g.jacobian(rates, wrt), g.hessian(g.Gradient(sum, s.variables), wrt)
	a.model.Layout.Rates = &kernel.Rates{Jacobian: pattern(jacobian), Hessian: pattern(hessian)}
	a.addToModel(RoleRatesLinearize, stores(ArrayNext, 0, g.expandPowers(rates)), stores(ArrayJacobian, 0, g.finishSlopes(jacobian.values())))
	a.addToModel(RoleRatesCurvature, stores(ArrayHessian, 0, g.finishSlopes(hessian.values())))
	if data := slices.Concat(a.inputs, a.series); len(data) > 0 {
		a.addToModel(RoleRatesSensitivity, stores(ArrayOut, 0, g.finishSlopes(g.Gradient(sum, data))))
	}
}
