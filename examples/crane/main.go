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
	crane := CraneState{X: solver.Data.Start}
	for range int(duration / period) {
		if _, _, err := control(context.Background(), solver, &crane); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("the trolley is at %.1f m after %d s\n", crane.X[0], duration)
	fmt.Printf("the load hangs at %.1f m\n", solver.Lets(0).Reach)
}

// control runs one period: measure, solve, apply the first control, move on. The model stands in for the real crane.
func control(ctx context.Context, solver *Crane, crane *CraneState) (result runtime.Result, applied CraneControl, err error) {
	solver.Data.Start = crane.X
	if result, err = solver.Solve(ctx); err != nil {
		return result, applied, err
	} else if !result.Usable {
		return result, applied, fmt.Errorf("%s: %s", result.Status, result.Message)
	}
	applied = solver.Control(0)
	if *crane, err = solver.Step(*crane, applied, period); err != nil {
		return result, applied, err
	}
	return result, applied, solver.Advance(period)
}
