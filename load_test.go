package ocpc_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ocpc/ocpc"
	"github.com/ocpc/ocpc/runtime"
)

func ExampleParse() {
	solver, err := ocpc.Parse("reach.ocp", `
		time t in [0, 1] steps 2
		state x
		control u
		data goal = 1
		x' = u
		x(0) = 0
		minimize integral(u^2) + (x(1) - goal)^2`, runtime.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := solver.Set("goal", 4); err != nil {
		log.Fatal(err)
	}
	result, err := solver.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	x, err := solver.Get("x")
	fmt.Printf("%s %.3g %.3g %v\n", result.Status, result.Objective, x, err)
	// Output: optimal 8 [0 1 2] <nil>
}

// The controls are the prices, and the objective minus the integral of their squares.
const trade = `
time t in [0, 4] steps 4
state x[2]
control u[2]
param p
data gain = [1, 0; 0, 1]
data price(t) = [1, 2]
let income = price[1]*u[1] + price[2]*u[2]
let twice = 2*p
x' = gain*u
x(0) = 0
minimize integral(sumsq(u) - 2*income) + (twice - 6)^2
`

func parse(t *testing.T, text string, options runtime.Options) *ocpc.Solver {
	t.Helper()
	solver, err := ocpc.Parse("model.ocp", text, options)
	if err != nil {
		t.Fatal(err)
	}
	return solver
}

func solve(t *testing.T, solver *ocpc.Solver, before ...error) runtime.Result {
	t.Helper()
	result, err := solver.Solve(t.Context())
	if err = errors.Join(append(before, err)...); err != nil || !result.Usable {
		t.Fatalf("%+v, %v", result, err)
	}
	return result
}

func expect(t *testing.T, want ...float64) func([]float64, error) {
	return func(got []float64, err error) {
		t.Helper()
		if err != nil || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
}

func TestEveryNameCanBeRead(t *testing.T) {
	solver := parse(t, trade, runtime.Options{})
	solve(t, solver, solver.Set("gain", 1, 1, 0, 1))
	for name, want := range map[string][]float64{
		"t": {0, 1, 2, 3, 4}, "x": {0, 0, 3, 2, 6, 4, 9, 6, 12, 8}, "u[2]": {2, 2, 2, 2}, "end(u)[1]": {1, 1, 1, 1}, "costate(x)[1]": {0, 0, 0, 0, 0},
		"p": {3}, "twice": {6}, "income": {5, 5, 5, 5}, "gain": {1, 1, 0, 1}, "gain[1,2]": {1}, "price[2]": {2, 2, 2, 2, 2},
	} {
		t.Run(name, func(t *testing.T) { expect(t, want...)(solver.Get(name)) })
	}
	expect(t, 6, 4)(solver.At("x", 2))
	expect(t, 0, 0, 0, 0)(solver.Gain())
	expect(t, 2.5, 2)(solver.Step([]float64{1, 1}, []float64{1, 2}, 0.5))
}

func TestSeries(t *testing.T) {
	solver := parse(t, trade, runtime.Options{})
	solve(t, solver, solver.Set("price", 3, 4))
	expect(t, 3, 4)(solver.At("u", 3))
	expect(t, -24, -32)(solver.Sensitivity("price"))

	solve(t, solver, solver.Set("price", 1, 10, 2, 20, 3, 30, 4, 40), solver.Advance(1))
	expect(t, 2, 20, 3, 30, 4, 40, 4, 40)(solver.Get("u"))

	solve(t, solver, solver.SetSamples("price[1]", []float64{0, 2, 5}, []float64{7, 8, 9}))
	expect(t, 7, 8, 8, 8)(solver.Get("u[1]"))
	expect(t, -14, -48, 0)(solver.Sensitivity("price[1]"))
	solve(t, solver, solver.Advance(2))
	expect(t, 8, 8, 9, 9)(solver.Get("u[1]"))

	solver.Reset()
	solve(t, solver, solver.Advance(1))
	expect(t, 1, 1, 1, 1)(solver.Get("u[1]"))
}

func TestAStepInTwoParts(t *testing.T) {
	solver := parse(t, "time t in [0, 1] steps 4\nstate x\ncontrol u\ndata start = 0\nx' = u\nx(0) = start\nminimize integral(u^2) + x(1)^2", runtime.Options{RealTime: 1})
	if err := errors.Join(solver.Prepare(t.Context()), solver.Set("start", 3)); err != nil {
		t.Fatal(err)
	}
	expect(t, -1.5)(solver.Feedback())
}

func TestOptionsThatNeedOtherKernels(t *testing.T) {
	const lq = "time t in [0, 1] steps 4\nstate x\ncontrol u\nx' = u\nx(0) = 1\nminimize integral(x^2 + u^2)"
	expect(t, math.Tanh(1))([]float64{solve(t, parse(t, lq, runtime.Options{Accuracy: 1e-7})).Objective}, nil)
	// x is 1 - t up to 1, and then falls by a half more.
	delayed := parse(t, "time t in [0, 2] steps 4\nstate x\ncontrol u\nx' = -x(t - 1)\nx = 1 for t in [-1, 0]\nx(0) = 1\nminimize integral(u^2) + x(2)", runtime.Options{Steps: 100})
	expect(t, -0.5)([]float64{solve(t, delayed).Objective}, nil)
}

func TestMistakes(t *testing.T) {
	if _, err := ocpc.Load("none.ocp", runtime.Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Error(err)
	}
	if _, err := ocpc.Parse("mine.ocp", trade+"x <= y", runtime.Options{}); err == nil || !strings.HasPrefix(err.Error(), "mine.ocp:13:6: ") {
		t.Error(err)
	}
	solver := parse(t, trade+"const spare = 1", runtime.Options{})
	if len(solver.Warnings) != 1 || !strings.Contains(solver.Warnings[0], "spare") {
		t.Errorf("the warnings are %q", solver.Warnings)
	}
	second := func(_ []float64, err error) error { return err }
	for want, err := range map[string]error{
		"did you mean price?":    solver.Set("prize", 1, 2),
		"model's param":          solver.Set("p", 1),
		"gain[1,1] to gain[2,2]": solver.Set("gain[3,1]", 1),
		"needs 4":                solver.Set("gain", 1),
		"needs 2 for each node":  solver.Set("price", 1, 2, 3),
		"takes no times":         solver.SetSamples("gain", nil, []float64{1, 2, 3, 4}),
		"solve first":            second(solver.Get("x")),
		"did you mean income?":   second(solver.Get("incom")),
		"nodes 0 to 3":           second(solver.At("u", 4)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	expect(t, -20)([]float64{solve(t, solver).Objective}, nil)
}
