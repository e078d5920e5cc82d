package methodtest_test

import (
	"context"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

type variant struct {
	name    string
	options runtime.Options
}

func rule(r runtime.Rule) variant {
	return variant{string(r), runtime.Options{Method: runtime.Projection, Projection: runtime.ProjectionOptions{Rule: r}}}
}

func method(m runtime.Method) variant { return variant{string(m), runtime.Options{Method: m}} }

// certifying lists the methods that can end as optimal.
func certifying() []variant {
	return []variant{
		method(runtime.Gradient), method(runtime.CG), method(runtime.LBFGS), method(runtime.Multiplier), rule(runtime.Contraction),
	}
}

func local() []variant { return append(certifying(), rule(runtime.Blend), rule(runtime.Switching)) }

func all() []variant {
	return append(local(),
		variant{"pgsj", runtime.Options{Method: runtime.PGSJ, PGSJ: runtime.PGSJOptions{MaxEvals: 300}}},
		variant{"polish", runtime.Options{Method: runtime.PGSJ, PGSJ: runtime.PGSJOptions{MaxEvals: 300, Polish: true}}})
}

func each(t *testing.T, variants []variant, test func(*testing.T, runtime.Options)) {
	t.Helper()
	for _, v := range variants {
		t.Run(v.name, func(t *testing.T) { test(t, v.options) })
	}
}

// budgeted has a param, bounds and an integral bound, and suits every method.
const budgeted = `
time t in [0, 2] steps 10
state x
control u
param p
x' = u - sin(x)
x(0) = p
-2 <= u <= 2
0 <= p <= 0.5
integral(u^2) <= 1
minimize integral((x - 2)^2 + 0.1*u^2)
`

func TestSolveDoesNotAllocate(t *testing.T) {
	bounded := testmodel.Case(t, "users/guarded_root")
	constrained := testmodel.Source(t, budgeted)
	each(t, all(), func(t *testing.T, o runtime.Options) {
		o.Steps = 10
		for _, solver := range []interface {
			ColdStart()
			Solve(context.Context) (runtime.Result, error)
		}{methodtest.New(t, bounded, o), methodtest.New(t, constrained, o)} {
			allocations := testing.AllocsPerRun(2, func() {
				solver.ColdStart()
				for range 2 {
					if result, err := solver.Solve(context.Background()); err != nil || !result.Status.Solved() {
						t.Errorf("ended as %s: %v", result.Status, err)
					}
				}
			})
			if allocations != 0 {
				t.Errorf("a cold and a warm solve allocate %v times", allocations)
			}
		}
	})
}

func TestIterationLimit(t *testing.T) {
	model := testmodel.Source(t, budgeted)
	each(t, all(), func(t *testing.T, o runtime.Options) {
		o.MaxIter = 2
		report := methodtest.Solve(t, model, o)
		methodtest.Expect(t, report.Result, runtime.IterationLimit)
		if report.Iterations != 2 || len(report.History) != 3 {
			t.Errorf("%d iterations and the history %v, want 2 and three values", report.Iterations, report.History)
		}
	})
}

func TestCancelStopsAtOnce(t *testing.T) {
	model := testmodel.Source(t, budgeted)
	each(t, all(), func(t *testing.T, o runtime.Options) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		o.Trace = func(progress runtime.Iteration) {
			if progress.Number == 1 {
				cancel()
			}
		}
		result, err := methodtest.New(t, model, o).Solve(ctx)
		methodtest.Expect(t, result, runtime.Canceled)
		if err != nil || result.Iterations != 1 || math.IsNaN(result.Objective) {
			t.Errorf("objective %g after %d iterations, error %v", result.Objective, result.Iterations, err)
		}
	})
}

func TestDeadline(t *testing.T) {
	model := testmodel.Source(t, budgeted)
	each(t, all(), func(t *testing.T, o runtime.Options) {
		o.Timeout = time.Nanosecond
		methodtest.Expect(t, methodtest.Solve(t, model, o).Result, runtime.TimeLimit)
	})
}

