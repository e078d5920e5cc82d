// Command ocpc compiles optimal control problems to Go, and solves them.
//
//	ocpc solve model.ocp
//
// "ocpc --help" lists the commands, and docs/commands.md describes them.
package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"github.com/alecthomas/kong"
)

// The exit statuses.
const (
	exitOK = iota
	exitFailed
	exitBadInput
)

// exitError is the status of a failure that has already been reported.
type exitError int

func (e exitError) Error() string { return "exit status " + strconv.Itoa(int(e)) }

type commands struct {
	Solve   solveCommand   `cmd:"" passthrough:"" help:"Solve a model."`
	Gen     genCommand     `cmd:"" help:"Write a model's solver as Go source, for go:generate."`
	Build   buildCommand   `cmd:"" help:"Compile a model to a standalone solver."`
	Check   checkCommand   `cmd:"" passthrough:"" help:"Compare the compiled derivatives with finite differences."`
	Explain explainCommand `cmd:"" help:"Print the Hamiltonian and the conditions for an optimum."`
	Plot    plotCommand    `cmd:"" help:"Draw a saved result."`
	Fmt     fmtCommand     `cmd:"" help:"Print a model in the canonical layout."`

	Version kong.VersionFlag `help:"Print the version."`
}

const overview = `ocpc compiles optimal control problems to Go, and solves them.

Examples:

	ocpc solve model.ocp
	ocpc solve model.ocp --steps 200 --plot model.svg
	ocpc gen model.ocp`

func main() {
	os.Exit(report(guard(func() error { return run(os.Args[1:]) })))
}

func run(args []string) error {
	parser, err := kong.New(&commands{}, kong.Name("ocpc"), kong.Description(overview),
		kong.Vars{"version": version()}, kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 100}))
	if err != nil {
		return err
	}
	switch {
	case len(args) == 0:
		args = []string{"--help"}
		parser.Stdout, parser.Exit = os.Stderr, func(int) { os.Exit(exitBadInput) }
	case args[0] == "help":
		args = append(slices.Clone(args[1:]), "--help")
	case args[0] == "version":
		args = []string{"--version"}
	case strings.HasSuffix(args[0], modelExtension):
		return fmt.Errorf("a command comes first, as in: ocpc solve %s", args[0])
	}
	parsed, err := parser.Parse(args)
	if usage, ok := errors.AsType[*kong.ParseError](err); ok {
		command := strings.TrimSpace("ocpc " + selectedCommand(usage.Context))
		return fmt.Errorf("%w\nRun \"%s --help\" for usage", err, command)
	} else if err != nil {
		return err
	}
	return parsed.Run()
}

func selectedCommand(parsed *kong.Context) string {
	if parsed == nil || parsed.Selected() == nil {
		return ""
	}
	return parsed.Selected().Name
}

// guard turns a panic into an error, since a stack trace tells the user nothing.
func guard(action func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v\nThis is a fault in ocpc, not in your input: please report it with the model", fault)
		}
	}()
	return action()
}

// report prints an error and returns the status to exit with.
func report(err error) int {
	if err == nil {
		return exitOK
	}
	if status, ok := errors.AsType[exitError](err); ok {
		return int(status)
	}
	if _, ok := errors.AsType[listingError](err); ok {
		fmt.Fprintln(os.Stderr, strings.TrimRight(err.Error(), "\n"))
		return exitBadInput
	}
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(os.Stderr, "error: interrupted")
		return exitFailed
	}
	fmt.Fprintln(os.Stderr, "error:", err)
	return exitBadInput
}

// fileError says what could not be done to a file, without the system call's name.
func fileError(verb, path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot %s %s: %w", verb, path, err)
}

func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "ocpc (unknown version)"
	}
	return fmt.Sprintf("ocpc %s, built with %s", info.Main.Version, info.GoVersion)
}
