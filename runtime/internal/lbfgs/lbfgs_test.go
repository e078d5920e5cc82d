package lbfgs_test

import (
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

func TestReachesTheReferences(t *testing.T) {
	for _, name := range append(methodtest.Unconstrained(), "field/spring_chain", "field/quadrotor") {
		t.Run(name, func(t *testing.T) {
			methodtest.Reach(t, name, runtime.Options{Method: runtime.LBFGS}, runtime.Optimal, 1e-6)
		})
	}
}

func TestMemoryPays(t *testing.T) {
	model := testmodel.Case(t, "users/squared_norm")
	iterations := func(memory int) int {
		report := methodtest.Solve(t, model, runtime.Options{Method: runtime.LBFGS, Descent: runtime.DescentOptions{Memory: memory}})
		methodtest.Expect(t, report.Result, runtime.Optimal)
		return report.Iterations
	}
	if short, long := iterations(1), iterations(30); long >= short {
		t.Errorf("%d iterations with a memory of 30, and %d with 1", long, short)
	}
}
