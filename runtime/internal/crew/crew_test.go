package crew

import (
	"runtime"
	"slices"
	"testing"
)

type counts []int

func (c counts) Do(task int) { c[task]++ }

func TestEachTaskRunsOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	c, done := New(1<<30), make(counts, 7)
	for range 2000 {
		c.Run(done, len(done))
	}
	if c.Size() != 4 || slices.Min(done) != 2000 || slices.Max(done) != 2000 {
		t.Errorf("%d cores ran the tasks %v times", c.Size(), done)
	}
	if small := New(1000); small.Size() != 1 {
		t.Errorf("a small job got %d cores", small.Size())
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	defer func() {
		if recover() == nil {
			t.Error("the panic was lost")
		}
	}()
	New(1<<30).Run(make(counts, 1), 8)
}
