package verify

import (
	"math"
	"slices"
	"testing"

	"github.com/ocpc/ocpc/runtime/internal/check"
	"github.com/ocpc/ocpc/runtime/internal/grid"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
)

func prepared(t *testing.T, model *kernel.Model) *nlp.Problem {
	t.Helper()
	source := grid.NewSource(model, model.Steps)
	p, err := source.Lay(grid.PlanOf(source.Base), nil)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// guessed returns the trajectory of a model's guess, in place of a solution.
func guessed(t *testing.T, text string) (*nlp.Problem, *nlp.Solution) {
	t.Helper()
	p := prepared(t, testmodel.Source(t, text))
	e, solution := nlp.NewEvaluator(p), p.NewSolution()
	e.Guess(solution.Point)
	e.Rollout(solution.Point)
	return p, solution
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g", what, got, want)
	}
}

func TestErrorsMatchTheClosedForm(t *testing.T) {
	accuracy := Run(guessed(t, "time t in [0, 1] steps 4\nstate x\nx' = x\nx(0) = 1\nminimize 3*x(1)"))
	const h = 0.25
	want := math.E - math.Pow(1+h+h*h/2+h*h*h/6+h*h*h*h/24, 4)
	near(t, "the state's error", accuracy.StateError, want, 1e-3*want)
	near(t, "the objective's error", accuracy.ObjectiveError, 3*want, 3e-3*want)
	if accuracy.State != "x" || accuracy.Advice != "" || accuracy.Restarted || accuracy.Violation != 0 {
		t.Errorf("got %+v", accuracy)
	}
}

func TestStiffModelGetsAdvice(t *testing.T) {
	// At h·rate = 2.7 the integrator is just stable, and leaves 0.879 a step where 0.067 is right.
	const stiff = "time t in [0, 1] steps 10\nstate x\nx' = -27*x\nx(0) = 1\nminimize "
	for objective, want := range map[string]string{
		"x(1)":          "the integration is too coarse, and x is off by 0.812: set option substeps = 8, or raise steps to 80",
		"sum(x over t)": "the integration is too coarse, and x is off by 0.812: set option substeps = 8",
	} {
		if got := Run(guessed(t, stiff+objective)).Advice; got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestViolationBetweenNodes(t *testing.T) {
	// x is 4·t·(1 - t): 0 at both nodes, and 1 half way.
	const throw = "time t in [0, 2] steps 2\nstate x, v\ncontrol u\nx' = v\nv' = u\nx(0) = 0\nv(0) = 4\nguess u = if(t < 0.9, -8, 8)\nminimize integral(u^2)\n"
	accuracy := Run(guessed(t, throw+"ceiling: 2*x <= 0.5"))
	near(t, "the violation", accuracy.Violation, 1.5, 1e-12)
	near(t, "its time", accuracy.Time, 0.5, 1e-12)
	if want := "ceiling (line 10) is broken by 1.5 between the nodes, at t = 0.5: raise steps above 2"; accuracy.Advice != want {
		t.Errorf("got  %s\nwant %s", accuracy.Advice, want)
	}
	for _, harmless := range []string{"x <= 0.25 soft 1", "x <= 0.25 for t in [1, 2]", "x(1) <= 0.25", "x - prev(x, 0) <= 0.25", "x >= -1"} {
		if accuracy := Run(guessed(t, throw+harmless)); accuracy.Violation > 1e-12 || accuracy.Advice != "" {
			t.Errorf("%s: got %+v", harmless, accuracy)
		}
	}
}

func TestUnstableModelIsNoAlarm(t *testing.T) {
	// The exact solution x = sin(t) is unstable, by a factor of exp(60) over the horizon.
	p := prepared(t, testmodel.Source(t, "time t in [0, 60] steps 600\nstate x\nx' = x + cos(t) - sin(t)\nx(0) = 0\nguess x = sin(t)\nminimize integral(x^2)"))
	solution := p.NewSolution()
	nlp.NewEvaluator(p).Guess(solution.Point)
	if accuracy := Run(p, solution); !accuracy.Restarted || accuracy.Advice != "" || accuracy.StateError > 1e-6 {
		t.Errorf("got %+v", accuracy)
	}
}

func TestNothingToVerify(t *testing.T) {
	for _, text := range []string{
		"time k in 0..3\nstate x\nx(k+1) = 2*x\nx(0) = 1\nminimize x(3)",
		"time t in [0, 1] steps 3\nstate x\nx' = log(-x)\nx(0) = 1\nminimize x(1)",
	} {
		if accuracy := Run(guessed(t, text)); accuracy != nil {
			t.Errorf("got %+v for\n%s", accuracy, text)
		}
	}
}

func TestSubdivideEqualsSubsteps(t *testing.T) {
	const text = `time t in [0, T] steps 5
state x, v
control u
param T, k
x' = v*cos(t)
v' = u - k*sin(x)
x(0) = 1
v(0) free
u*x - prev(u, 0) <= 1
integral(x*v) + sum(u^2 over t) <= 2
guess u = t
guess k = 2
minimize integral(x^2*u) + sum((x - prev(v, 1))^2 over t)
option substeps = `
	divided := prepared(t, Subdivide(testmodel.Source(t, text+"2"), 3))
	generated := prepared(t, testmodel.Source(t, text+"6"))
	var results [2][]float64
	for i, p := range []*nlp.Problem{divided, generated} {
		e, point := nlp.NewEvaluator(p), p.NewPoint()
		e.Guess(point)
		cost := e.Rollout(point)
		results[i] = slices.Concat(point, []float64{cost})
	}
	for i := range results[0] {
		near(t, "a value", results[0][i], results[1][i], 1e-12)
	}
	if report, err := check.Run(divided); err != nil || !report.OK() {
		t.Errorf("%v\n%s", err, report)
	}
}