func TestColdSolvesRepeat(t *testing.T) {
	model := testmodel.Source(t, budgeted)
	each(t, all(), func(t *testing.T, o runtime.Options) {
		solver := methodtest.New(t, model, o)
		first := slices.Clone(methodtest.Run(t, solver).History)
		solver.ColdStart()
		if second := methodtest.Run(t, solver).History; !slices.Equal(first, second) {
			t.Errorf("the histories differ:\n%v\n%v", first, second)
		}
	})
}

func TestWarmSolveIsShort(t *testing.T) {
	model := testmodel.Source(t, budgeted)
	each(t, certifying(), func(t *testing.T, o runtime.Options) {
		solver := methodtest.New(t, model, o)
		cold, warm := methodtest.Run(t, solver), methodtest.Run(t, solver)
		methodtest.Expect(t, warm, runtime.Optimal)
		methodtest.Near(t, "objective", warm.Objective, cold.Objective, 1e-5)
		if warm.Iterations > cold.Iterations/2 {
			t.Errorf("%d iterations warm and %d cold", warm.Iterations, cold.Iterations)
		}
	})
}

// With x' = u, the cost x(1) pushes u onto its lower bound. The costate is 1,
// and so is the bound's multiplier per unit of time.
func TestCostatesAndBoundMultipliers(t *testing.T) {
	model := testmodel.Source(t, "time t in [0, 1] steps 5\nstate x\ncontrol u\nx' = u\nx(0) = 0\n-1 <= u <= 1\nminimize x(1)")
	each(t, local(), func(t *testing.T, o runtime.Options) {
		report := methodtest.Solve(t, model, o)
		methodtest.Near(t, "objective", report.Objective, -1, 1e-9)
		for k := range 5 {
			methodtest.Near(t, "costate", report.Costates[0].Values[k], 1, 1e-9)
			methodtest.Near(t, "multiplier", report.Constraints[0].Multipliers[k], -1, 1e-9)
		}
	})
}

// Maximising x(1) = ∫u with ∫u² ≤ 4 gives u = 2, and 1 = 2μu gives μ = 1/4.
func TestIntegralMultiplier(t *testing.T) {
	model := testmodel.Source(t, "time t in [0, 1] steps 7\nstate x\ncontrol u\nx' = u\nx(0) = 0\nintegral(u^2) <= 4\nmaximize x(1)")
	each(t, local(), func(t *testing.T, o runtime.Options) {
		report := methodtest.Solve(t, model, o)
		methodtest.Near(t, "objective", report.Objective, 2, 2e-3)
		methodtest.Near(t, "multiplier", report.Constraints[0].Multipliers[0], 0.25, 0.02)
	})
}

// With u constant, u² + 2·max(0, 3 - u) is least at u = 1.
func TestSoftConstraint(t *testing.T) {
	model := testmodel.Source(t, "time t in [0, 1] steps 4\nstate x\ncontrol u\nx' = u\nx(0) = 0\n-4 <= u <= 4\nx(1) >= 3 soft 2\nminimize integral(u^2)")
	variants := slices.DeleteFunc(all(), func(v variant) bool { return v.name == string(runtime.Contraction) })
	each(t, variants, func(t *testing.T, o runtime.Options) {
		report := methodtest.Solve(t, model, o)
		if !report.Status.Solved() {
			t.Errorf("ended as %s", report.Status)
		}
		methodtest.Near(t, "objective", report.Objective, 5, 1e-2)
	})
}

func TestNothingToChoose(t *testing.T) {
	model := testmodel.Source(t, "time k in 0..3\nstate x\nx(k+1) = 2*x\nx(0) = 1\nminimize x(3)")
	each(t, all(), func(t *testing.T, o runtime.Options) {
		if report := methodtest.Solve(t, model, o); !report.Status.Solved() || report.Objective != 8 {
			t.Errorf("ended as %s with %g, want 8", report.Status, report.Objective)
		}
	})
}
