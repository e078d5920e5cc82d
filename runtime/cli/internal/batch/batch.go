// Package batch works through a stream of rows on many cores, in constant
// memory, and hands on the results in the order of the rows.
package batch

import (
	"context"
	"errors"
	"fmt"
	"io"
)

// rowsAhead, for each worker, lets the others go on past a slow row.
const rowsAhead = 64

// Job describes the work.
type Job[Row, Result any] struct {
	// Next returns a row, or [io.EOF]. It may block for as long as it likes.
	Next func() (Row, error)
	// Workers each get a goroutine.
	Workers []func(ctx context.Context, row Row) Result
	// Emit takes each result. Idle is called whenever the next one is not ready.
	Emit func(Result) error
	Idle func() error
}

type task[Row, Result any] struct {
	row  Row
	done chan Result
}

// Run returns when the rows are done, at the first error, or once the rows
// under way when the context ends have been emitted.
func (j Job[Row, Result]) Run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	window := rowsAhead * len(j.Workers)
	tasks, order := make(chan task[Row, Result], window), make(chan chan Result, window)
	var readErr error
	go func() {
		defer close(order)
		defer close(tasks)
		readErr = j.read(ctx, tasks, order)
	}()
	for _, worker := range j.Workers {
		go work(ctx, worker, tasks)
	}
	for {
		done, more, err := receive(order, ctx.Done(), j.Idle)
		switch {
		case err != nil:
			return err
		case !more && ctx.Err() != nil:
			return errors.Join(j.Idle(), ctx.Err())
		case !more:
			return errors.Join(j.Idle(), readErr)
		}
		result, solved, err := receive(done, nil, j.Idle)
		if err == nil && !solved {
			return errors.Join(j.Idle(), ctx.Err())
		}
		if err == nil {
			err = j.Emit(result)
		}
		if err != nil {
			return err
		}
	}
}

func (j Job[Row, Result]) read(ctx context.Context, tasks chan<- task[Row, Result], order chan<- chan Result) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error while reading a row: %v", fault)
		}
	}()
	for ctx.Err() == nil {
		row, err := j.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		t := task[Row, Result]{row, make(chan Result, 1)}
		tasks <- t // the workers empty this until it is closed
		select {
		case order <- t.done:
		case <-ctx.Done():
		}
	}
	return nil
}

// work closes the channel of a row that it does not start.
func work[Row, Result any](ctx context.Context, worker func(context.Context, Row) Result, tasks <-chan task[Row, Result]) {
	for t := range tasks {
		if ctx.Err() == nil {
			t.done <- worker(ctx, t.row)
		}
		close(t.done)
	}
}

// receive calls idle before it waits.
func receive[T any](from <-chan T, giveUp <-chan struct{}, idle func() error) (value T, ok bool, err error) {
	select {
	case value, ok = <-from:
		return value, ok, nil
	default:
	}
	if err := idle(); err != nil {
		return value, false, err
	}
	select {
	case value, ok = <-from:
	case <-giveUp:
	}
	return value, ok, nil
}
