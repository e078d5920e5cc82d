package engine_test

import (
	"math"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

// Over a long horizon, the regulator of x(k+1) = x + u with the cost x² + u² is u = -x/φ.
const integrator = `time k in 0..40
state x
control u
data now = 1
x(k+1) = x + u
x(0) = now
minimize sum(x^2 + u^2 over k)
`

func splitSolver(t *testing.T, text string) *engine.Solver {
	t.Helper()
	return methodtest.New(t, testmodel.Source(t, text), runtime.Options{RealTime: 1})
}

func TestFeedbackIsTheRegulatorOfALinearPlant(t *testing.T) {
	for name, text := range map[string]string{"free": integrator, "bounded": integrator + "-2 <= u <= 2\n"} {
		solver, x := splitSolver(t, text), 1.0
		period := func() {
			if err := solver.Prepare(t.Context()); err != nil {
				t.Fatal(err)
			}
			solver.Data()[0] = x
			u, err := solver.Feedback()
			if err != nil || math.Abs(u[0]+x/math.Phi) > 1e-4 {
				t.Fatalf("%s: the control at %g is %v, want %g; %v", name, x, u, -x/math.Phi, err)
			}
			x += u[0] + 0.3*math.Sin(40*x) // a disturbance that the plan does not expect
			if err := solver.Advance(1); err != nil {
				t.Fatal(err)
			}
		}
		if allocations := testing.AllocsPerRun(20, period); allocations != 0 {
			t.Errorf("%s: a period allocates %v times", name, allocations)
		}
	}
}

func TestSolveFinishesAPreparedStep(t *testing.T) {
	solver := splitSolver(t, integrator)
	if err := solver.Prepare(t.Context()); err != nil {
		t.Fatal(err)
	}
	solver.Data()[0] = -3
	// Newton's step is exact here, and the cost is φ·x².
	if result := methodtest.Run(t, solver); !result.Usable || math.Abs(result.Objective-9*math.Phi) > 1e-9 {
		t.Errorf("%s at %v, want %v", result.Status, result.Objective, 9*math.Phi)
	}
}

func TestFeedbackKeepsTheBoundsAndRefusesMisuse(t *testing.T) {
	solver := splitSolver(t, integrator+"-2 <= u <= 2\n")
	wantError := func(part string, err error) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
	feedback := func() error { _, err := solver.Feedback(); return err }
	wantError("no step is prepared", feedback())
	if err := solver.Prepare(t.Context()); err != nil {
		t.Fatal(err)
	}
	solver.Data()[0] = math.NaN()
	wantError("now is NaN", feedback())
	solver.Data()[0] = 100
	if u, err := solver.Feedback(); err != nil || u[0] != -2 {
		t.Errorf("far away the control is %v, want its bound; %v", u, err)
	}
	if err := solver.Advance(1); err != nil {
		t.Fatal(err)
	}
	wantError("no step is prepared", feedback())

	wantError("real-time", methodtest.New(t, testmodel.Source(t, integrator), runtime.Options{}).Prepare(t.Context()))
	wantError("infeasible", splitSolver(t, integrator+"-2 <= u <= 2\nx(40) >= 100\n").Prepare(t.Context()))
}

// The control follows the samples, so x ends at their mean.
func TestSamplesCountAsChangedOnlyWhenTheyAre(t *testing.T) {
	solver := methodtest.New(t, testmodel.Source(t, "time t in [0, 1]\nstate x\ncontrol u\ndata y(t) = 0\nx' = u\nx(0) = 0\n"+
		"minimize integral((u - y)^2)\n"), runtime.Options{})
	values := []float64{2, 2}
	if err := solver.SetSamples(0, []float64{0, 0.5}, values); err != nil {
		t.Fatal(err)
	}
	for _, want := range []float64{2, 3} {
		methodtest.Run(t, solver)
		if err := solver.Step([]float64{0}, []float64{0}, []float64{1}, nil, 0.1); err != nil {
			t.Fatal(err)
		}
		if _, err := solver.Gain(); err != nil || math.Abs(solver.State(solver.Steps())[0]-want) > 1e-6 {
			t.Errorf("x ends at %v, want %v; %v", solver.State(solver.Steps()), want, err)
		}
		values[1] = 4
	}
}

// Refining a grid and sharpening a kink solve again from a warm start, and the first solve must see those through.
func TestTheFirstRealTimeSolveIsAFullOne(t *testing.T) {
	const plant = "\nstate x\ncontrol u\nx(0) = 1\n"
	for name, c := range map[string]struct {
		text string
		want float64
	}{
		"an accuracy": {"time t in [0, 1]" + plant + "x' = u\nminimize integral(x^2 + u^2)\n", math.Tanh(1)},
		// Neither way gains more than it costs, so the optimum is on the kink.
		"a kink": {"time t in [0, 1] steps 10" + plant + "x' = max(u, 0) + 3*min(u, 0)\nminimize integral((u + 2)^2) - 2*x(1)\n", 2},
	} {
		solver := methodtest.New(t, testmodel.Source(t, c.text), runtime.Options{RealTime: 1, KeepGrid: true})
		if first := methodtest.Run(t, solver); first.Status != runtime.Optimal || math.Abs(first.Objective-c.want) > 1e-5 {
			t.Errorf("%s: %s at %v, want %v", name, first.Status, first.Objective, c.want)
		}
		if next := methodtest.Run(t, solver); !next.Usable || next.Iterations != 1 {
			t.Errorf("%s: then %d iterations, and %s", name, next.Iterations, next.Message)
		}
	}
}
