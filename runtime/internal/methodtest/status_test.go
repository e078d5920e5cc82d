package methodtest_test

import (
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

const integrator = "time t in [0, 1] steps 5\nstate x\ncontrol u\nx' = u\nx(0) = 0\n"

func TestFailuresAreNamed(t *testing.T) {
	for name, status := range map[string]runtime.Status{
		"bad/unbounded": runtime.Unbounded, "bad/out_of_reach": runtime.Infeasible, "bad/negative_root": runtime.NotFinite,
	} {
		model := testmodel.Case(t, name)
		t.Run(name, func(t *testing.T) {
			each(t, local(), func(t *testing.T, o runtime.Options) {
				o.Steps = 10
				methodtest.Expect(t, methodtest.Solve(t, model, o).Result, status)
			})
		})
	}
}

func TestConflictIsNamed(t *testing.T) {
	model := testmodel.Source(t, integrator+"slow: u <= 1\narrive: x(1) >= 5\nminimize integral(u^2)")
	each(t, local(), func(t *testing.T, o runtime.Options) {
		if message := methodtest.Solve(t, model, o).Message; !strings.Contains(message, "arrive (line 7) is missed by 4 at t = 1, in conflict with slow") {
			t.Error(message)
		}
	})
}

func TestRunAwayIsNeverOptimal(t *testing.T) {
	for _, objective := range []string{
		"minimize x(1)", "maximize log(1 + x(1)^2)\nguess u = 1", "minimize 1/(1 + x(1)^2)\nguess u = 1",
		"minimize 1 + exp(-x(1))", "minimize 1e-9*x(1)", "minimize -integral(u^2)",
	} {
		model := testmodel.Source(t, integrator+objective)
		t.Run(objective, func(t *testing.T) {
			each(t, local(), func(t *testing.T, o runtime.Options) {
				o.MaxIter = 500
				if report := methodtest.Solve(t, model, o); report.Status == runtime.Optimal {
					t.Errorf("optimal with %g at u = %v", report.Objective, report.Controls[0].Values)
				}
			})
		})
	}
}

func TestFlatIsNotOptimal(t *testing.T) {
	model := testmodel.Source(t, integrator+"minimize -exp(-(x(1) - 50)^2)")
	each(t, certifying(), func(t *testing.T, o runtime.Options) {
		methodtest.Expect(t, methodtest.Solve(t, model, o).Result, runtime.Feasible)
	})
}

// Each of these has its optimum at u = 1, or -1 as well, and a start that might pass for one.
func TestDeceptiveStarts(t *testing.T) {
	for name, text := range map[string]string{
		"hilltop":        "minimize integral((u^2 - 1)^2)",
		"tiny objective": "minimize 1e-12*integral((u - 1)^2 + (u - 1)^4)",
		"huge objective": "minimize 1e12*integral((u - 1)^2 + (u - 1)^4)",
		"large constant": "minimize 1e7 + integral((u - 1)^2 + (u - 1)^4)",
		"all but there":  "minimize integral(cos(u + pi - 1))\nguess u = 1 + 1e-13",
		"log of zero":    "minimize integral(2*u - log(u^2))\nu >= 0",
		"near a wall":    "minimize integral(u - log(u))\nguess u = 40",
	} {
		model := testmodel.Source(t, integrator+text)
		t.Run(name, func(t *testing.T) {
			each(t, certifying(), func(t *testing.T, o runtime.Options) {
				report := methodtest.Solve(t, model, o)
				methodtest.Expect(t, report.Result, runtime.Optimal)
				for _, u := range report.Controls[0].Values {
					methodtest.Near(t, "u²", u*u, 1, 1e-3)
				}
			})
		})
	}
}

// Each start has no slope, and is not a minimum. In the last, some steps reach their bounds before others leave the saddle.
func TestStationaryStartsAreLeft(t *testing.T) {
	for text, want := range map[string]float64{
		"-1 <= u <= 1\nminimize -x(1)^2":                                -1,
		"-1 <= u <= 1\nminimize integral(u^3)":                          -1,
		"-3 <= u <= 3\nintegral(u^2) >= 4\nminimize integral(u^2)":      4,
		"control v\n-1 <= u <= 1\n-1 <= v <= 1\nminimize integral(u*v)": -1,
	} {
		model := testmodel.Source(t, integrator+text)
		t.Run(text, func(t *testing.T) {
			each(t, local(), func(t *testing.T, o runtime.Options) {
				o.Steps = 10
				report := methodtest.Solve(t, model, o)
				methodtest.Near(t, "objective", report.Objective, want, 1e-2)
				if !report.Status.Solved() {
					t.Errorf("ended as %s: %s", report.Status, report.Message)
				}
			})
		})
	}
}

// v stays at 0 by symmetry, and any move of u with it would hide the gain. The optimum is u = 1, v = ±0.01.
func TestSymmetricControlLeavesItsSaddle(t *testing.T) {
	model := testmodel.Source(t, integrator+"control v\n-0.01 <= v <= 0.01\nminimize integral(1e5*(u - 1)^2 - (100*v)^2)\nx(1) = 1")
	each(t, []variant{method(runtime.CG), method(runtime.Multiplier)}, func(t *testing.T, o runtime.Options) {
		methodtest.Near(t, "objective", methodtest.Solve(t, model, o).Objective, -1, 1e-5)
	})
}

// A horizon longer than π has a conjugate point, so x = 0 is stationary and no minimum.
func TestConjugatePointIsNotOptimal(t *testing.T) {
	model := testmodel.Source(t, "time t in [0, 4] steps 10\nstate x\ncontrol u\nx' = u\nx(0) = 0\nx(4) = 0\nminimize integral(u^2 - x^2)")
	each(t, certifying(), func(t *testing.T, o runtime.Options) {
		o.MaxIter = 20
		if report := methodtest.Solve(t, model, o); report.Status == runtime.Optimal {
			t.Errorf("optimal with %g", report.Objective)
		}
	})
}

// The start is within feas-tol of the constraint, and far from the optimum u = 1.
func TestConstraintInTinyUnits(t *testing.T) {
	model := testmodel.Source(t, "time t in [0, 1] steps 5\nstate x\ncontrol u\nx' = 1e-7*u\nx(0) = 0\nx(1) >= 1e-7\nminimize integral(u^2)")
	each(t, certifying(), func(t *testing.T, o runtime.Options) {
		report := methodtest.Solve(t, model, o)
		methodtest.Expect(t, report.Result, runtime.Optimal)
		methodtest.Near(t, "objective", report.Objective, 1, 1e-5)
	})
}

// The weight is above the multiplier 2, so the constraint holds: u = 1.
func TestHeavySoftConstraint(t *testing.T) {
	for _, weight := range []string{"100", "1e6", "1e9"} {
		model := testmodel.Source(t, integrator+"-3 <= u <= 3\nminimize integral(u^2)\nx(1) >= 1 soft "+weight)
		t.Run(weight, func(t *testing.T) {
			each(t, local(), func(t *testing.T, o runtime.Options) {
				status, tolerance := runtime.Optimal, 1e-5
				if o.Method == runtime.Projection {
					if status, tolerance = runtime.Feasible, 1e-2; o.Projection.Rule == runtime.Contraction {
						return
					}
				}
				report := methodtest.Solve(t, model, o)
				methodtest.Expect(t, report.Result, status)
				methodtest.Near(t, "objective", report.Objective, 1, tolerance)
			})
		})
	}
}

func TestRunAwayBeforeTheConstraintsHold(t *testing.T) {
	const free = integrator + "state y\ncontrol v\ny' = v\ny(0) = 0\nminimize -x(1) + integral(v^2)\n"
	for text, status := range map[string]runtime.Status{
		"y(1) = 1":         runtime.Unbounded,
		"y(1) = 1\nv <= 0": runtime.Infeasible,
	} {
		model := testmodel.Source(t, free+text)
		t.Run(text, func(t *testing.T) {
			each(t, []variant{method(runtime.CG), method(runtime.Multiplier)}, func(t *testing.T, o runtime.Options) {
				methodtest.Expect(t, methodtest.Solve(t, model, o).Result, status)
			})
		})
	}
}
