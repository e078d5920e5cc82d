package cli

import (
	"io"
	"sync"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/cli/internal/show"
)

// watcher follows a solve's iterations, for --trace or for the progress line.
type watcher struct {
	mu     sync.Mutex
	trace  io.Writer // nil without --trace
	seen   bool
	latest runtime.Iteration
}

func (w *watcher) see(it runtime.Iteration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.trace != nil {
		line := show.TraceLine(it)
		if !w.seen {
			line = show.TraceHeader() + line
		}
		_, _ = io.WriteString(w.trace, line) // a trace is not worth failing for
	}
	w.seen, w.latest = true, it
}

func (w *watcher) status() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.seen {
		return "starting"
	}
	return show.IterationStatus(w.latest)
}
