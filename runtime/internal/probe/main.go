// Command probe times one model for the benchmark command, which
// compiles the model into it. It prints one JSON object.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"log"
	"math"
	"os"
	goruntime "runtime"
	"runtime/pprof"
	"time"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/grid"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// model is set by a file that the benchmark adds.
var model *kernel.Model

var (
	scale   = flag.Int("scale", 1, "multiply the model's steps by this")
	budget  = flag.Duration("time", 100*time.Millisecond, "how long to repeat the solve")
	profile = flag.String("cpuprofile", "", "write a profile to this file")
)

type measurement struct {
	Status                    runtime.Status
	Objective                 float64
	Iterations                int
	SolveSeconds, PassSeconds float64
	Bytes                     uint64
}

func main() {
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	if model == nil {
		return errors.New("no model is compiled in: use \"go run ./cmd/ocpc/internal/bench\"")
	}
	if *profile != "" {
		file, err := os.Create(*profile)
		if err == nil {
			err = pprof.StartCPUProfile(file)
		}
		if err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	m, err := measure()
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(m)
}

func measure() (m measurement, err error) {
	var options runtime.Options
	if *scale != 1 {
		options.Steps = *scale * model.Steps
	}
	before := liveBytes()
	solver, err := engine.New(model, options)
	if err != nil {
		return m, err
	}
	var result runtime.Result
	m.SolveSeconds = leastSeconds(*budget, func() {
		solver.ColdStart()
		result, err = solver.Solve(context.Background())
	})
	m.Status, m.Objective, m.Iterations, m.Bytes = result.Status, result.Objective, result.Iterations, liveBytes()-before
	if err != nil {
		return m, err
	}
	m.PassSeconds, err = passSeconds(solver)
	return m, err
}

func liveBytes() uint64 {
	var stats goruntime.MemStats
	goruntime.GC()
	goruntime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

// passSeconds times one forward and one adjoint pass at the model's guess.
func passSeconds(solver *engine.Solver) (float64, error) {
	source := grid.NewSource(model, model.Steps)
	p, series := source.Base, len(model.SeriesLists)
	for i := range series {
		for k, value := range solver.Series(i) {
			p.Node[k*p.NodeWidth()+1+i] = value
		}
	}
	p, err := source.Lay(grid.PlanOf(p), nil)
	if err != nil {
		return 0, err
	}
	e := nlp.NewEvaluator(p)
	point, multiplier, costate, gradient := p.NewPoint(), p.NewPoint(), p.NewStates(), p.NewPoint()
	e.Guess(point)
	return leastSeconds(*budget/5, func() {
		e.Rollout(point)
		e.Adjoint(point, 1, multiplier, costate, gradient)
	}), nil
}

// leastSeconds repeats work for a while and returns its least time. Short work
// is timed in batches, so that reading the clock does not count. The first run
// is not timed, since it is the first to touch the memory.
func leastSeconds(budget time.Duration, work func()) float64 {
	const shortestBatch = 50 * time.Microsecond
	least, batch := math.Inf(1), 1
	work()
	for begin := time.Now(); math.IsInf(least, 1) || time.Since(begin) < budget; {
		start := time.Now()
		for range batch {
			work()
		}
		if took := time.Since(start); took < shortestBatch {
			batch *= 2
		} else {
			least = min(least, took.Seconds()/float64(batch))
		}
	}
	return least
}
