package main

import (
	"slices"
	"testing"
	"time"

	"github.com/ocpc/ocpc/runtime"
)

// stopwatch keeps the time of one part of every period.
type stopwatch []time.Duration

func (w *stopwatch) time(b *testing.B, part func() error) {
	start := time.Now()
	err := part()
	if *w = append(*w, time.Since(start)); err != nil {
		b.Fatal(err)
	}
}

func (w stopwatch) report(b *testing.B, name string) {
	var sum time.Duration
	for _, d := range w {
		sum += d
	}
	slices.Sort(w)
	b.ReportMetric(1e6*sum.Seconds()/float64(len(w)), name+"-mean-µs")
	b.ReportMetric(1e6*w[len(w)*999/1000].Seconds(), name+"-99.9%-µs")
	b.ReportMetric(1e6*w[len(w)-1].Seconds(), name+"-slowest-µs")
}

// shuttle runs b.N periods, to and fro, after a full solve. A period calls plant with the control that it has chosen.
func shuttle(b *testing.B, run func(solver *Crane, measured [6]float64, plant func(CraneControl))) {
	solver, err := NewCrane(runtime.Options{RealTime: 1})
	if err == nil {
		_, err = solver.Solve(b.Context())
	}
	crane := CraneState{X: solver.Data.Start}
	plant := func(u CraneControl) { crane, err = solver.Step(crane, u, period) }
	for i := 1; err == nil && i <= b.N; i++ {
		if run(solver, crane.X, plant); i%periods == 0 {
			solver.Data.Goal[0] *= -1
		}
	}
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(0, "ns/op") // it would include the plant
}

func BenchmarkRealTimeStep(b *testing.B) {
	solve, advance := make(stopwatch, 0, b.N), make(stopwatch, 0, b.N)
	shuttle(b, func(solver *Crane, measured [6]float64, plant func(CraneControl)) {
		solver.Data.Start = measured
		solve.time(b, func() error { _, err := solver.Solve(b.Context()); return err })
		plant(solver.Control(0))
		advance.time(b, func() error { return solver.Advance(period) })
	})
	for i, d := range advance {
		solve[i] += d
	}
	solve.report(b, "step")
}

func BenchmarkSplitStep(b *testing.B) {
	prepare, feedback, finish := make(stopwatch, 0, b.N), make(stopwatch, 0, b.N), make(stopwatch, 0, b.N)
	shuttle(b, func(solver *Crane, measured [6]float64, plant func(CraneControl)) {
		var u CraneControl
		prepare.time(b, func() error { return solver.Prepare(b.Context()) })
		solver.Data.Start = measured
		feedback.time(b, func() (err error) { u, err = solver.Feedback(); return err })
		plant(u)
		finish.time(b, func() error { return solver.Advance(period) })
	})
	for i, d := range finish {
		prepare[i] += d
	}
	prepare.report(b, "rest")
	feedback.report(b, "feedback")
}
