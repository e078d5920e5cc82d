package newton_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
)

func solve(t *testing.T, model *kernel.Model, options runtime.Options) (*engine.Solver, runtime.Result) {
	t.Helper()
	solver := methodtest.New(t, model, options)
	return solver, methodtest.Run(t, solver)
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

func wantOptimum(t *testing.T, result runtime.Result, want testmodel.Optimum, costScale float64) {
	t.Helper()
	got := result.Objective / costScale
	matches := near(got, want.Objective, 1e-6) || want.LocalObjective != nil && near(got, *want.LocalObjective, 1e-6)
	if result.Status != runtime.Optimal || !matches {
		t.Errorf("%s at %.9g after %d iterations, want optimal at %.9g", result.Status, got, result.Iterations, want.Objective)
	}
}

func TestCasesReachTheirOptima(t *testing.T) {
	ours, fatrop := 0, 0
	for _, name := range testmodel.Names(t, "papers", "field", "users", "classic") {
		t.Run(name, func(t *testing.T) {
			_, result := solve(t, testmodel.Case(t, name), runtime.Options{})
			want := testmodel.Reference(t, name)
			if wantOptimum(t, result, want, 1); result.Violation >= 1e-7 {
				t.Errorf("the violation is %g", result.Violation)
			}
			if strings.HasPrefix(name, "papers") || strings.HasPrefix(name, "field") {
				ours, fatrop = ours+result.Iterations, fatrop+want.Fatrop.Iterations
			}
			if name == "users/min_time_stop" && result.Iterations >= 50 {
				t.Errorf("%d iterations, want under 50", result.Iterations)
			}
		})
	}
	if t.Logf("%d iterations on papers and field, where fatrop takes %d", ours, fatrop); ours > fatrop {
		t.Error("want no more than fatrop")
	}
}

func TestCasesSolveAtTenTimesTheSteps(t *testing.T) {
	confirmed := map[string]testmodel.Optimum{}
	for _, optimum := range testmodel.Optima(t, "fine.jsonl") {
		confirmed[optimum.Case] = optimum
	}
	for _, name := range testmodel.Names(t, "papers", "field", "users") {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			model := testmodel.Case(t, name)
			if model.Discrete {
				return
			}
			_, result := solve(t, model, runtime.Options{Steps: 10 * model.Steps})
			if want, known := confirmed[name]; known {
				wantOptimum(t, result, want, 1)
			} else if result.Status != runtime.Optimal || result.Violation >= 1e-7 {
				t.Errorf("%s with a violation of %g", result.Status, result.Violation)
			}
		})
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for _, name := range testmodel.Names(t, "papers", "field", "users") {
		for _, factor := range []float64{1e-4, 1e4} {
			for _, scale := range []testmodel.Scale{
				{States: factor, Controls: 1, Cost: 1}, {States: 1, Controls: factor, Cost: 1}, {States: 1, Controls: 1, Cost: factor},
			} {
				t.Run(fmt.Sprint(name, scale), func(t *testing.T) {
					t.Parallel()
					_, result := solve(t, testmodel.Rescaled(t, name, scale), runtime.Options{})
					wantOptimum(t, result, testmodel.Reference(t, name), scale.Cost)
				})
			}
		}
	}
}
