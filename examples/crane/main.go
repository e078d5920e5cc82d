// Crane steers a simulated crane in closed loop, with one Newton step every 2 ms.
package main

//go:generate go tool ocpc gen crane.ocp

import (
	"context"
	"fmt"
	"log"

	"github.com/ocpc/ocpc/runtime"
)

const (
	period   = 0.002 // seconds
	duration = 10
)

func main() {
	solver, err := NewCrane(runtime.Options{RealTime: 1})
	if err != nil {
		log.Fatal(err)
	}
	crane := plant{state: solver.Data.Start, goal: solver.Data.Goal}
	for range int(duration / period) {
		if _, err := control(context.Background(), solver, &crane); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("the trolley is at %.1f m after %d s\n", crane.state[0], duration)
	fmt.Printf("cost %.1f, worst violation %.2f\n", crane.cost, crane.violation)
}

// control runs one period: measure, solve, apply the first control, move on.
func control(ctx context.Context, solver *Crane, crane *plant) (runtime.Result, error) {
	solver.Data.Start = crane.state
	result, err := solver.Solve(ctx)
	if err != nil {
		return result, err
	}
	// A real-time solve ends at its iteration limit by design.
	if !result.Status.Solved() && result.Status != runtime.IterationLimit {
		return result, fmt.Errorf("%s: %s", result.Status, result.Message)
	}
	crane.move(solver.Control(0).U, period)
	return result, solver.Advance(period)
}
