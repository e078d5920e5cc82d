package multiplier_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

const example = "papers/speed_limit_discrete"

func TestReachesTheReferences(t *testing.T) {
	for _, name := range append(testmodel.Names(t, "papers"),
		"field/bryson_denham", "field/hanging_chain", "field/steering", "field/crane", "field/waypoints", "users/time_in_dynamics") {
		t.Run(name, func(t *testing.T) {
			report := methodtest.Reach(t, name, runtime.Options{Method: runtime.Multiplier}, runtime.Optimal, 1e-5)
			if report.Violation >= 1e-6 {
				t.Errorf("violation %g", report.Violation)
			}
		})
	}
}

func TestSixDigitsInEightIterations(t *testing.T) {
	report := methodtest.Solve(t, testmodel.Case(t, example), runtime.Options{Method: runtime.Multiplier, MaxIter: 8})
	methodtest.Near(t, "objective", report.Objective, testmodel.Reference(t, example).Objective, 5e-7)
}

// The first-order conditions of the paper's example are written out here from its equations.
func TestFixedPenaltyFindsTheMultipliers(t *testing.T) {
	options := runtime.Options{Method: runtime.Multiplier, Multiplier: runtime.MultiplierOptions{Growth: 1}}
	report := methodtest.Reach(t, example, options, runtime.Optimal, 1e-6)
	const n, dt = 100, 0.01
	a := math.Exp(-dt)
	x1, x2, u, mu := report.States[0].Values, report.States[1].Values, report.Controls[0].Values, report.Constraints[0].Multipliers
	p1, p2 := 0.0, mu[n]
	for k := n - 1; k >= 0; k-- {
		methodtest.Near(t, "∂H/∂u", (0.01*dt*u[k]-(1-dt-a)*p1+(1-a)*p2)/dt, 0, 1e-6)
		p1, p2 = p1+2*dt*x1[k], (1-a)*p1+a*p2+2*dt*x2[k]+mu[k]
		g := x2[k] - 8*(float64(k)/n-0.5)*(float64(k)/n-0.5) + 0.5
		if mu[k] < 0 || g > 1e-6 || math.Abs(mu[k]*g) > 1e-7 {
			t.Errorf("node %d has g = %g and μ = %g", k, g, mu[k])
		}
	}
}

func TestInnerSolversSayWhereTheyRan(t *testing.T) {
	for _, inner := range []runtime.Method{runtime.Gradient, runtime.CG, runtime.LBFGS} {
		for _, options := range []runtime.Options{
			{Method: inner}, {Method: runtime.Multiplier, Multiplier: runtime.MultiplierOptions{Inner: inner}},
		} {
			report := methodtest.Reach(t, "users/time_in_dynamics", options, runtime.Optimal, 1e-5)
			if report.Method != runtime.Multiplier || !strings.Contains(report.Message, string(inner)+" ran inside") {
				t.Errorf("%s reports the method %s and %q", inner, report.Method, report.Message)
			}
		}
	}
}

func TestEveryKindOfConstraint(t *testing.T) {
	const head = "time t in [0, 2] steps 8\nstate x\ncontrol u\nx' = u\nminimize integral(u^2)\n"
	for text, want := range map[string]float64{
		"x(0) = 0\nx(2) = 2":                               2,
		"x(0) = 0\nx(1) >= 2":                              4,
		"x(0) = 0\nx >= 2 for t in [1, 2]":                 4,
		"x(2) = x(0) + 4":                                  8,
		"x(0) = 0\nu + 0*x = 3 - 0*t":                      18,
		"x(0) = 0\nintegral(u) = 1":                        0.5,
		"x(0) = 0\nu^2 >= 1":                               2,
		"x(0) = 0\nu - prev(u, 0) >= 1":                    0.25 * (1 + 4 + 9 + 16 + 25 + 36 + 49 + 64),
		"x(0) = 0\nu >= 3 soft 2":                          10,
		"x(0) = 0\nx(2) >= 9 soft 1e6\nx(2) <= 2 soft 2e6": 7e6 + 2,
		"x(0) = 0\nx(2) = 2 soft 100":                      2,
		"x(0) = 0\nx(2) = -2 soft 1":                       1.5,
		"x(0) = 0\n1e-3*x(2) + 1e-3*x(2)^3 = 1e-2":         2,
	} {
		t.Run(text, func(t *testing.T) {
			report := methodtest.Solve(t, testmodel.Source(t, head+text), runtime.Options{Method: runtime.Multiplier})
			methodtest.Expect(t, report.Result, runtime.Optimal)
			methodtest.Near(t, "objective", report.Objective, want, 1e-5)
		})
	}
}

// Rest to rest over a distance d in unit time costs 12·d²·N²/(N² - 1), whatever the units.
func TestUnitsNeedNoTuning(t *testing.T) {
	for _, c := range []struct{ cost, distance, gain float64 }{
		{1e8, 1, 1}, {1e-8, 1, 1}, {1, 1e4, 1}, {1e6, 1e-3, 1}, {1, 1, 1e4}, {1, 1, 1e-4}, {1e-6, 1e3, 1e-2},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			model := testmodel.Source(t, fmt.Sprintf(`
time t in [0, 1] steps 10
state x, v
control u
x' = v
v' = %g*u
x(0) = 0
v(0) = 0
x(1) = %g
v(1) = 0
minimize %g*integral(u^2)`, c.gain, c.distance, c.cost))
			report := methodtest.Solve(t, model, runtime.Options{Method: runtime.Multiplier})
			methodtest.Expect(t, report.Result, runtime.Optimal)
			d := c.distance / c.gain
			methodtest.Near(t, "ratio to the optimum", report.Objective/(c.cost*12*d*d*100/99), 1, 1e-5)
		})
	}
}

func TestUnboundedAlongTheConstraints(t *testing.T) {
	const head = "time t in [0, 1] steps 4\nstate x, y\ncontrol u, v\nx' = u\ny' = v\nx(0) = 0\ny(0) = 0\n"
	for _, text := range []string{"x(1) = y(1)\nmaximize x(1)", "x(1) >= 1\nmaximize x(1) - integral(v^2)"} {
		t.Run(text, func(t *testing.T) {
			report := methodtest.Solve(t, testmodel.Source(t, head+text), runtime.Options{Method: runtime.Multiplier})
			methodtest.Expect(t, report.Result, runtime.Unbounded)
		})
	}
}

// The augmented Lagrangian has no minimum here until the penalty outweighs the objective.
func TestWeakPenaltyIsRaised(t *testing.T) {
	model := testmodel.Source(t, "time t in [0, 1] steps 4\nstate x\ncontrol u\nx' = u\nx(0) = 0\nx(1) <= 2\nx(1) >= -1\nmaximize x(1)^2 - integral(u^2)/2\nguess u = 1")
	report := methodtest.Solve(t, model, runtime.Options{Method: runtime.Multiplier, Multiplier: runtime.MultiplierOptions{Penalty: 1e-3}})
	methodtest.Expect(t, report.Result, runtime.Optimal)
	methodtest.Near(t, "objective", report.Objective, 2, 1e-5)
}
