// Command ocpc compiles optimal control problems to Go, and solves them.
//
//	ocpc solve model.ocp
//
// "ocpc --help" lists the commands, and docs/commands.md describes them.
package main

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

type commands struct {
	Solve    solveCommand    `cmd:"" passthrough:"" help:"Solve a model."`
	Simulate simulateCommand `cmd:"" passthrough:"" help:"Integrate given controls, or run a model as its own controller."`
	Gen      genCommand      `cmd:"" help:"Write a model's solver as Go source, for go:generate."`
	Build    buildCommand    `cmd:"" help:"Compile a model to a standalone solver, or a library for C."`
	Check    checkCommand    `cmd:"" passthrough:"" help:"Compare the solver's derivatives with finite differences."`
	Explain  explainCommand  `cmd:"" help:"Print the Hamiltonian and the conditions for an optimum."`
	Plot     plotCommand     `cmd:"" help:"Draw a saved result."`
	Fmt      fmtCommand      `cmd:"" help:"Print a model in the canonical layout."`
	Serve    serveCommand    `cmd:"" hidden:"" help:"Keep a solver alive for the Python package."`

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
		kong.KindMapper(reflect.String, kong.MapperFunc(verbatim)),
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
	parsed, err := parser.Parse(withoutSignAfterO(args))
	if usage, ok := errors.AsType[*kong.ParseError](err); ok {
		command := strings.TrimSpace("ocpc " + selectedCommand(usage.Context))
		return fmt.Errorf("%w\nRun \"%s --help\" for usage", err, command)
	} else if err != nil {
		return err
	}
	return parsed.Run()
}

// verbatim keeps a value's bytes. Kong's own mapper goes through JSON, which spoils a file name that is not UTF-8.
func verbatim(context *kong.DecodeContext, target reflect.Value) error {
	token, err := context.Scan.PopValue("string")
	if err == nil {
		target.SetString(token.String())
	}
	return err
}

// withoutSignAfterO respells -o=out, which kong takes for a file named "=out".
func withoutSignAfterO(args []string) []string {
	args = slices.Clone(args)
	for i := 0; i < len(args) && args[i] != "--" && !slices.Contains([]string{"solve", "simulate", "check"}, args[0]); i++ {
		if path, found := strings.CutPrefix(args[i], "-o="); found {
			args[i] = "--output=" + path
		}
	}
	return args
}

func selectedCommand(parsed *kong.Context) string {
	if parsed == nil || parsed.Selected() == nil {
		return ""
	}
	return parsed.Selected().Name
}

func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "ocpc (unknown version)"
	}
	return fmt.Sprintf("ocpc %s, built with %s", info.Main.Version, info.GoVersion)
}
