package show

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/ocpc/ocpc/runtime"
)

// TraceHeader heads the lines of [TraceLine].
func TraceHeader() string {
	return fmt.Sprintf("%6s  %-10s  %16s  %9s  %10s  %9s\n", "iter", "method", "objective", "violation", "optimality", "step")
}

// TraceLine is an iteration's row in the table of --trace.
func TraceLine(it runtime.Iteration) string {
	return fmt.Sprintf("%6d  %-10s  %16.9e  %9.2e  %10.2e  %9.2e%s\n",
		it.Number, it.Method, it.Objective, it.Violation, it.Optimality, it.Step, prefixed("  ", it.Note))
}

// IterationStatus is the progress line of a solve.
func IterationStatus(it runtime.Iteration) string {
	return fmt.Sprintf("%s iteration %d: objective %.6g, violation %.2g", it.Method, it.Number, it.Objective, it.Violation)
}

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
	line = line[:min(len(line), widest)]
	_, _ = fmt.Fprintf(p.terminal, "\r%-*s", p.shown, line) // progress is not worth failing for
	p.shown = max(p.shown, len(line))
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
