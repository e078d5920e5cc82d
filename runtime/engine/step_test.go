package engine_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

// inline returns a solver for a model whose statements are separated by bars.
func inline(t *testing.T, text string, options runtime.Options) *engine.Solver {
	t.Helper()
	solver, err := engine.New(testmodel.Source(t, strings.ReplaceAll(text, " | ", "\n")), options)
	if err != nil {
		t.Fatal(err)
	}
	return solver
}

const scalar = " | state x | control u | x(0) = 0 | minimize integral(u^2 + x^2) | "

func TestStepMatchesClosedForms(t *testing.T) {
	const coarse = "time t in [0, 2] steps 2" + scalar
	decay := func(dt float64) float64 { return 3 - 2*math.Exp(-dt) } // of x' = 3 - x from 1
	for _, c := range []struct {
		name, text string
		params     []float64
		dt, want   float64
	}{
		{"part of a step", coarse + "x' = u - x", nil, 0.01, decay(0.01)},
		{"several steps", coarse + "x' = u - x", nil, 1.7, decay(1.7)},
		{"past the horizon", coarse + "x' = u - x", nil, 5, decay(5)},
		{"no time", coarse + "x' = u - x", nil, 0, 1},
		{"euler", coarse + "x' = u - x | option integrator = euler", nil, 1, decay(1)},
		{"gauss", coarse + "x' = u - x | option integrator = gauss", nil, 1, decay(1)},
		{"linear controls", coarse + "x' = u - x | option controls = linear", nil, 0.4, decay(0.4)},
		{"no steps", "time t in [0, 2]" + scalar + "x' = u - x", nil, 0.9, decay(0.9)},
		{"time", coarse + "x' = u*cos(5*t)", nil, 1.5, 1 + 0.6*math.Sin(7.5)},
		{"series", coarse + "data d(t) = [1, 10] | x' = u*d", nil, 1.5, 1 + 3 + 15},
		{"stiff", coarse + "x' = 1e8*(u - x)", nil, 1, 3},
		{"kink", coarse + "x' = min(u, 4 - x) - abs(u) + 3", nil, 1, 4 - 3*math.Exp(-1)},
		{"algebraic", coarse + "algebraic z | x' = z | 0 = 2*z - 2*(u - x)", nil, 0.8, decay(0.8)},
		{"free time", "time t in [0, T] steps 4 | param T" + scalar + "x' = u - x", []float64{7}, 2, decay(2)},
		{"jump", "time t in [0, 2] steps 2 | phase a in [0, 1] | phase b in [1, 2]" + scalar + "x' = if(a, u, 0) | x(1+) = 2*x(1)", nil, 1.5, 8},
		{"discrete", "time k in 0..5" + scalar + "x(k+1) = 2*x + u + k", nil, 2, 2*(2+3) + 3 + 1},
		{"gear", "time t in [0, 2] steps 2 | state x | control u in 1..4 | x(0) = 0 | x' = u^2 | minimize x(2)", nil, 0.5, 5.5},
	} {
		t.Run(c.name, func(t *testing.T) {
			state := []float64{1}
			if err := inline(t, c.text, runtime.Options{}).Step(state, state, []float64{3}, c.params, c.dt); err != nil {
				t.Fatal(err)
			}
			if math.Abs(state[0]-c.want) > 2e-7*c.want {
				t.Errorf("x = %v, want %v", state[0], c.want)
			}
		})
	}
}

func TestStepNeitherAllocatesNorDisturbs(t *testing.T) {
	for _, integrator := range []string{"rk4", "radau"} {
		solver := inline(t, "time t in [0, 2] steps 8"+scalar+"x' = u - x^3 + 1 | option integrator = "+integrator, runtime.Options{})
		mustSolve(t, solver, runtime.Optimal)
		state, control, planned := []float64{1}, []float64{3}, solver.State(1)[0]
		if count := testing.AllocsPerRun(3, func() { _ = solver.Step(state, state, control, nil, 0.3) }); count != 0 || state[0] == 1 {
			t.Errorf("%s: %v allocations, and x = %v", integrator, count, state[0])
		}
		if _, err := solver.Gain(); err != nil || solver.State(1)[0] != planned || solver.Time(0) != 0 {
			t.Errorf("%s: the solution has changed; %v", integrator, err)
		}
	}
}

func TestStepSaysWhatIsWrong(t *testing.T) {
	for _, c := range []struct {
		text, want string
		u, dt      float64
	}{
		{"time t in [0, 2] steps 2" + scalar + "x' = x^2 + u", "x is not finite just after t = 1", 0, 2},
		{"time t in [0, 2] steps 2" + scalar + "x' = u", "control: u is NaN", math.NaN(), 1},
		{"time t in [0, 2] steps 2" + scalar + "x' = u", "dt: must be a finite number from 0", 0, -1},
		{"time k in 0..2" + scalar + "x(k+1) = u", "dt: must be a whole number in discrete time", 0, 0.5},
		{"time k in 0..2 | state x | control u in 0..1 | x(0) = 0 | x(k+1) = u | minimize x(2)", "control: u must be a whole number from 0 to 1, not 2", 2, 1},
	} {
		state := []float64{1}
		if err := inline(t, c.text, runtime.Options{}).Step(state, state, []float64{c.u}, nil, c.dt); err == nil || err.Error() != c.want || state[0] != 1 {
			t.Errorf("got %v and x = %v, want %s", err, state[0], c.want)
		}
	}
}

func TestUsable(t *testing.T) {
	const text = "time t in [0, 2] steps 8 | state x | control u | data from = 1 | x(0) = 1 | x' = u - sqrt(from*x) | x(2) = 3 | minimize integral(u^4)"
	solver := inline(t, text, runtime.Options{RealTime: 1})
	if !mustSolve(t, solver, runtime.Optimal).Usable || !mustSolve(t, solver, runtime.IterationLimit).Usable {
		t.Error("a solution or a real-time step is not usable")
	}
	solver.Data()[0] = -1
	if result, _ := solver.Solve(t.Context()); result.Usable {
		t.Errorf("a step that ended %s is usable", result.Status)
	}
	if result := mustSolve(t, inline(t, text, runtime.Options{RealTime: 1, MaxIter: 2}), runtime.IterationLimit); result.Usable {
		t.Errorf("a first solve that ran out at a violation of %v is usable", result.Violation)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if result, _ := inline(t, text, runtime.Options{}).Solve(ctx); result.Usable {
		t.Error("a guess that misses the end condition is usable")
	}
}
