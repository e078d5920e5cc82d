// Package methodtest solves models for the tests of the methods. Its own tests
// are of what all the papers' methods promise alike.
package methodtest

import (
	"math"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// New returns a solver.
func New(t testing.TB, model *kernel.Model, options runtime.Options) *engine.Solver {
	t.Helper()
	solver, err := engine.New(model, options)
	if err != nil {
		t.Fatal(err)
	}
	return solver
}

// Run solves with a solver as it stands.
func Run(t testing.TB, solver *engine.Solver) runtime.Result {
	t.Helper()
	result, err := solver.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// Solve solves a model from cold.
func Solve(t testing.TB, model *kernel.Model, options runtime.Options) *runtime.Report {
	t.Helper()
	solver := New(t, model, options)
	Run(t, solver)
	return solver.Report()
}

// Reach fails unless a case ends with a status, and within a tolerance of its reference.
func Reach(t testing.TB, name string, options runtime.Options, status runtime.Status, tolerance float64) *runtime.Report {
	t.Helper()
	report := Solve(t, testmodel.Case(t, name), options)
	Expect(t, report.Result, status)
	Near(t, "objective", report.Objective, testmodel.Reference(t, name).Objective, tolerance)
	return report
}

// Expect fails unless a result has a status.
func Expect(t testing.TB, result runtime.Result, status runtime.Status) {
	t.Helper()
	if result.Status != status {
		t.Errorf("ended as %s with %g after %d iterations (%s), want %s",
			result.Status, result.Objective, result.Iterations, result.Message, status)
	}
}

// Near fails unless |got - want| ≤ tolerance × max(1, |want|).
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("%s is %.10g, want %.10g within %g", what, got, want, tolerance)
	}
}

// Unconstrained lists the cases with bounds alone that every descent method must solve.
func Unconstrained() []string {
	return []string{
		"papers/vanderpol_param", "papers/vanderpol_param_bounded", "papers/log_param", "papers/scalar_lq",
		"papers/varying_lq", "papers/trig_map", "users/squared_norm", "users/guarded_root",
	}
}
