package handover

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ocpc/ocpc/runtime/kernel"
)

func TestRace(t *testing.T) {
	succeeds := func(context.Context) error { return nil }
	for name, c := range map[string]struct {
		// The solve calls a kernel until the compile has been tried, and then so many more times.
		// If that is negative it is done at once.
		further      int
		answersEarly bool
		compile      func(context.Context) error
		want         string
	}{
		"a short solve":   {-1, false, nil, `7 false "answer" "note"`},
		"a long one":      {1e6, false, succeeds, `0 true "" ""`},
		"no compiler":     {3, false, func(context.Context) error { return errors.New("too old") }, `7 false "answer" "note"`},
		"a slow compiler": {3, false, func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }, `7 false "answer" "note"`},
		"output began":    {20, true, succeeds, `7 false "early answer" "note"`},
	} {
		t.Run(name, func(t *testing.T) {
			var stdout, stderr strings.Builder
			var tried atomic.Bool
			race, patience := New(&stdout, &stderr), 10*tick
			if c.further < 0 {
				patience = time.Hour
			}
			slow := race.Wrap(func(*kernel.Frame, int) { time.Sleep(tick) })
			status, handedOver := race.Run(patience, func(stdout, stderr io.Writer) int {
				fmt.Fprint(stderr, "note")
				if c.answersEarly {
					fmt.Fprint(stdout, "early ")
				}
				for left := c.further; left >= 0; {
					if slow(nil, 0); tried.Load() {
						left--
					}
				}
				fmt.Fprint(stdout, "answer")
				return 7
			}, func(ctx context.Context) error {
				tried.Store(true)
				return c.compile(ctx)
			})
			if got := fmt.Sprintf("%d %t %q %q", status, handedOver, &stdout, &stderr); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}

func TestASolveThatIsSeldomInItsKernelsIsNotCompiled(t *testing.T) {
	messages, stderr := io.Pipe()
	race := New(io.Discard, stderr)
	race.Run(10*tick, func(_, stderr io.Writer) int {
		race.Wrap(func(*kernel.Frame, int) {})(nil, 0)
		go fmt.Fprint(stderr, "!")
		_, _ = messages.Read(make([]byte, 1)) // it is let through once the race is decided
		go io.Copy(io.Discard, messages)      //nolint:errcheck // only drains
		return 0
	}, func(context.Context) error {
		t.Error("it was compiled")
		return errors.ErrUnsupported
	})
}

func TestProgressPassesAndIsErased(t *testing.T) {
	var screen strings.Builder
	h := held{output: &screen}
	fmt.Fprint(&h, "note\n")
	fmt.Fprint(&h, "\rbusy")
	h.end(true)
	if want := "\rbusy\r    \rnote\n"; screen.String() != want {
		t.Errorf("got %q, want %q", &screen, want)
	}
}
