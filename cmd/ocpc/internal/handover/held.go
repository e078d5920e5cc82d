package handover

import (
	"bytes"
	"fmt"
	"io"
	"sync"
	"unicode/utf8"
)

// held keeps messages back until the race is decided. It lets a line of progress through, which leaves no trace.
type held struct {
	mu       sync.Mutex
	output   io.Writer
	messages []byte
	// shown is the width of the line of progress.
	shown int
	ended bool
}

func (h *held) Write(text []byte) (int, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	switch {
	case h.ended:
	case bytes.HasPrefix(text, []byte("\r")):
		h.shown = utf8.RuneCount(bytes.Trim(text, "\r"))
	default:
		h.messages = append(h.messages, text...)
		return len(text), nil
	}
	return h.output.Write(text)
}

// end shows what was held and all that follows, or none of it.
func (h *held) end(show bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.shown > 0 {
		fmt.Fprintf(h.output, "\r%*s\r", h.shown, "")
	}
	if !show {
		h.output = io.Discard
	}
	fmt.Fprintf(h.output, "%s", h.messages)
	h.messages, h.ended = nil, true
}
