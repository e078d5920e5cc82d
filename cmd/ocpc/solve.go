package main

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/ocpc/ocpc/runtime/cli"
)

// The solver owns the flags of solve and check, so both take their arguments unparsed.
type (
	solveCommand struct {
		Args []string `arg:"" optional:""`
	}
	checkCommand struct {
		Args []string `arg:"" optional:""`
	}
)

const solveHelp = `Usage: ocpc solve <model> [flags]

Solve a model. Flags may come before the model.
"ocpc solve model.ocp --help" lists the model's data too.

Examples:
  ocpc solve model.ocp --plot model.svg
  ocpc solve model.ocp --method cg --steps 200 --trace
  ocpc solve battery.ocp --data tariff.csv --set capacity=13.5 --csv plan.csv
  ocpc solve battery.ocp --batch scenarios.jsonl > results.jsonl

`

const checkHelp = `Usage: ocpc check <model> [flags]

Compare every derivative of the model's solver with finite differences, at several points.
It takes the flags of "ocpc solve" that define the problem: --set, --data and --steps, and --json.

Examples:
  ocpc check model.ocp
  ocpc check battery.ocp --data tariff.csv --json
`

func (c *solveCommand) Run() error {
	return runSolver("solve", c.Args, solveHelp+cli.FlagHelp())
}

func (c *checkCommand) Run() error {
	return runSolver("check", append([]string{"--check"}, c.Args...), checkHelp)
}

// runSolver sees to it that --json prints an object even if the solver never starts.
func runSolver(command string, arguments []string, help string) error {
	way, arguments, conflict := takeWay(arguments)
	args, err := cli.ParseArgs(arguments)
	if err = cmp.Or(err, conflict); err == nil && args.Help && len(args.Files) == 0 {
		fmt.Print(help, wayHelp)
		return nil
	}
	var solver process
	if err == nil {
		err = guard(func() (err error) {
			if solver, err = prepareSolver(command, args, way); err == nil {
				solver.sheets, err = convertWorkbooks(args.Flags)
			}
			return err
		})
	}
	defer os.RemoveAll(solver.sheets) //nolint:errcheck // the system clears that folder too
	switch {
	case err != nil && args.JSON:
		fmt.Printf("%s", cli.ErrorJSON(err))
		return err
	case err != nil:
		return err
	case args.Help:
		defer fmt.Print(wayHelp)
		return solver.run()
	case args.Plot != "":
		return solveAndPlot(solver, args)
	case solver.sheets != "":
		return solver.run()
	}
	return solver.replaceOurs()
}

func prepareSolver(command string, args cli.Args, way way) (process, error) {
	switch {
	case len(args.Files) == 0:
		return process{}, fmt.Errorf("%s needs a model, as in: ocpc %[1]s model.ocp", command)
	case len(args.Files) > 1:
		return process{}, fmt.Errorf("%s takes one model, but got %s", command, strings.Join(args.Files, " and "))
	}
	if args.Plot != "" {
		if err := checkPlot(args); err != nil {
			return process{}, err
		}
	}
	model, err := readModel(args.Files[0])
	if err != nil {
		return process{}, err
	}
	model.fitFlags(args.Flags)
	solver := process{args: args.Flags, command: "ocpc " + command + " " + model.path}
	err = solver.choose(model, way)
	return solver, err
}
