package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/internal/workbook"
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

Compile a model, unless it is in the cache, and solve it. Flags may come before the model.
"ocpc solve model.ocp --help" lists the model's data too.

Examples:
  ocpc solve model.ocp --plot model.svg
  ocpc solve model.ocp --method cg --steps 200 --trace
  ocpc solve battery.ocp --data tariff.csv --set capacity=13.5 --csv plan.csv
  ocpc solve battery.ocp --batch scenarios.jsonl > results.jsonl

`

const checkHelp = `Usage: ocpc check <model> [flags]

Compare every derivative in the compiled solver with finite differences, at several points.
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
	args, err := cli.ParseArgs(arguments)
	if err == nil && args.Help && len(args.Files) == 0 {
		fmt.Print(help)
		return nil
	}
	var solver process
	var sheets string
	if err == nil {
		err = guard(func() (err error) {
			if solver, err = prepareSolver(command, args); err == nil {
				sheets, err = convertWorkbooks(args.Flags)
			}
			return err
		})
	}
	defer os.RemoveAll(sheets) //nolint:errcheck // the system clears that folder too
	solver.env = append(solver.env, workbook.Variable+"="+sheets)
	switch {
	case err != nil && args.JSON:
		fmt.Printf("%s", cli.ErrorJSON(err))
		return err
	case err != nil:
		return err
	case args.Plot != "" && !args.Help:
		return solveAndPlot(solver, args)
	case sheets != "":
		return solver.run()
	}
	return solver.replaceOurs()
}

func prepareSolver(command string, args cli.Args) (process, error) {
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
	store, err := openCache()
	if err != nil {
		return process{}, err
	}
	path, err := cachedSolver(store, model)
	solver := process{
		path: path,
		args: args.Flags,
		env:  []string{"OCPC_COMMAND=ocpc " + command + " " + model.path},
	}
	if args.Help && !slices.Contains(solver.args, "--help") {
		solver.args = append(solver.args, "--help")
	}
	return solver, err
}
