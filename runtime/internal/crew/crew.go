// Package crew shares short pieces of work among the cores that are idle. The
// caller works too, and never waits for a helper that has not begun.
package crew

import (
	"runtime"
	"sync/atomic"
	"time"
)

// patience is how many times a helper looks for work before it leaves, for about a hundred microseconds.
// Waking a thread takes about as long as a task.
const patience, looksPerYield = 500, 200

// busy counts the callers and helpers of all crews, so that together they keep to the cores that there are.
var busy atomic.Int32

// Job is work in tasks that may run in any order, and at once.
type Job interface{ Do(task int) }

// Crew runs the jobs of one goroutine.
type Crew struct {
	cores int32
	job   Job
	// waiting counts the tasks that nobody has taken, and unfinished those that have not ended.
	waiting, unfinished, helpers atomic.Int32
	tasks                        int32
	failure                      atomic.Pointer[any]
	// alone is the time up to which the crew takes no helpers.
	alone time.Time
	// helper is the method help, bound once so that starting it does not allocate.
	helper func()
}

// New returns a crew for jobs of about some multiplications. It has one core if they are too small to share.
func New(work float64) *Crew {
	const leastShare = 250_000
	c := &Crew{cores: 1}
	if work >= 2*leastShare {
		c.cores, c.helper = int32(min(float64(runtime.GOMAXPROCS(0)), work/leastShare)), c.help
	}
	return c
}

// Size is the most tasks that run at once.
func (c *Crew) Size() int { return int(c.cores) }

// Run returns when all the tasks are done.
func (c *Crew) Run(job Job, tasks int) {
	if c.cores == 1 || tasks < 2 || time.Now().Before(c.alone) {
		for task := range tasks {
			job.Do(task)
		}
		return
	}
	busy.Add(1)
	defer busy.Add(-1)
	c.job, c.tasks = job, int32(tasks)
	c.unfinished.Store(c.tasks)
	c.waiting.Store(c.tasks)
	for c.helpers.Load() < min(c.cores, c.tasks)-1 && int(busy.Load()) < runtime.GOMAXPROCS(0) {
		busy.Add(1)
		c.helpers.Add(1)
		go c.helper()
	}
	started := time.Now()
	for c.waiting.Load() > 0 {
		c.take()
	}
	c.await(time.Since(started))
	if cause := c.failure.Swap(nil); cause != nil {
		panic(*cause)
	}
}

// await waits for the helpers. If that takes longer than a task should, other
// programs have their cores, and for a while it is quicker to do without them.
func (c *Crew) await(worked time.Duration) {
	const hiccup, restFactor = time.Millisecond, 30
	started := time.Now()
	for looks := 1; c.unfinished.Load() > 0; looks++ {
		if looks%looksPerYield == 0 {
			runtime.Gosched()
		}
	}
	if lost := time.Since(started) - worked; lost > hiccup {
		c.alone = time.Now().Add(min(restFactor*lost, time.Second))
	}
}

// take does a task, if one is waiting.
func (c *Crew) take() bool {
	left := c.waiting.Load()
	if left == 0 || !c.waiting.CompareAndSwap(left, left-1) {
		return false
	}
	defer c.finish()
	c.job.Do(int(c.tasks - left))
	return true
}

// finish passes a panic on to the caller of Run, who may recover from it.
func (c *Crew) finish() {
	if cause := recover(); cause != nil {
		c.failure.Store(new(cause))
	}
	c.unfinished.Add(-1)
}

func (c *Crew) help() {
	cores := int32(runtime.GOMAXPROCS(0))
	for looks := 1; looks < patience*looksPerYield && busy.Load() <= cores; looks++ {
		if c.take() {
			looks = 0
		} else if looks%looksPerYield == 0 {
			runtime.Gosched()
		}
	}
	c.helpers.Add(-1)
	busy.Add(-1)
}
