// This folder holds files that release 1 generated from small models, one for
// each of its features. Every later version must solve them as they are. Each
// model's comment derives its optimum.
package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"log"
	"math"

	"github.com/ocpc/ocpc/runtime"
)

//go:embed dash.json
var savedDash []byte

type solver interface {
	Solve(context.Context) (runtime.Result, error)
	Verify() *runtime.Accuracy
	Report() *runtime.Report
}

func main() {
	log.SetFlags(0)
	for _, portable := range []bool{false, true} {
		options := runtime.Options{Portable: portable}
		solve(must(NewCarried(options)), runtime.Newton, 3.5)
		solve(must(NewQuota(options)), runtime.Newton, 13)
		solve(must(NewSprings(options)), runtime.LBFGS, 5-4.0/3)
		solve(must(NewTables(options)), runtime.Newton, 1.875)
		solve(must(NewWide(options)), runtime.Newton, 16*17*33/6/5.0)
		dash(options)
	}
	fmt.Println("ok")
}

func dash(options runtime.Options) {
	var saved runtime.Report
	if err := json.Unmarshal(savedDash, &saved); err != nil {
		log.Fatal(err)
	}
	expect("the saved final time", saved.Time[len(saved.Time)-1], 4)
	options.Steps = 20
	s := must(NewDash(options))
	if err := s.StartFrom(&saved); err != nil {
		log.Fatal(err)
	}
	solve(s, runtime.Newton, 4)
	expect("the slope in the distance", must(s.Sensitivity()).Distance, 0.5)
	s.Data.Distance = 9
	solve(s, runtime.Newton, 6)
	expect("the last time", s.Time(s.Steps()), 6)
	expect("the refined objective", must(s.Refine(context.Background(), 1e-4)).Objective, 6)
}

func solve(s solver, method runtime.Method, optimum float64) {
	result := must(s.Solve(context.Background()))
	name := s.Report().Model
	if result.Status != runtime.Optimal || result.Method != method {
		log.Fatalf("%s is %s by %s: %s", name, result.Status, result.Method, result.Message)
	}
	expect(name+"'s objective", result.Objective, optimum)
	if accuracy := s.Verify(); accuracy != nil {
		expect(name+"'s integration error", accuracy.ObjectiveError, 0)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func expect(what string, got, want float64) {
	if !(math.Abs(got-want) <= 1e-5*max(1, math.Abs(want))) {
		log.Fatalf("%s is %v, want %v", what, got, want)
	}
}
