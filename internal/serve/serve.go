// Package serve keeps a solver alive for the Python package, which talks to it over two pipes.
//
// A message is its length and then a byte: an [operation] in a request, an [outcome] in a reply. Its fields
// follow. A length or a count is 4 bytes and a number 8, little-endian. A text is its length and its bytes, and any
// list its count and its items. Each request gets one reply, apart from a cancellation.
package serve

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync/atomic"
	"time"

	"github.com/ocpc/ocpc/internal/named"
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Source is a model that a client wants served.
type Source struct {
	Path    string
	Text    []byte
	Options runtime.Options
	Compile bool
}

// Loaded has a model, or else the path of a program that serves it.
type Loaded struct {
	Model    *kernel.Model
	Program  string
	Warnings []string
}

// Loader makes a model ready. Its context ends if the client goes away.
type Loader func(context.Context, Source) (Loaded, error)

// ModelError is a loader's error for a mistake in the text.
type ModelError struct{ Cause error }

func (e ModelError) Error() string { return e.Cause.Error() }

// outcome says what a reply is. All but the first have one text.
type outcome byte

const (
	done outcome = iota
	failed
	badModel
	badData
	badOption
)

func outcomeOf(err error) outcome {
	if _, is := errors.AsType[ModelError](err); is {
		return badModel
	} else if _, is := errors.AsType[*runtime.DataError](err); is {
		return badData
	} else if _, is := errors.AsType[*runtime.OptionError](err); is {
		return badOption
	}
	return failed
}

type server struct {
	load   Loader
	solver *named.Solver
	input  *bufio.Reader
	reply  writer
	// end ends the present request.
	end atomic.Pointer[context.CancelFunc]
	// head and numbers are the room for a result.
	head, numbers []float64
}

// Run answers requests until the input ends.
func Run(input io.Reader, output io.Writer, load Loader) error {
	s := &server{load: load, input: bufio.NewReader(input)}
	defer s.cancelOnInterrupt()()
	for {
		request, err := s.receive()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		} else if operation(request[0]) == cancel {
			continue
		}
		ctx, awaitWatch := s.watch()
		s.reply.begin(done)
		if err := s.answer(ctx, operation(request[0]), &reader{rest: request[1:]}); err != nil {
			s.reply.begin(outcomeOf(err))
			s.reply.bytes([]byte(err.Error()))
		}
		if _, err := output.Write(s.reply.finish()); err != nil {
			return err
		}
		awaitWatch()
	}
}

// cancelOnInterrupt is for Windows, where Ctrl-C reaches this process, and the client only once the reply has come.
func (s *server) cancelOnInterrupt() (stop func()) {
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	go func() {
		for range interrupts {
			if end := s.end.Load(); end != nil {
				(*end)()
			}
		}
	}()
	return func() {
		signal.Stop(interrupts)
		close(interrupts)
	}
}

func (s *server) receive() ([]byte, error) {
	var header [headerSize]byte
	if _, err := io.ReadFull(s.input, header[:]); err != nil {
		return nil, err
	}
	const longest = 1 << 30
	length := order.Uint32(header[:])
	if length == 0 || length > longest {
		return nil, errMalformed
	}
	request := make([]byte, length)
	_, err := io.ReadFull(s.input, request)
	return request, err
}

// watch returns a context that ends as soon as there is more input or none: all that can come before
// the reply is a cancellation. It begins to look only after a moment, which spares a short request a change of threads.
func (s *server) watch() (ctx context.Context, await func()) {
	const moment = 10 * time.Millisecond
	ctx, end := context.WithCancel(context.Background())
	s.end.Store(&end)
	looked := make(chan struct{})
	looking := time.AfterFunc(moment, func() {
		_, _ = s.input.Peek(1) // the next read meets any error again
		end()
		close(looked)
	})
	return ctx, func() {
		if !looking.Stop() {
			<-looked
		}
		end()
	}
}

func (s *server) answer(ctx context.Context, op operation, request *reader) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v; this is a fault of ocpc, so please report it with the model", fault)
		}
	}()
	if int(op) >= len(handlers) || (op == open) != (s.solver == nil) {
		return errMalformed
	}
	work := handlers[op](s, request)
	if err := request.end(); err != nil {
		return err
	}
	return work(ctx)
}
