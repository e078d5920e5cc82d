package cg_test

import (
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

func TestReachesTheReferences(t *testing.T) {
	for _, name := range methodtest.Unconstrained() {
		t.Run(name, func(t *testing.T) {
			methodtest.Reach(t, name, runtime.Options{Method: runtime.CG}, runtime.Optimal, 1e-6)
		})
	}
}

func TestThreeIterationsAsInThePaper(t *testing.T) {
	for _, name := range []string{"papers/vanderpol_param", "papers/vanderpol_param_bounded"} {
		report := methodtest.Solve(t, testmodel.Case(t, name), runtime.Options{Method: runtime.CG, MaxIter: 3})
		methodtest.Near(t, name, report.Objective, testmodel.Reference(t, name).Objective, 1e-4)
	}
}

func TestHistoryOfTheNotesExample(t *testing.T) {
	report := methodtest.Reach(t, "papers/scalar_lq", runtime.Options{Method: runtime.CG}, runtime.Optimal, 1e-9)
	if report.Iterations != 4 {
		t.Fatalf("%d iterations for 4 unknowns", report.Iterations)
	}
	for i, want := range []float64{317, 29.6919, 0.8968, 0.809306, 21.0 / 26} {
		methodtest.Near(t, "error", report.History[i]-want, 0, 5e-5)
	}
}

func TestIterationsDoNotGrowWithSteps(t *testing.T) {
	model := testmodel.Case(t, "papers/vanderpol_param")
	coarse := methodtest.Solve(t, model, runtime.Options{Method: runtime.CG, Steps: 25})
	fine := methodtest.Solve(t, model, runtime.Options{Method: runtime.CG, Steps: 1600})
	methodtest.Expect(t, fine.Result, runtime.Optimal)
	if fine.Iterations > coarse.Iterations+2 {
		t.Errorf("%d iterations on 1600 steps and %d on 25", fine.Iterations, coarse.Iterations)
	}
}

func TestThePapersStop(t *testing.T) {
	options := runtime.Options{Method: runtime.CG, Descent: runtime.DescentOptions{RelativeChange: 1e-4}}
	history := methodtest.Reach(t, "papers/vanderpol_param", options, runtime.Feasible, 1e-4).History
	for i := 1; i < len(history); i++ {
		if small := history[i-1]-history[i] < 1e-4*history[i-1]; small != (i == len(history)-1) {
			t.Errorf("the stop is not at the first small change of %v", history)
		}
	}
}
