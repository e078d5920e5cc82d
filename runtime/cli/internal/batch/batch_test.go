package batch

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync/atomic"
	"testing"
)

func counting(read *atomic.Int64, rows int64, end error) func() (int64, error) {
	return func() (int64, error) {
		if read.Load() == rows {
			return 0, end
		}
		return read.Add(1), nil
	}
}

func idle() error { return nil }

// The first row waits for a much later one, which another worker must take meanwhile.
func TestBatchKeepsOrderAndReadsOnlyAWindowAhead(t *testing.T) {
	const rows, workers = 5000, 3
	var read atomic.Int64
	var emitted int64
	overtaken := make(chan struct{})
	worker := func(_ context.Context, row int64) int64 {
		switch row {
		case 1:
			<-overtaken
		case workers * rowsAhead:
			close(overtaken)
		}
		return -row
	}
	err := Job[int64, int64]{
		Next: counting(&read, rows, io.EOF), Workers: slices.Repeat([]func(context.Context, int64) int64{worker}, workers), Idle: idle,
		Emit: func(result int64) error {
			if emitted++; result != -emitted || read.Load() > emitted+workers*rowsAhead+1 {
				t.Fatalf("result %d is %d, with %d rows read", emitted, result, read.Load())
			}
			return nil
		},
	}.Run(t.Context())
	if err != nil || emitted != rows {
		t.Errorf("emitted %d, %v", emitted, err)
	}
}

func TestBatchEndsAtAnErrorOnEitherSide(t *testing.T) {
	broken := errors.New("broken")
	for _, c := range []struct{ readable, writable, want int64 }{{10, -1, 10}, {-1, 20, 20}} {
		var emitted int64
		err := Job[int64, int64]{
			Next: counting(new(atomic.Int64), c.readable, broken), Idle: idle,
			Workers: []func(context.Context, int64) int64{func(_ context.Context, row int64) int64 { return row }},
			Emit: func(int64) error {
				if emitted == c.writable {
					return broken
				}
				emitted++
				return nil
			},
		}.Run(t.Context())
		if !errors.Is(err, broken) || emitted != c.want {
			t.Errorf("%+v: emitted %d, %v", c, emitted, err)
		}
	}
}
