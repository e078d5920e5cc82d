// This folder holds what a user of release 1 has: models, the files that it
// generated from them, a saved result and this program. Every later version
// must build, load and solve them as they are.
package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"time"

	"github.com/ocpc/ocpc/runtime"
)

//go:embed crane.json
var savedCrane []byte

func main() {
	log.SetFlags(log.Lshortfile)
	ctx := context.Background()
	for _, portable := range []bool{false, true} {
		crane(ctx, portable)
	}
	resume(ctx)
	battery(ctx)
	oscillator(ctx)
	fmt.Println("ok")
}

func crane(ctx context.Context, portable bool) {
	solver := must(NewCrane(runtime.Options{Method: runtime.Newton, Timeout: time.Minute, Portable: portable}))
	expect("crane's objective", optimum(solver.Solve(ctx)), 27.09073612, 1e-6)
	expect("crane's first control", solver.Control(0).U[1], -0.264573, 1e-4)
	expect("crane's integration error", solver.Verify().StateError, 0, 1e-2)
	expect("crane's last time", solver.Time(solver.Steps()), 2, 1e-12)
	expect("crane's first costate", solver.Costate(0).X[0], must(solver.Sensitivity()).Start[0], 1e-4)
	expect("gain of a saturated control", must(solver.Gain()).U[0].X[0], 0, 1e-3)

	states, controls := make([]CraneState, solver.Steps()+1), make([]CraneControl, solver.Steps())
	for k := range controls {
		controls[k] = solver.Control(k)
	}
	expect("crane's simulated objective", must(solver.Simulate(states, controls)), 27.09073612, 1e-6)

	solver.Data.Start = solver.State(1).X
	if err := solver.Advance(0.1); err != nil {
		log.Fatal(err)
	}
	optimum(solver.Solve(ctx))
	expect("crane's time after a step", solver.Time(0), 0.1, 1e-12)

	solver.Data.Goal[0] = math.NaN()
	var bad *runtime.DataError
	if _, err := solver.Solve(ctx); !errors.As(err, &bad) {
		log.Fatalf("bad data gave %v", err)
	}
	solver.Reset()
	expect("crane's objective after a reset", optimum(solver.Solve(ctx)), 27.09073612, 1e-6)
}

func resume(ctx context.Context) {
	var saved runtime.Report
	if err := json.Unmarshal(savedCrane, &saved); err != nil {
		log.Fatal(err)
	}
	expect("saved objective", optimum(saved.Result, nil), 27.09073612, 1e-6)
	solver := must(NewCrane(runtime.Options{}))
	if err := solver.StartFrom(&saved); err != nil {
		log.Fatal(err)
	}
	result, err := solver.Solve(ctx)
	expect("resumed objective", optimum(result, err), 27.09073612, 1e-6)
	expect("objective at the saved start", result.History[0], 27.09073612, 0.05)
}

func battery(ctx context.Context) {
	solver := must(NewBattery(runtime.Options{}))
	expect("battery's objective", optimum(solver.Solve(ctx)), 1.338732232, 1e-6)
	// With free energy the battery rests, and nothing costs anything.
	solver.Data.Price = make([]float64, solver.Steps())
	expect("battery's objective at no price", optimum(solver.Solve(ctx)), 0, 1e-6)
}

func oscillator(ctx context.Context) {
	solver := must(NewVanderpolParam(runtime.Options{Method: runtime.CG}))
	expect("oscillator's objective", optimum(solver.Solve(ctx)), 0.305766, 1e-6)
	expect("oscillator's param", solver.Params().P, 1.04741, 1e-4)
	expect("reported param", solver.Report().Params[0].Values[0], 1.04741, 1e-4)

	x, gradient := make([]float64, solver.Unknowns()), make([]float64, solver.Unknowns())
	solver.Gradient(gradient, x)
	cost := solver.Cost(x)
	x[0] = 1e-7
	expect("oscillator's gradient", gradient[0], (solver.Cost(x)-cost)/x[0], 1e-4)
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func optimum(result runtime.Result, err error) float64 {
	if must(result, err).Status != runtime.Optimal {
		log.Fatalf("%s: %s", result.Status, result.Message)
	}
	return result.Objective
}

func expect(what string, got, want, tolerance float64) {
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		log.Fatalf("%s is %v, want %v", what, got, want)
	}
}
