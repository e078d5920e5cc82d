// Package capi is all of the C library but its glue: the handles, the checks of
// what C passes in, and the codes. The header that "ocpc build --shared" writes documents it.
package capi

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/ocpc/ocpc/internal/named"
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Code is what a function of the library returns.
type Code int

// The codes, as the header numbers them.
const (
	OK Code = iota
	NotUsable
	BadHandle
	BadArgument
	BadData
	Busy
	Failed
)

// codedError is an error that knows its code.
type codedError struct {
	code Code
	text string
}

func (e codedError) Error() string { return e.text }

func badArgument(format string, args ...any) error {
	return codedError{BadArgument, fmt.Sprintf(format, args...)}
}

// Guard runs the work of one function of the library, and returns its code and its message.
func Guard(work func() error) (code Code, message string) {
	defer func() {
		if fault := recover(); fault != nil {
			code, message = Failed, fmt.Sprintf("internal error: %v; this is a fault of ocpc, so please report it with the model", fault)
		}
	}()
	err := work()
	if err == nil {
		return OK, ""
	} else if coded, is := errors.AsType[codedError](err); is {
		return coded.code, err.Error()
	} else if _, is := errors.AsType[*runtime.DataError](err); is {
		return BadData, err.Error()
	} else if _, is := errors.AsType[*runtime.OptionError](err); is {
		return BadArgument, err.Error()
	}
	return Failed, err.Error()
}

// Handle stands for a solver in C. No number is used twice, so a freed one is known as such.
type Handle uint64

// Library has the solvers of one model. Any thread may call it.
type Library struct {
	Model *kernel.Model

	solvers sync.Map // of Handle to *Solver
	last    atomic.Uint64
}

// Solver is what a handle stands for.
type Solver struct {
	*named.Solver
	inUse sync.Mutex
	// ctx serves every solve until it is canceled, so that a solve need not allocate one.
	ctx    context.Context
	cancel atomic.Pointer[context.CancelFunc]
}

// Create makes a solver with options such as "steps=40 real_time=1".
func (l *Library) Create(handle *Handle, options string) error {
	if handle == nil {
		return badArgument("the place for the handle is NULL")
	}
	*handle = 0
	var settings []named.Setting
	for word := range strings.FieldsFuncSeq(options, func(r rune) bool { return strings.ContainsRune(" \t\n,", r) }) {
		name, value, found := strings.Cut(word, "=")
		if !found || name == "" {
			return badArgument("an option is NAME=VALUE, with no space around the =, and not %q", word)
		}
		settings = append(settings, named.Setting{Name: strings.TrimLeft(name, "-"), Value: value})
	}
	solver, err := named.Open(l.Model, settings)
	if err != nil {
		return err
	}
	*handle = Handle(l.last.Add(1))
	l.solvers.Store(*handle, &Solver{Solver: solver})
	return nil
}

func (l *Library) find(handle Handle) (*Solver, error) {
	if found, _ := l.solvers.Load(handle); found != nil {
		return found.(*Solver), nil
	}
	return nil, codedError{BadHandle, "the handle is no solver's: it is 0, has been freed, or was never created"}
}

// With lends a solver to some work, unless another thread has it.
func (l *Library) With(handle Handle, work func(*Solver) error) error {
	s, err := l.find(handle)
	if err != nil {
		return err
	} else if !s.inUse.TryLock() {
		return codedError{Busy, "another thread is using this solver"}
	}
	defer s.inUse.Unlock()
	return work(s)
}

// Free forgets a solver. Like C's own, it takes 0.
func (l *Library) Free(handle Handle) error {
	if handle == 0 {
		return nil
	}
	return l.With(handle, func(*Solver) error {
		l.solvers.Delete(handle)
		return nil
	})
}

// Cancel ends the solve that another thread is in, if there is one.
func (l *Library) Cancel(handle Handle) error {
	s, err := l.find(handle)
	if err == nil {
		if cancel := s.cancel.Load(); cancel != nil {
			(*cancel)()
		}
	}
	return err
}

// Context returns one that [Library.Cancel] ends.
func (s *Solver) Context() context.Context {
	if s.ctx == nil || s.ctx.Err() != nil {
		ctx, cancel := context.WithCancel(context.Background())
		s.ctx = ctx
		s.cancel.Store(&cancel)
	}
	return s.ctx
}

// Run solves, and passes on the result. One that is not usable is an error too.
func (s *Solver) Run(take func(runtime.Result)) error {
	result, err := s.Solve(s.Context())
	if err != nil {
		return err
	}
	if take(result); !result.Usable {
		return codedError{NotUsable, string(result.Status) + ": " + result.Message}
	}
	return nil
}
