package engine_test

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
)

func afterSolve(t *testing.T, model *kernel.Model, options runtime.Options) *engine.Solver {
	t.Helper()
	solver := methodtest.New(t, model, options)
	methodtest.Run(t, solver)
	return solver
}

func TestBadCasesAreExplained(t *testing.T) {
	const root = "sqrt(0.5 - t) (line 5) is not a number at t = 0.525, where 0.5 - t = -0.025. " +
		"Keep it inside its domain with a bound, a guess or a guard such as if(...)"
	const conflict = "no point nearby meets all the constraints: at best, arrive (line 8) is missed by 4 at t = 1, " +
		"in conflict with `-1 <= u <= 1` (line 7) from t = 0 to 0.95. Loosen one of these or make it soft"
	for _, test := range []struct {
		name   string
		method runtime.Method
		status runtime.Status
		words  string
	}{
		{"negative_root", runtime.Auto, runtime.NotFinite, root},
		{"negative_root", runtime.CG, runtime.NotFinite, root},
		{"negative_root", runtime.Multiplier, runtime.NotFinite, root},
		{"out_of_reach", runtime.Auto, runtime.Infeasible, conflict},
		{"out_of_reach", runtime.Multiplier, runtime.Infeasible, conflict},
		{"unbounded", runtime.Auto, runtime.Unbounded, "the objective (line 7) improves without end as the unknowns run away: capital reaches -"},
	} {
		report := afterSolve(t, testmodel.Case(t, "bad/"+test.name), runtime.Options{Method: test.method}).Report()
		if report.Status != test.status || !strings.HasPrefix(report.Message, test.words) {
			t.Errorf("%s by %s:\ngot  %s: %s\nwant %s: %s", test.name, test.method, report.Status, report.Message, test.status, test.words)
		}
	}
}

func TestFaultsOutsideTheKernelsAreTraced(t *testing.T) {
	const header = "time t in [0, 1] steps 10\nstate x\ncontrol u\nx(0) = 1\nminimize integral(u^2)\n"
	for lines, want := range map[string]string{
		"x' = u\nx <= sqrt(0.45 - t) + 1": "sqrt(0.45 - t) (line 7) is not a number at t = 0.5, where 0.45 - t = -0.05, " +
			`in the limit of "x <= sqrt(0.45 - t) + 1" (line 7); change one of the limits`,
		"data wind(t) = log(0.45 - t)\nx' = u + wind": "the series wind (line 6) is not a number at t = 0.5. Correct its default, or give it values",
	} {
		if report := afterSolve(t, testmodel.Source(t, header+lines), runtime.Options{}).Report(); report.Status != runtime.NotFinite || report.Message != want {
			t.Errorf("got  %s: %s\nwant %s", report.Status, report.Message, want)
		}
	}
}

func TestWarningsReachTheReport(t *testing.T) {
	report := afterSolve(t, testmodel.Source(t, `time t in [0, T] steps 10
state x
control u
param T
x' = u
x(0) = 0
floor: x >= 0.01
deadline: T <= 2
maximize x(T) - integral(u^2)`), runtime.Options{}).Report()
	want := []string{
		"floor (line 7) is broken by 0.01 at the start, t = 0, where nothing can change it; it is enforced from the next node on",
		"the free time T ends on its upper bound, 2, set by deadline (line 8); widen it unless that is meant",
	}
	if report.Status != runtime.Optimal || !slices.Equal(report.Warnings, want) {
		t.Errorf("got %s with %q\nwant %q", report.Status, report.Warnings, want)
	}
}

func TestEndingsOfAControlLoopAreNotDiagnosed(t *testing.T) {
	model := testmodel.Case(t, "papers/rayleigh")
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, test := range []struct {
		canceled bool
		options  runtime.Options
		want     runtime.Status
	}{
		{false, runtime.Options{}, runtime.Optimal},
		{true, runtime.Options{}, runtime.Canceled},
		{false, runtime.Options{Timeout: time.Nanosecond}, runtime.TimeLimit},
		{false, runtime.Options{RealTime: 1, MaxIter: 2}, runtime.IterationLimit},
	} {
		solver, ctx := afterSolve(t, model, test.options), t.Context()
		if test.canceled {
			ctx = canceled
		}
		var result runtime.Result
		allocations := testing.AllocsPerRun(2, func() {
			solver.ColdStart()
			result, _ = solver.Solve(ctx)
		})
		if result.Status != test.want || allocations != 0 {
			t.Errorf("%s with %g allocations, want %s with none", result.Status, allocations, test.want)
		}
	}
}
