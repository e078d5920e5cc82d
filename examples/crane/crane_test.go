package main

import (
	"context"
	"errors"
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
	// the load hangs at 2.0 m
}

// run is where the crane is, and its score so far.
type run struct {
	state           CraneState
	cost, violation float64
}

// score adds the period that led to the state, by the midpoint rule.
func (r *run) score(before, goal [6]float64, u [2]float64) {
	x := &r.state.X
	r.cost += period * 0.05 * (u[0]*u[0] + u[1]*u[1])
	for i, weight := range [...]float64{1, 2, 2, 1, 1, 4} {
		gap := (before[i]+x[i])/2 - goal[i]
		r.cost += period * weight * gap * gap
	}
	sin, cos := math.Sincos(x[4])
	reach := x[0] + x[2]*sin
	r.violation = max(r.violation, x[2]*cos-0.2*reach*reach-1.25, math.Abs(x[5])-0.3, math.Abs(u[0])-2, math.Abs(u[1])-2)
}

type loop struct {
	solver     *Crane
	crane      run
	iterations int
}

func newLoop(t testing.TB, options runtime.Options) *loop {
	t.Helper()
	solver, err := NewCrane(options)
	if err != nil {
		t.Fatal(err)
	}
	return &loop{solver: solver, crane: run{state: CraneState{X: solver.Data.Start}}}
}

func (l *loop) run(t testing.TB, count int) {
	for range count {
		before := l.crane.state.X
		result, applied, err := control(context.Background(), l.solver, &l.crane.state)
		if err != nil {
			t.Error(err)
			return
		}
		l.crane.score(before, l.solver.Data.Goal, applied.U)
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

func TestSplitStepsAreAsGoodAsWholeOnes(t *testing.T) {
	l := newLoop(t, runtime.Options{RealTime: 1})
	for range periods {
		before, err := l.crane.state.X, l.solver.Prepare(t.Context())
		l.solver.Data.Start = before
		u, fault := l.solver.Feedback()
		next, stuck := l.solver.Step(l.crane.state, u, period)
		if err := errors.Join(err, fault, stuck, l.solver.Advance(period)); err != nil {
			t.Fatal(err)
		}
		l.crane.state = next
		l.crane.score(before, l.solver.Data.Goal, u.U)
	}
	if t.Logf("cost %.4f, violation %.4f", l.crane.cost, l.crane.violation); l.crane.cost > 36 || l.crane.violation > 0.015 {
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
		l.solver.Data.Goal[0] *= -1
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

// BenchmarkPlantStep times the plant's share of a period.
func BenchmarkPlantStep(b *testing.B) {
	l := newLoop(b, runtime.Options{RealTime: 1})
	l.run(b, 100)
	if _, err := l.solver.Solve(b.Context()); err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, err := l.solver.Step(l.crane.state, l.solver.Control(0), period); err != nil {
			b.Fatal(err)
		}
	}
}

func TestFeedbackBringsTheTrolleyHomeWithoutAllocating(t *testing.T) {
	l := newLoop(t, runtime.Options{RealTime: 1})
	solver, state := l.solver, l.crane.state
	allocations := testing.AllocsPerRun(periods, func() {
		prepared := solver.Prepare(context.Background())
		solver.Data.Start = state.X
		control, fed := solver.Feedback()
		next, stepped := solver.Step(state, control, period)
		if err := errors.Join(prepared, fed, stepped, solver.Advance(period)); err != nil {
			t.Fatal(err)
		}
		state = next
	})
	if allocations != 0 || math.Abs(state.X[0]-2) > 0.05 {
		t.Errorf("the trolley is at %v after %v allocations a step", state.X[0], allocations)
	}
}
