package cli

import (
	"errors"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/cli/internal/atomicfile"
	"github.com/ocpc/ocpc/runtime/cli/internal/flags"
	"github.com/ocpc/ocpc/runtime/cli/internal/pick"
	"github.com/ocpc/ocpc/runtime/cli/internal/show"
)

// Args is a command line, sorted into what a solver takes and what ocpc does.
type Args struct {
	// Flags are the solver's, each as one argument.
	Flags []string
	// Files are the arguments that are not flags.
	Files []string
	// Plot is the value of --plot, which is not among Flags.
	Plot string
	// Panels and NoConvergence say what it is to show. They are among Flags, so that a wrong name is found before the solve.
	Panels        []string
	NoConvergence bool
	// Help and JSON say whether those flags were given, even after an error.
	Help, JSON bool
}

// ParseArgs checks all that can be checked of a command line without the model.
func ParseArgs(args []string) (Args, error) {
	c, err := flags.Parse(args)
	if err == nil && c.Plot == "" && (c.Panels != nil || c.NoConvergence) {
		err = errors.New("--panels and --no-convergence need --plot")
	}
	return Args{Flags: c.Solver, Files: c.Files, Plot: c.Plot, Panels: c.Panels, NoConvergence: c.NoConvergence, Help: c.Help, JSON: c.JSON}, err
}

// Panel is what one item of --panels asks for.
type Panel = pick.Panel

// Panels finds the values of --panels in a result.
func Panels(report *runtime.Report, lists []string) ([]Panel, error) {
	names := pick.InReport(report)
	return names.Panels(lists, report.Clock)
}

// FlagHelp describes the flags that [ParseArgs] takes.
func FlagHelp() string { return flags.Help(true) }

// ErrorJSON is the line that --json prints when there is no result.
func ErrorJSON(err error) []byte { return show.ErrorJSON(err) }

// WriteFile replaces a file all at once, or leaves the earlier one whole. It
// keeps the file's mode, follows links, and writes straight to a device or pipe.
func WriteFile(path string, content []byte) error { return atomicfile.Write(path, content) }
