package driver_test

import (
	"math"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// model reads statements that " | " separates.
func model(t *testing.T, statements string) *kernel.Model {
	t.Helper()
	return testmodel.Source(t, strings.ReplaceAll(statements, " | ", "\n"))
}

// These begin the models: a point whose speed is the control, and a mass that it pushes.
const (
	point = " | state x | control u | x' = u | "
	mass  = " | state x, v | control u | x' = v | v' = u | "
)

// closedForm is a model whose optimum is known.
type closedForm struct {
	name, statements string
	want             float64
}

func expectOptima(t *testing.T, options runtime.Options, tolerance float64, cases []closedForm) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			report := methodtest.Solve(t, model(t, c.statements), options)
			methodtest.Expect(t, report.Result, runtime.Optimal)
			methodtest.Near(t, "the objective", report.Objective, c.want, tolerance)
		})
	}
}

var timeForms = []closedForm{
	{"an uneven grid", "time t at [0, 0.1, 0.5, 1]" + point + "x(0) = 0 | x(0.1) = 1 | x(1) = 1 | minimize integral(u^2)", 10},
	{"a time between the nodes", "time t in [0, 1] steps 4" + point + "x(0) = 0 | x(0.3) = 1 | x(1) = 0 | minimize integral(u^2)", 1/0.3 + 1/0.7},
	{"an inner time in the objective", "time t in [0, 1] steps 3" + point + "x(0) = 0 | minimize 4*(x(0.5) - 1)^2 + integral(u^2)", 4. / 3},
	{"two times in a constraint", "time t in [0, 1] steps 5" + point + "x(0) = 0 | x(0.75) >= x(0.25) + 1 | minimize integral(u^2)", 2},
	{"a total over a window", "time t in [0, 1] steps 7" + point + "x(0) = 0 | integral(u for t in [0.2, 0.45]) >= 1 | minimize integral(u^2)", 4},
	{"linear controls", "time t in [0, 1] steps 3" + mass + "x(0) = 0 | v(0) = 0 | x(1) = 1 | v(1) = 0 | minimize integral(u^2) | option controls = linear", 12},
	{"the rate of a control", "time t in [0, 1] steps 4" + point + "x(0) = 0 | u(0) = 0 | u(1) = 2 | minimize integral(u'^2)", 4},
	{"the rate of a state", "time t in [0, 1] steps 4" + point + "x(0) = 0 | x' <= 0.5 | minimize integral((u - 1)^2)", 0.25},
	{"an inner time on a free horizon", "time t in [0, T] steps 9 | param T" + point + "x(0) = 0 | x(1) = 0.5 | x(T) = 2 | -1 <= u <= 1 | minimize T", 2.5},
}

func TestAnyTimeAnywhere(t *testing.T) { expectOptima(t, runtime.Options{}, 1e-6, timeForms) }

var phaseForms = []closedForm{
	{"two speeds", "time t in [0, 2] | phase slow in [0, 1] steps 3 | phase fast in [1, 2] steps 3 | state x | control u | " +
		"x' = if(slow, u, 2*u) | x(0) = 0 | x(2) = 5 | minimize integral(u^2)", 5},
	{"a jump", "time t in [0, 2] | phase a in [0, 1] steps 3 | phase b in [1, 2] steps 3" + point +
		"x(0) = 0 | x(1+) = 2*x(1) + 1 | x(2) = 6 | minimize integral(u^2)", 5},
	{"a chosen impulse", "time t in [0, 2] | param kick | phase a in [0, 1] steps 2 | phase b in [1, 2] steps 2" + point +
		"x(0) = 0 | x(1+) = x(1) + kick | x(2) = 3 | minimize integral(u^2) + kick^2", 3},
	{"a free boundary", "time t in [0, T] | param s, T | phase land in [0, s] steps 4 | phase water in [s, T] steps 4 | state x, y | control heading | " +
		"let speed = if(land, 4, 3) | x' = speed*cos(heading) | y' = speed*sin(heading) | x(0) = 0 | y(0) = 0 | x(s) = 3 | x(T) = 7 | y(T) = 7 | " +
		"minimize T | guess s = 1 | guess T = 3", 5./4 + 5./3},
	{"a phase that vanishes", "time t in [0, 1] | param s | phase dear in [0, s] steps 3 | phase cheap in [s, 1] steps 3" + point +
		"x(0) = 0 | x(1) = 1 | minimize integral(u^2 + if(dear, 5, 0)) | guess s = 0.5", 1},
}

