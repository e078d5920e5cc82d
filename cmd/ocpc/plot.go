package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/ocpc/ocpc/cmd/ocpc/internal/chart"
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/cli"
)

type plotCommand struct {
	Result string `arg:"" help:"The output of --json or --save, or - for standard input."`
	Output string `short:"o" placeholder:"FILE" help:"The .svg, .png or .pdf file to write (default result.svg beside the result)."`

	Panels        []string `sep:"none" placeholder:"NAMES" help:"Draw only these: x,u has a panel each, x+goal one for both, and x:y has y against x."`
	NoConvergence bool     `help:"Leave out the convergence."`
}

func (*plotCommand) Help() string {
	return `Examples:

	ocpc solve model.ocp --save result.json
	ocpc plot result.json -o result.pdf
	ocpc plot result.json --panels x:y,speed --no-convergence`
}

func (c *plotCommand) Run() error {
	picture := c.Output
	switch {
	case picture != "":
	case c.Result == "-":
		picture = "result.svg"
	default:
		picture = strings.TrimSuffix(c.Result, filepath.Ext(c.Result)) + ".svg"
	}
	if err := checkPlotPath(picture); err != nil {
		return err
	}
	return plotFile(c.Result, picture, c.Panels, c.NoConvergence)
}

// checkPlotPath finds the likely mistakes before a long solve, not after it.
func checkPlotPath(path string) error {
	if _, err := chart.FormatOf(path); err != nil {
		return err
	}
	if namesFolder(path) {
		return fmt.Errorf("cannot write %s: it is a folder", path)
	}
	if dir := filepath.Dir(path); !namesFolder(dir) {
		return fmt.Errorf("cannot write %s: there is no folder %s", path, dir)
	}
	return nil
}

func plotFile(result, picture string, panels []string, noConvergence bool) error {
	report, err := readReport(result)
	if err != nil {
		return err
	}
	format, err := chart.FormatOf(picture)
	if err != nil {
		return err
	}
	chosen, err := cli.Panels(report, panels)
	if err != nil {
		return fmt.Errorf("--panels: %w", err)
	}
	choice := chart.Choice{NoConvergence: noConvergence}
	for _, panel := range chosen {
		choice.Panels = append(choice.Panels, chart.Panel(panel))
	}
	content, err := chart.Draw(report, choice, format)
	if err != nil {
		return fmt.Errorf("cannot draw %s: %w", result, err)
	}
	return cli.WriteFile(picture, content)
}

func readReport(path string) (*runtime.Report, error) {
	if filepath.Ext(path) == modelExtension {
		return nil, fmt.Errorf("plot takes a saved result; for a model, run: ocpc solve %s --plot out.svg", path)
	}
	read := func() ([]byte, error) { return os.ReadFile(path) }
	if path == "-" {
		read = func() ([]byte, error) { return io.ReadAll(os.Stdin) }
	}
	content, err := read()
	if err != nil {
		return nil, fileError("read", path, err)
	}
	var report runtime.Report
	if err := json.Unmarshal(content, &report); err != nil {
		return nil, fmt.Errorf("%s is not the output of \"ocpc solve --json\": %w", path, err)
	}
	return &report, nil
}

// solveAndPlot draws the result of a failed solve too, since that often shows the cause.
func solveAndPlot(solver process, args cli.Args) error {
	picture := args.Plot
	scratch, err := os.MkdirTemp("", "ocpc-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // the system clears that folder too
	saved := filepath.Join(scratch, "result.json")
	solver.args = append(solver.args, "--save", saved)
	outcome := solver.run()
	if outcome != nil && !errors.Is(outcome, exitError(exitFailed)) {
		return outcome
	}
	if err := plotFile(saved, picture, args.Panels, args.NoConvergence); err != nil && outcome == nil {
		return err
	} else if err != nil {
		fmt.Fprintf(os.Stderr, "warning: %s was not written: the solve left nothing to draw\n", picture)
	}
	return outcome
}

func checkPlot(args cli.Args) error { return checkPlotPath(args.Plot) }
