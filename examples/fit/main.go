// Fit finds the rates of a predator-prey model from twenty years of counts.
package main

//go:generate go tool ocpc gen --purego populations.ocp

import (
	"context"
	"fmt"
	"log"

	"github.com/ocpc/ocpc/runtime"
)

func main() {
	solver, err := NewPopulations(runtime.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := solver.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	if !result.Status.Solved() {
		log.Fatalf("%s: %s", result.Status, result.Message)
	}
	fmt.Printf("rates %.4f\n", solver.Params().Rate)
	fmt.Printf("sum of squares %.2f\n", result.Objective)
}
