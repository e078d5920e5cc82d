package main

import "github.com/ocpc/ocpc/runtime/cli"

type simulateCommand struct {
	Args []string `arg:"" optional:""`
}

const simulateHelp = `Usage: ocpc simulate <model> [flags]

Integrate a model under given controls, or with --closed-loop run it as its own controller.
It takes the data and output flags of "ocpc solve", and in closed loop the solver's too.
--set also gives a control or a param its value, and a state its initial one.

Examples:
  ocpc simulate model.ocp --set u=0.5 --plot step.svg
  ocpc simulate model.ocp --controls result.json --set mass=2.2
  ocpc simulate model.ocp --controls pedals.csv --csv way.csv
  ocpc simulate model.ocp --closed-loop --duration 10 --plant mass=2.2

`

func (c *simulateCommand) Run() error {
	return runSolver("simulate", append([]string{"--simulate"}, c.Args...), simulateHelp+cli.FlagHelp())
}