func TestPhases(t *testing.T) { expectOptima(t, runtime.Options{}, 1e-6, phaseForms) }

var delayForms = []closedForm{
	{"a dead time", "time t in [0, 3] steps 6 | state x | control u | x' = u(t - 1) | u = 0.5 for t in [-1, 0] | x(0) = 0 | x(3) = 2.5 | minimize integral(u^2)", 2},
	{"one that is no whole step", "time t in [0, 2] steps 4 | data d = 0.7 | state x | param p | x' = x(t - d) | x = 1 for t in [-d, 0] | x(0) = 1 | " +
		"minimize (p - 1)^2 + x(1)", 2 + 0.3*0.3/2},
	{"the method of steps", "time t in [0, 3] steps 30 | state x | x' = -x(t - 1) | x = 1 for t in [-1, 0] | x(0) = 1 | minimize x(3)", -1. / 6},
	{"a past in two parts", "time t in [0, 2] steps 4 | state x | control u | x' = u(t - 2) | u = 1 for t in [-2, -1] | u = 3*t for t in [-1, 0] | x(0) = 0 | " +
		"minimize x(2) + integral(u^2)", -0.5},
	{"in discrete time", "time k in 0..6 | data d = 2 | state x | control u | x(k+1) = x + u(k - d) | u = k for k in -d..-1 | x(0) = 0 | x(6) = 5 | " +
		"minimize sum(u^2 over k)", 16},
}

func TestDelays(t *testing.T) { expectOptima(t, runtime.Options{}, 1e-3, delayForms) }

func TestTablesOfTwoVariables(t *testing.T) {
	// A bilinear function is its own interpolant, of either kind.
	const table = "time k in 0..1 | state x | control a, b | x(k+1) = x | x(0) = 0 | const xs = [0, 1, 2.5, 3, 4, 6] | const ys = [-1, 0, 0.5, 2, 3] | "
	const values, cost = " Z = [[xs[i]*ys[j] + xs[i] for j in 1..5] for i in 1..6] | ", "(xs, ys, Z, a, b) + (a - 3)^2 + (b - 2)^2 over k)"
	cases := []closedForm{{"a minimum on a knot", table + "const Z = [[abs(xs[i] - 2.5) + 2*abs(ys[j] - 0.5) for j in 1..5] for i in 1..6] | " +
		"minimize sum(3*interp" + cost, 0.25 + 2.25}}
	for _, kind := range []string{"const", "data"} {
		for _, function := range []string{"interp", "spline"} {
			// a·b + a + (a - 3)² + (b - 2)² is least at a = 2, b = 1.
			cases = append(cases, closedForm{kind + " " + function, table + kind + values + "minimize sum(" + function + cost, 6})
		}
	}
	expectOptima(t, runtime.Options{}, 1e-6, cases)
}

func TestStiffAndAlgebraic(t *testing.T) {
	const decay = " | state x | x' = -1e6*(x - cos(t)) - sin(t) | x(0) = 1 | minimize x(1)"
	expectOptima(t, runtime.Options{}, 2e-5, []closedForm{
		{"noticed on a fixed grid", "time t in [0, 1] steps 20" + decay, math.Cos(1)},
		{"noticed under an accuracy", "time t in [0, 1]" + decay, math.Cos(1)},
		{"implicit Euler", "time t in [0, 1] steps 4 | state x | x' = -4*x | x(0) = 1 | minimize x(1) | option integrator = implicit_euler", 1. / 16},
		{"Gauss", "time t in [0, 1] steps 10 | state x | x' = -x^2 | x(0) = 1 | minimize x(1) | option integrator = gauss", 0.5},
		{"a fast lag", "time t in [0, 1] | state x, y | control u | x' = y | y' = 1e7*(u - y) | x(0) = 1 | y(0) = 0 | minimize integral(x^2 + u^2)", math.Tanh(1)},
		{"a cubic equation", "time t in [0, 1] steps 5 | state x | control u | algebraic z | x' = z | z^3 + z = u | x(0) = 0 | x(1) = 1 | minimize integral(u^2)", 4},
		{"a resistor network", "time t in [0, 1] | state q | control u | algebraic i, e | q' = i | e = 2*i | i = (u - e)/2 | q(0) = 1 | " +
			"minimize integral(q^2 + u^2/16)", math.Tanh(1)},
	})
}

