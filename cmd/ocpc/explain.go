package main

import (
	"fmt"

	"github.com/ocpc/ocpc/cmd/ocpc/internal/explain"
)

type explainCommand struct {
	Model string `arg:"" help:"The .ocp file."`
	LaTeX bool   `name:"latex" help:"Write LaTeX."`
}

func (*explainCommand) Help() string {
	return `Examples:

	ocpc explain model.ocp
	ocpc explain model.ocp --latex > conditions.tex`
}

func (c *explainCommand) Run() error {
	problem, err := readProblem(c.Model)
	if err != nil {
		return err
	}
	write := explain.Text
	if c.LaTeX {
		write = explain.LaTeX
	}
	_, err = fmt.Print(write(problem))
	return err
}
