package engine_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

// follower's optimal control is its two series summed, within the limits.
const follower = `
time t in [0, 4] steps 4
state x
control u
data start = 0
data least = -100
data most = 100
data listed(t) = [1, 2, 3, 4, 5]
data formula(t) = 10*t
x' = u
x(0) = start
least <= u <= most
x <= 1000
minimize integral((u - listed - formula)^2)
`

func wantClose(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*max(1, math.Abs(b)) }) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func mustSolve(t *testing.T, solver *engine.Solver, want runtime.Status) runtime.Result {
	t.Helper()
	result, err := solver.Solve(t.Context())
	if err != nil || result.Status != want {
		t.Fatalf("%s, %v; want %s", result.Status, err, want)
	}
	return result
}

func mustAdvance(t *testing.T, solver *engine.Solver, dt float64) {
	t.Helper()
	if err := solver.Advance(dt); err != nil {
		t.Fatal(err)
	}
}

func TestAdvanceMovesSeriesAndClock(t *testing.T) {
	solver := afterSolve(t, testmodel.Source(t, follower), runtime.Options{})
	for range 15 {
		mustAdvance(t, solver, 0.1)
	}
	wantClose(t, "the list", solver.Series(0), 2, 3, 4, 5, 5)
	wantClose(t, "the formula", solver.Series(1), 15, 25, 35, 45, 55)
	mustSolve(t, solver, runtime.Optimal)
	wantClose(t, "the time and first control", []float64{solver.Time(0), solver.Control(0)[0]}, 1.5, 17)

	// A new forecast for the last node must not lose the half step already gone.
	solver.Series(0)[4] = 9
	mustAdvance(t, solver, 0.5)
	wantClose(t, "the edited list", solver.Series(0), 3, 4, 5, 9, 9)

	if err := solver.SetSeries(1, []float64{7, 8, 9, 10}); err != nil {
		t.Fatal(err)
	}
	mustAdvance(t, solver, 1)
	wantClose(t, "the replaced formula", solver.Series(1), 8, 9, 10, 10, 10)
}

func TestAdvanceShortensAFreeHorizon(t *testing.T) {
	solver := afterSolve(t, testmodel.Source(t, `
		time t in [0, T] steps 10
		state x
		control u
		param T
		x' = u
		x(0) = 0
		x(T) = 3
		-1 <= u <= 1
		minimize T`), runtime.Options{})
	mustAdvance(t, solver, 1)
	wantClose(t, "T, the last time and the ends", []float64{solver.Params()[0], solver.Time(10), solver.State(0)[0], solver.State(10)[0]}, 2, 3, 1, 3)
}

func TestBadDataNameTheirFieldAndLeaveTheSolverUsable(t *testing.T) {
	solver := afterSolve(t, testmodel.Source(t, follower), runtime.Options{})
	wantField := func(err error, field string) {
		t.Helper()
		if bad, is := errors.AsType[*runtime.DataError](err); !is || bad.Field != field {
			t.Errorf("the error is %v, want one in %s", err, field)
		}
	}
	for _, test := range []struct {
		value *float64
		bad   float64
		field string
	}{
		{&solver.Data()[0], math.NaN(), "start"},
		{&solver.Data()[0], math.Inf(1), "start"},
		{&solver.Data()[1], 200, "least, most"},
		{&solver.Series(0)[2], math.NaN(), "listed"},
	} {
		good := *test.value
		*test.value = test.bad
		_, err := solver.Solve(t.Context())
		wantField(err, test.field)
		*test.value = good
		mustSolve(t, solver, runtime.Optimal)
		wantClose(t, "the last control", solver.Control(3), 34)
	}
	wantField(solver.SetSeries(0, []float64{1, 2}), "listed")
}

func TestAFailedSolveDoesNotPoisonTheNext(t *testing.T) {
	solver := afterSolve(t, testmodel.Source(t, follower), runtime.Options{})
	solver.Data()[0] = 5000
	mustSolve(t, solver, runtime.Infeasible)
	solver.Data()[0] = 0
	mustSolve(t, solver, runtime.Optimal)
	wantClose(t, "the last state", solver.State(4), 70)
}

func TestResetIsBitIdenticalToNew(t *testing.T) {
	model := testmodel.Case(t, "field/heat_pump")
	for _, options := range []runtime.Options{{}, {RealTime: 1}, {Method: runtime.Multiplier, MaxIter: 2}} {
		solver := afterSolve(t, model, options)
		fresh := solver.Report()
		solver.Data()[0] += 0.5
		solver.Series(0)[3]++
		mustAdvance(t, solver, 1)
		if _, err := solver.Solve(t.Context()); err != nil {
			t.Fatal(err)
		}
		solver.Reset()
		mustSolve(t, solver, fresh.Status)
		again := solver.Report()
		if again.Elapsed = fresh.Elapsed; !reflect.DeepEqual(again, fresh) {
			t.Errorf("%+v: %v after Reset, %v when new", options, again.Result, fresh.Result)
		}
	}
}

func TestTheLoopDoesNotAllocate(t *testing.T) {
	for _, name := range []string{"field/crane", "field/heat_pump", "users/min_time_stop"} {
		solver := afterSolve(t, testmodel.Case(t, name), runtime.Options{Timeout: time.Hour})
		x, ctx := make([]float64, solver.Unknowns()), t.Context()
		allocations := testing.AllocsPerRun(2, func() {
			solver.Reset()
			for range 2 {
				_, solveErr := solver.Solve(ctx)
				_, _, sensitivityErr := solver.Sensitivity()
				_, _ = solver.Gain() // a bang-bang optimum may have none
				solver.Gradient(x, x)
				if err := errors.Join(solveErr, sensitivityErr, solver.Advance(1)); err != nil {
					t.Fatal(err)
				}
			}
		})
		if allocations != 0 {
			t.Errorf("%s: %v allocations", name, allocations)
		}
	}
}

func TestCancellationStopsWithinAnIterationAndCanResume(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	solver, err := engine.New(testmodel.Case(t, "field/crane"), runtime.Options{Trace: func(i runtime.Iteration) {
		if i.Number == 3 {
			cancel()
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	if result, _ := solver.Solve(ctx); result.Status != runtime.Canceled || result.Iterations != 3 || math.Abs(solver.Control(0)[0]) > 2 {
		t.Errorf("%s after %d iterations, with u = %v", result.Status, result.Iterations, solver.Control(0))
	}
	expired, release := context.WithDeadline(t.Context(), time.Now())
	defer release()
	if result, _ := solver.Solve(expired); result.Status != runtime.TimeLimit || result.Iterations != 0 {
		t.Errorf("%s after %d iterations, past the deadline", result.Status, result.Iterations)
	}
	wantClose(t, "the objective", []float64{mustSolve(t, solver, runtime.Optimal).Objective}, testmodel.Reference(t, "field/crane").Objective)
}

func TestStartFromAnotherGridSavesIterations(t *testing.T) {
	model := testmodel.Case(t, "field/cartpole")
	coarse := afterSolve(t, model, runtime.Options{Steps: model.Steps - 7}).Report()
	solver := afterSolve(t, model, runtime.Options{})
	cold := solver.Report()
	if err := solver.StartFrom(coarse); err != nil {
		t.Fatal(err)
	}
	warm := mustSolve(t, solver, runtime.Optimal)
	wantClose(t, "the objective", []float64{warm.Objective}, testmodel.Reference(t, "field/cartpole").Objective)
	if warm.Iterations >= cold.Iterations {
		t.Errorf("%d iterations from the coarse solution, %d from cold", warm.Iterations, cold.Iterations)
	}
}
