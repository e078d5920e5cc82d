// Package terminal shows progress to a user who is watching.
package terminal

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
	"unicode/utf8"
)

// Progress keeps one line on a terminal up to date while slow work goes on.
// A nil Progress shows nothing.
type Progress struct {
	terminal io.Writer
	started  time.Time

	mu    sync.Mutex
	timer *time.Timer // nil once stopped
	shown int         // the width of the line on the screen
}

// StartProgress shows what status returns, first after a delay and then at intervals.
// status is called from another goroutine.
func StartProgress(terminal io.Writer, delay time.Duration, status func() string) *Progress {
	const interval = 200 * time.Millisecond
	p := &Progress{terminal: terminal, started: time.Now()}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.timer = time.AfterFunc(delay, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.timer != nil {
			p.draw(fmt.Sprintf("%s (%.0f s)", status(), time.Since(p.started).Seconds()))
			p.timer.Reset(interval)
		}
	})
	return p
}

// draw needs no escape codes, which older Windows consoles lack.
func (p *Progress) draw(line string) {
	const widest = 79 // a line that wraps cannot be drawn over
	line = fmt.Sprintf("%.*s", widest, line)
	_, _ = fmt.Fprintf(p.terminal, "\r%-*s", p.shown, line) // progress is not worth failing for
	p.shown = max(p.shown, utf8.RuneCountInString(line))
}

func (p *Progress) erase() {
	if p.shown > 0 {
		_, _ = fmt.Fprintf(p.terminal, "\r%s\r", strings.Repeat(" ", p.shown))
		p.shown = 0
	}
}

// Stop removes the line for good.
func (p *Progress) Stop() {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer != nil {
		p.timer.Stop()
		p.timer = nil
		p.erase()
	}
}

// Below returns a writer for whole lines on the same terminal, which keeps the progress line out of them.
func (p *Progress) Below(output io.Writer) io.Writer { return sharedTerminal{p, output} }

type sharedTerminal struct {
	progress *Progress
	output   io.Writer
}

func (s sharedTerminal) Write(lines []byte) (int, error) {
	s.progress.mu.Lock()
	defer s.progress.mu.Unlock()
	s.progress.erase()
	return s.output.Write(lines)
}
