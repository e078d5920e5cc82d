// Package cli is the command line of a standalone solver. A generated main
// package calls [Main]; the rest is shared with the ocpc command.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/ocpc/ocpc/internal/terminal"
	"github.com/ocpc/ocpc/internal/workbook"
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/cli/internal/data"
	"github.com/ocpc/ocpc/runtime/cli/internal/flags"
	"github.com/ocpc/ocpc/runtime/cli/internal/show"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// The exit statuses.
const (
	exitSolved   = 0
	exitFailed   = 1
	exitBadInput = 2
)

// Main solves a model as the program's arguments say, and exits: with 0 if it
// was solved, 1 if the solve or check failed, and 2 for a bad file or flag.
func Main(model *kernel.Model) {
	command := os.Getenv("OCPC_COMMAND") // how the user called ocpc, if that started this solver
	p := &program{
		model: model, name: cmp.Or(command, filepath.Base(os.Args[0])), underOcpc: command != "", sheets: os.Getenv(workbook.Variable),
		stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr,
		stdoutIsTerminal: terminal.Is(os.Stdout), stderrIsTerminal: terminal.Is(os.Stderr),
		progressDelay: 500 * time.Millisecond, interruptible: untilInterrupted,
	}
	os.Exit(p.run(os.Args[1:]))
}

// program is one run, with all that it touches outside the files.
type program struct {
	model     *kernel.Model
	name      string
	underOcpc bool
	// sheets is the folder in which ocpc has put any workbooks as CSV.
	sheets string

	stdin                              io.Reader
	stdout, stderr                     io.Writer
	stdoutIsTerminal, stderrIsTerminal bool
	progressDelay                      time.Duration
	// interruptible returns a context that Ctrl-C ends. Before the call, Ctrl-C ends the program.
	interruptible func() context.Context

	config  *flags.Config
	catalog *data.Catalog
	// added are the scalars of --csv-add.
	added []string
	// answered is set once standard output has its result, and must not get an error too.
	answered bool
}

// failure is an error that is not the fault of a file or flag.
type failure struct{ error }

func (p *program) run(args []string) int {
	status, err := p.dispatch(args)
	if err == nil {
		return status
	}
	if bad, ok := errors.AsType[*runtime.OptionError](err); ok {
		err = fmt.Errorf("--%w", bad)
	}
	p.tell("error", err.Error())
	if p.config.JSON && !p.answered {
		_, _ = p.stdout.Write(show.ErrorJSON(err)) // the error has been told once already
	}
	if _, ok := errors.AsType[failure](err); ok {
		return exitFailed
	}
	return exitBadInput
}

func (p *program) dispatch(args []string) (status int, err error) {
	defer recoverTo(&err)
	p.config, err = flags.Parse(args)
	p.catalog = data.NewCatalog(p.model)
	switch c := p.config; {
	case c.Help:
		return exitSolved, p.answer([]byte(p.help()))
	case err != nil:
		return 0, err
	case c.Files != nil:
		return 0, fmt.Errorf("unexpected argument %q: this solver has the model %s built in, and takes only flags", c.Files[0], p.model.Name)
	case c.Plot != "" || !p.underOcpc && (c.Panels != nil || c.NoConvergence):
		return 0, errors.New(`a built solver draws no plots; add --save result.json, and then run "ocpc plot result.json -o out.svg"`)
	}
	p.dropOverriddenSettings()
	if err := p.checkOutputs(); err != nil {
		return 0, err
	}
	in, err := p.readInputs()
	switch {
	case err != nil:
		return 0, err
	case p.config.Check:
		return p.check(in)
	case p.config.Simulate:
		return p.simulate(in)
	case p.config.Batch != "":
		return p.batch(in)
	}
	return p.solve(in)
}

// dropOverriddenSettings lets --seed 0 and --polish=false win over the model's
// option statements, although the engine takes a zero for an option that is not set.
func (p *program) dropOverriddenSettings() {
	model := *p.model
	model.Settings = slices.DeleteFunc(slices.Clone(model.Settings), func(s kernel.Setting) bool { return p.config.Overrides(s.Name) })
	p.model = &model
}

// recoverTo keeps a fault of ours from showing the user a stack trace.
func recoverTo(err *error) {
	if fault := recover(); fault != nil {
		*err = failure{fmt.Errorf("internal error: %v; this is a fault of ocpc, so please report it with the model and the command", fault)}
	}
}

// answer writes to standard output.
func (p *program) answer(text []byte) error {
	p.answered = true
	if _, err := p.stdout.Write(text); err != nil {
		return fmt.Errorf("cannot write the result: %w", err)
	}
	return nil
}

// tell writes to standard error, where a failure has nowhere to be reported.
func (p *program) tell(kind string, messages ...string) {
	for _, message := range messages {
		_, _ = fmt.Fprintf(p.stderr, "%s: %s\n", kind, show.Plain(message))
	}
}

// progress returns nil unless there is a terminal to show it on.
func (p *program) progress(status func() string) *terminal.Progress {
	if !p.stderrIsTerminal || p.config.Trace {
		return nil
	}
	return terminal.StartProgress(p.stderr, p.progressDelay, status)
}

// untilInterrupted lets a later Ctrl-C end the program at once. It waits a
// moment for that, since ocpc passes on a signal that the terminal sends as well.
func untilInterrupted() context.Context {
	ctx, restore := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, restore) })
	return ctx
}
