package main

import (
	"context"
	"math"
	"os"
	goruntime "runtime"
	"sync"
	"testing"

	"github.com/ocpc/ocpc/runtime"
)

const periods = int(duration / period)

func Example() {
	main()
	// Output:
	// the trolley is at 2.0 m after 10 s
	// cost 35.9, worst violation 0.01
}

type loop struct {
	solver     *Crane
	crane      plant
	iterations int
}

func newLoop(t testing.TB, options runtime.Options) *loop {
	t.Helper()
	solver, err := NewCrane(options)
	if err != nil {
		t.Fatal(err)
	}
	return &loop{solver: solver, crane: plant{state: solver.Data.Start, goal: solver.Data.Goal}}
}

func (l *loop) run(t testing.TB, count int) {
	for range count {
		result, err := control(context.Background(), l.solver, &l.crane)
		if err != nil {
			t.Error(err)
			return
		}
		l.iterations += result.Iterations
	}
}

func TestRealTimeIsNearlyAsGoodAsExact(t *testing.T) {
	l := newLoop(t, runtime.Options{RealTime: 1})
	if allocations := testing.AllocsPerRun(1, func() { l.run(t, periods/2) }); allocations != 0 {
		t.Errorf("the loop allocates %v times", allocations)
	}
	t.Logf("cost %.4f, violation %.4f", l.crane.cost, l.crane.violation)
	if l.crane.cost > 36 || l.crane.violation > 0.015 {
		t.Error("want a cost of at most 36 and a violation of at most 0.015")
	}
}

func TestWarmSolvesAreExactAndShort(t *testing.T) {
	l := newLoop(t, runtime.Options{Method: runtime.Newton})
	l.run(t, periods)
	mean := float64(l.iterations) / float64(periods)
	t.Logf("cost %.4f, violation %.4f, %.2f iterations a solve", l.crane.cost, l.crane.violation, mean)
	if math.Abs(l.crane.cost-35.86) > 0.03 || math.Abs(l.crane.violation-0.011) > 0.001 || mean > 3 {
		t.Error("want a cost of 35.86, a violation of 0.011 and at most 3 iterations")
	}
}

// TestLongRunNeitherGrowsNorDrifts shuttles to and fro: the last trip must cost what an early one did.
func TestLongRunNeitherGrowsNorDrifts(t *testing.T) {
	trips := 10
	if os.Getenv("CI") != "" {
		trips = 1_000_000 / periods
	}
	l, costs := newLoop(t, runtime.Options{RealTime: 1}), make([]float64, trips)
	var before, after goruntime.MemStats
	goruntime.ReadMemStats(&before)
	for trip := range trips {
		l.run(t, periods)
		costs[trip], l.crane.cost = l.crane.cost, 0
		l.crane.goal[0] = -l.crane.goal[0]
		l.solver.Data.Goal = l.crane.goal
	}
	goruntime.ReadMemStats(&after)
	if grown := after.TotalAlloc - before.TotalAlloc; grown > 1<<14 {
		t.Errorf("%d bytes were allocated", grown)
	}
	if early, last := costs[5], costs[trips-1]; math.Abs(last-early) > 1e-4*early {
		t.Errorf("the last trip cost %v, an early one %v", last, early)
	}
	if now, want := l.solver.Time(0), float64(trips*duration); math.Abs(now-want) > 1e-12*want {
		t.Errorf("the clock shows %v, want %v", now, want)
	}
}

func TestConcurrentLoopsShareNothing(t *testing.T) {
	var group sync.WaitGroup
	loops := make([]*loop, 8)
	for i := range loops {
		loops[i] = newLoop(t, runtime.Options{RealTime: 1})
		group.Go(func() { loops[i].run(t, 200) })
	}
	group.Wait()
	for _, l := range loops[1:] {
		if l.crane != loops[0].crane {
			t.Errorf("one loop ended at %v, another at %v", l.crane, loops[0].crane)
		}
	}
}

// BenchmarkRealTimeStep times a whole period of the loop, the plant included.
func BenchmarkRealTimeStep(b *testing.B) {
	l := newLoop(b, runtime.Options{RealTime: 1})
	for b.Loop() {
		l.solver.Reset()
		l.crane = plant{state: l.solver.Data.Start, goal: l.solver.Data.Goal}
		l.run(b, periods)
	}
	b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(b.N*periods), "µs/step")
}
