package runtime_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/ocpc/ocpc/runtime"
)

// NewCart is generated from a model that moves a cart 1 m in 2 s, from rest to
// rest, with the least effort.
func ExampleOptions() {
	solver, err := NewCart(runtime.Options{Method: runtime.Newton, Steps: 10, Timeout: time.Minute})
	if err != nil {
		log.Fatal(err)
	}
	result, err := solver.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s by %s: %.5f\n", result.Status, result.Method, result.Objective)
	// Output: optimal by newton: 1.51515
}

func ExampleOptionError() {
	_, err := NewCart(runtime.Options{Tol: -1})
	if bad, ok := errors.AsType[*runtime.OptionError](err); ok {
		fmt.Println(bad.Option, bad.Reason)
	}
	// Output: tol must be a positive number
}

// A report has the solution by the model's names, and its JSON is that of "ocpc solve --json".
func ExampleReport() {
	solver, err := NewCart(runtime.Options{Steps: 2})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := solver.Solve(context.Background()); err != nil {
		log.Fatal(err)
	}
	saved, err := json.Marshal(solver.Report())
	if err != nil {
		log.Fatal(err)
	}

	var report runtime.Report
	if err := json.Unmarshal(saved, &report); err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Model, report.Status, "at", report.Clock, "=", report.Time)
	fmt.Printf("%s after each step = %.2f\n", report.States[0].Name, report.States[0].Values[1:])
	fmt.Printf("%s = %.2f\n", report.Controls[0].Name, report.Controls[0].Values)
	// Output:
	// cart optimal at t = [0 1 2]
	// x after each step = [0.50 1.00]
	// u = [1.00 -1.00]
}
