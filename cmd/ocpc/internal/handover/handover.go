// Package handover lets a solve begin interpreted, and leaves it to a compiled solver if it turns out long.
//
// No one knows beforehand how many iterations a solve takes. So it first runs for about as long as half a compile.
// If by then it has spent a fair share of its time in the kernels, a compile starts beside it, and whichever ends
// first decides. The interpreted solve is given up only as it enters a kernel, when it is writing no file, and its
// messages are held back until it is known to stay.
package handover

import (
	"context"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ocpc/ocpc/runtime/kernel"
)

const (
	// tick is the interval at which the solve's whereabouts are sampled.
	tick = 2 * time.Millisecond
	// Unless one sample in leastShare finds it in a kernel, quicker kernels do not make up for starting again.
	leastShare = 3
)

// Race is one interpreted solve and the compile that may overtake it.
type Race struct {
	// ticks counts the samples, and inKernels those that fell within a kernel.
	ticks, inKernels atomic.Int64
	// started is set once a kernel has run, and overtaken once the compiled solver is there.
	started, overtaken atomic.Bool

	decision sync.Once
	// left is closed if the decision is for the compiled solver.
	left   chan struct{}
	stdout io.Writer
	stderr held
}

// New returns a race whose solve writes to the given outputs.
func New(stdout, stderr io.Writer) *Race {
	return &Race{left: make(chan struct{}), stdout: stdout, stderr: held{output: stderr}}
}

// Wrap returns the function that the solve must call in place of a kernel.
func (r *Race) Wrap(run kernel.Func) kernel.Func {
	return func(f *kernel.Frame, nodes int) {
		if r.overtaken.Load() {
			r.decide(true)
		} else if !r.started.Load() {
			r.started.Store(true)
		}
		before := r.ticks.Load()
		run(f, nodes)
		if passed := r.ticks.Load() - before; passed > 0 {
			r.inKernels.Add(passed)
		}
	}
}

// decide settles the race, unless that has been done. It never returns to a solve that was given up.
func (r *Race) decide(leave bool) {
	r.settle(leave)
	select {
	case <-r.left:
		select {}
	default:
	}
}

func (r *Race) settle(leave bool) {
	r.decision.Do(func() {
		if r.stderr.end(!leave); leave {
			close(r.left)
		}
	})
}

// Run starts solve, and after some patience perhaps compile, which must end soon after its context does.
// It returns the solve's exit status, or else handedOver: the compile has succeeded, and the solve has shown nothing and never will.
func (r *Race) Run(patience time.Duration, solve func(stdout, stderr io.Writer) int, compile func(context.Context) error) (status int, handedOver bool) {
	ctx, cancel := context.WithCancel(context.Background())
	var rival sync.WaitGroup
	defer rival.Wait()
	defer cancel()
	rival.Go(func() {
		if r.isWorthCompiling(ctx, patience) && compile(ctx) == nil {
			r.overtaken.Store(true)
		} else {
			r.settle(false)
		}
	})
	ended := make(chan int, 1)
	go func() { ended <- solve(answer{r}, &r.stderr) }()
	select {
	case status = <-ended:
		r.settle(false)
		return status, false
	case <-r.left:
		return 0, true
	}
}

// isWorthCompiling watches the solve for a while, from its first kernel on.
func (r *Race) isWorthCompiling(ctx context.Context, patience time.Duration) bool {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for since := time.Now(); r.ticks.Load() == 0 || time.Since(since) < patience; {
		select {
		case <-ctx.Done():
			return false
		case <-ticker.C:
		}
		if r.started.Load() {
			r.ticks.Add(1)
		} else {
			since = time.Now()
		}
	}
	return leastShare*r.inKernels.Load() >= r.ticks.Load()
}

// answer is standard output. A solve that has begun to write it stays.
type answer struct{ *Race }

func (a answer) Write(text []byte) (int, error) {
	a.decide(false)
	return a.stdout.Write(text)
}
