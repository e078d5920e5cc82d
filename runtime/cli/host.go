package cli

import (
	"io"
	"os"
	"time"

	"github.com/ocpc/ocpc/internal/terminal"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Host is the ocpc command, when it runs a solver in its own process.
type Host struct {
	// Command is how the user called it, and Sheets the folder in which it has put any workbooks.
	Command, Sheets string
	// Stdout and Stderr lead to those of the process.
	Stdout, Stderr io.Writer
}

// Run is [Main], but returns the exit status.
func (h Host) Run(model *kernel.Model, args []string) int {
	return (&program{
		model: model, name: h.Command, underOcpc: true, sheets: h.Sheets, stdin: os.Stdin, stdout: h.Stdout, stderr: h.Stderr,
		stdoutIsTerminal: terminal.Is(os.Stdout), stderrIsTerminal: terminal.Is(os.Stderr),
		progressDelay: 500 * time.Millisecond, interruptible: untilInterrupted,
	}).run(args)
}
