package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"golang.org/x/term"
)

// showProgress counts the seconds of a long task on a terminal, until stop is called.
func showProgress(task string) (stop func()) {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return func() {}
	}
	return countSeconds(os.Stderr, task)
}

func countSeconds(terminal io.Writer, task string) (stop func()) {
	done := make(chan struct{})
	var counter sync.WaitGroup
	counter.Go(func() {
		start, line := time.Now(), ""
		for ticks := time.Tick(time.Second); ; {
			select {
			case now := <-ticks:
				line = fmt.Sprintf("%s: %.0f s", task, now.Sub(start).Seconds())
				fmt.Fprint(terminal, "\r", line)
			case <-done:
				if line != "" {
					fmt.Fprint(terminal, "\r", strings.Repeat(" ", utf8.RuneCountInString(line)), "\r")
				}
				return
			}
		}
	})
	return func() {
		close(done)
		counter.Wait()
	}
}
