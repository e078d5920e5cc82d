package main

type simulateCommand struct {
	Args []string `arg:"" optional:""`
}

const simulateHelp = `Usage: ocpc simulate <model> [flags]
`

func (c *simulateCommand) Run() error {
	return runSolver("simulate", append([]string{"--simulate"}, c.Args...), simulateHelp)
}
