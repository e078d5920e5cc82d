package engine_test

import (
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

// Differentiated one operation at a time, these dynamics would pass the limit on a model's size.
func TestDenseLinearDynamicsStaySmallAndExact(t *testing.T) {
	solver := afterSolve(t, testmodel.Source(t, `
		const n = 40
		time t in [0, 1] steps 2
		state x[n]
		control u
		const A = [[sin(i*j + i)/n for j in 1..n] for i in 1..n]
		x' = A*x + [cos(i) for i in 1..n]*u
		x(0) = 1
		minimize integral(sumsq(x) + u^2 + x[1]^4)`), runtime.Options{})
	if report, err := solver.Check(); err != nil || !report.OK() {
		t.Errorf("%v\n%v", err, report)
	}
}