func TestThePapersMethodsTakeTheNewForms(t *testing.T) {
	for _, method := range []runtime.Method{runtime.LBFGS, runtime.CG, runtime.Gradient, runtime.Multiplier} {
		for _, c := range append(timeForms[:7:7], phaseForms[0], phaseForms[1], delayForms[0], delayForms[4]) {
			t.Run(string(method)+"/"+c.name, func(t *testing.T) {
				report := methodtest.Solve(t, model(t, c.statements), runtime.Options{Method: method})
				methodtest.Expect(t, report.Result, runtime.Optimal)
				methodtest.Near(t, "the objective", report.Objective, c.want, 1e-4)
			})
		}
	}
}

func TestTheIntegratorsErrorIsNoOptimum(t *testing.T) {
	// One step of RK4 turns a fast decay into growth. The true x(1) is at most 1.
	report := methodtest.Solve(t, model(t, "time t in [0, 1] steps 2 | state x | control u | x' = -u*x | x(0) = 1 | 0 <= u <= 20 | maximize x(1) | "+
		"guess u = 15 | option integrator = rk4"), runtime.Options{})
	if report.Status.Solved() && report.Objective > 1.001 {
		t.Errorf("%s at %g", report.Status, report.Objective)
	}
}

func TestLaterSolvesDoNotAllocate(t *testing.T) {
	for name, statements := range map[string]string{
		"a kept grid": "time t in [0, 1]" + point + "x(0) = 1 | minimize integral(x^2 + u^2)",
		"implicit":    "time t in [0, 1] steps 5 | state x | control u | x' = u - 1e4*x^3 | x(0) = 1 | minimize integral(x^2 + u^2) | option integrator = radau",
		"kinks":       "time t in [0, 2] steps 20 | state x | control u | x' = u - 0.3*abs(u) | x(0) = 1 | minimize integral(x^2 + 0.5*abs(u) + 0.1*u^2)",
		"phases":      phaseForms[1].statements,
		"a long delay": "time t in [0, 2] steps 40 | data d = 0.8 | state x | control u | x' = u - x(t - d) | x = 1 for t in [-d, 0] | x(0) = 1 | " +
			"minimize integral(x^2 + u^2)",
		"a delay":  delayForms[0].statements,
		"integers": "time k in 0..6 | state x | control on in 0..1 | x(k+1) = x + on - 0.4 | x(0) = 0 | minimize sum(x^2 over k) + 0.1*switches(on)",
	} {
		solver := methodtest.New(t, model(t, statements), runtime.Options{KeepGrid: true})
		again := func() {
			if result := methodtest.Run(t, solver); !result.Status.Solved() {
				t.Fatalf("%s: %s", name, result.Message)
			} else if err := solver.Advance(0); err != nil {
				t.Fatal(err)
			}
		}
		if again(); testing.AllocsPerRun(3, again) > 0 {
			t.Errorf("%s allocates", name)
		}
	}
}

func TestAdvanceKeepsThePast(t *testing.T) {
	for name, time := range map[string]string{"whole steps": "time t in [0, 1] steps 10", "parts of steps": "time t in [0, 1] steps 7"} {
		// x = exp(t) solves this, so the mean of x(t - 0.3) over the first tenth is known wherever the horizon starts.
		m := model(t, time+" | data now = 1 | state x | x' = exp(0.3)*x(t - 0.3) | x = exp(t) for t in [-0.3, 0] | x(0) = now | minimize x(1)")
		solver, now := methodtest.New(t, m, runtime.Options{}), []float64{1}
		solver.Bind([][]float64{now}, nil)
		for step := range 12 {
			now[0] = math.Exp(0.1 * float64(step))
			methodtest.Near(t, name, methodtest.Run(t, solver).Objective, math.E*now[0], 2e-3)
			if err := solver.Advance(0.1); err != nil {
				t.Fatal(err)
			}
		}
	}
}
