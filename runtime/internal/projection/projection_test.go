package projection_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

func with(rule runtime.Rule) runtime.Options {
	return runtime.Options{Method: runtime.Projection, Projection: runtime.ProjectionOptions{Rule: rule}}
}

func TestReachesTheReferences(t *testing.T) {
	for _, c := range []struct {
		rule      runtime.Rule
		name      string
		status    runtime.Status
		tolerance float64
	}{
		{runtime.Contraction, "papers/varying_lq", runtime.Optimal, 1e-5},
		{runtime.Contraction, "papers/pseudoparabolic", runtime.Optimal, 1e-5},
		{runtime.Contraction, "papers/vanderpol_param_bounded", runtime.Optimal, 1e-5},
		{runtime.Blend, "papers/pseudoparabolic", runtime.Feasible, 1e-2},
		{runtime.Blend, "papers/position_limit", runtime.Feasible, 1e-2},
		{runtime.Switching, "papers/pseudoparabolic", runtime.Feasible, 1e-2},
		{runtime.Switching, "papers/position_limit", runtime.Feasible, 1e-2},
	} {
		t.Run(string(c.rule)+"/"+c.name, func(t *testing.T) {
			report := methodtest.Reach(t, c.name, with(c.rule), c.status, c.tolerance)
			methodtest.Near(t, "ratio to the optimum", report.Objective/testmodel.Reference(t, c.name).Objective, 1, c.tolerance)
			if report.Violation > 1e-3 {
				t.Errorf("violation %g", report.Violation)
			}
		})
	}
}

func TestRuleFollowsTheConstraints(t *testing.T) {
	options := with("")
	options.Steps = 20
	// Only contraction can certify.
	methodtest.Expect(t, methodtest.Solve(t, testmodel.Case(t, "papers/pseudoparabolic"), options).Result, runtime.Optimal)
	model := testmodel.Case(t, "papers/position_limit")
	methodtest.Expect(t, methodtest.Solve(t, model, options).Result, runtime.Feasible)
	_, err := engine.New(model, with(runtime.Contraction))
	if fault, is := errors.AsType[*runtime.OptionError](err); !is || fault.Option != "rule" {
		t.Errorf("contraction with a state constraint gives the error %v", err)
	}
}

// Each objective is the squared distance to a target, so one true projection is the answer.
func TestContractionProjectsOntoAnyConvexBudget(t *testing.T) {
	const head = "time t in [0, 1] steps 6\nstate x\ncontrol u, v\nx' = u\nx(0) = 0\nminimize integral((u - 3)^2 + (v - 4)^2)\n"
	for text, want := range map[string][2]float64{
		"integral(u^2 + v^2) <= 1":                {0.6, 0.8},
		"integral(u^2 + v^2) <= 100":              {3, 4},
		"integral(u^2 + v^2) <= 1\nv <= 0.6":      {0.8, 0.6},
		"integral(u + v) = 9":                     {4, 5},
		"integral(u + v) >= 9\nu <= 3":            {3, 6},
		"integral((u + v)^2) <= 1":                {0, 1},
		"integral((u^2 + v^2)^2) <= 1":            {0.6, 0.8},
		"integral(exp(u)) <= 1":                   {0, 4},
		"integral((u - 5)^2 + (v - 4)^2) <= 0.25": {4.5, 4},
	} {
		t.Run(text, func(t *testing.T) {
			report := methodtest.Solve(t, testmodel.Source(t, head+text), with(runtime.Contraction))
			methodtest.Expect(t, report.Result, runtime.Optimal)
			for j, column := range report.Controls {
				for _, u := range column.Values {
					methodtest.Near(t, column.Name, u, want[j], 1e-5)
				}
			}
		})
	}
}

func TestSubspacesNestForAnyN(t *testing.T) {
	model := testmodel.Case(t, "papers/vanderpol_param")
	for _, steps := range []int{1, 7, 13, 50} {
		options, jumps := with(runtime.Contraction), map[int]bool{}
		options.Steps = steps
		total := methodtest.Solve(t, model, options).Iterations
		for options.MaxIter = 1; options.MaxIter <= total; options.MaxIter++ {
			u := methodtest.Solve(t, model, options).Controls[0].Values
			pieces := 1
			for k := 1; k < steps; k++ {
				if u[k] != u[k-1] {
					jumps[k] = true
					pieces++
				}
			}
			if pieces != len(jumps)+1 || pieces != steps && (pieces&(pieces-1) != 0 || options.MaxIter == total) ||
				options.MaxIter == 1 && pieces != 1 {
				t.Fatalf("%d steps, iteration %d: %d pieces, after jumps at %v", steps, options.MaxIter, pieces, jumps)
			}
		}
	}
}

// BenchmarkNesting compares a start from one piece with one on the full grid:
// the iterations on the full grid, and all the passes over the horizon.
func BenchmarkNesting(b *testing.B) {
	for _, c := range []struct {
		rule runtime.Rule
		name string
	}{
		{runtime.Contraction, "varying_lq"},
		{runtime.Contraction, "pseudoparabolic"},
		{runtime.Blend, "pseudoparabolic"},
		{runtime.Blend, "position_limit"},
		{runtime.Switching, "pseudoparabolic"},
		{runtime.Switching, "position_limit"},
	} {
		model, optimum := testmodel.Case(b, "papers/"+c.name), testmodel.Reference(b, "papers/"+c.name).Objective
		for _, pieces := range []int{1, model.Steps} {
			b.Run(fmt.Sprintf("%s/%s/pieces=%d", c.rule, c.name, pieces), func(b *testing.B) {
				options := with(c.rule)
				options.Projection.Pieces = pieces
				coarse := 0
				options.Trace = func(progress runtime.Iteration) {
					if progress.Note == "finer subspace" {
						coarse = progress.Number - 1
					}
				}
				solver := methodtest.New(b, model, options)
				var result runtime.Result
				for b.Loop() {
					solver.ColdStart()
					result = methodtest.Run(b, solver)
				}
				b.ReportMetric(float64(result.Iterations-coarse), "full-grid-iterations")
				b.ReportMetric(float64(result.Evaluations), "passes")
				b.ReportMetric(1e6*math.Abs(result.Objective/optimum-1), "ppm-error")
			})
		}
	}
}

func TestABudgetWithAKink(t *testing.T) {
	// The budget buys u = 1 in the first two steps, where it is worth most.
	report := methodtest.Solve(t, testmodel.Source(t, "time k in 0..8\nstate x\ncontrol u\nx(k+1) = x + (8 - k)*u\nx(0) = 0\n"+
		"-1 <= u <= 1\nsum(abs(u) over k) <= 2\nmaximize x(8) - sum(u^2 over k)/4"), with(""))
	if !report.Status.Solved() {
		t.Errorf("ended as %s: %s", report.Status, report.Message)
	}
	methodtest.Near(t, "the objective", report.Objective, 8+7-0.5, 2e-3)
}
