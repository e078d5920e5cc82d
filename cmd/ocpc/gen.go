package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/ocpc/ocpc/cmd/ocpc/internal/gopackage"
	"github.com/ocpc/ocpc/codegen"
)

type genCommand struct {
	Model   string `arg:"" help:"The .ocp file."`
	Output  string `short:"o" placeholder:"PATH" help:"The .go file or the folder to write (default model_ocp.go beside the model)."`
	Package string `placeholder:"NAME" help:"The package's name (default that of the folder's Go files)."`
	Name    string `placeholder:"NAME" help:"The solver type's name (default the model's, as in Crane for crane.ocp)."`
	PureGo  bool   `name:"purego" help:"Write one file, with no vector kernels. Automatic in a cgo package."`
}

func (*genCommand) Help() string {
	return `Examples:

	ocpc gen crane.ocp
	ocpc gen models/crane.ocp -o control/ --name Hoist
	//go:generate go tool ocpc gen crane.ocp`
}

func (c *genCommand) Run() error {
	problem, err := readProblem(c.Model)
	if err != nil {
		return err
	}
	// A second set of kernels is worth its size only where the solver chooses the grid.
	problem.MayBeStiff = problem.MayBeStiff && problem.Horizon.Adaptive
	dir, stem, err := c.destination(problem.Name)
	if err != nil {
		return err
	}
	target, err := gopackage.Load(dir)
	if err != nil {
		return fileError("read", dir, err)
	}
	name, fixed := target.Name()
	if fixed && c.Package != "" && c.Package != name {
		return fmt.Errorf("--package is %s, but the Go files in %s are in package %s", c.Package, dir, name)
	}
	files, err := generate(c.Model, problem, codegen.Options{
		Package: cmp.Or(c.Package, name),
		Name:    c.Name,
		PureGo:  c.PureGo || target.UsesCgo() || !gopackage.AlwaysBuilt(stem),
	})
	if err != nil {
		return err
	}
	if advice := target.Advice(); advice != "" {
		fmt.Fprintln(os.Stderr, "note:", advice)
	}
	return target.Write(stem, files)
}

// destination returns the main file's folder, and its name without ".go".
func (c *genCommand) destination(model string) (dir, stem string, err error) {
	switch {
	case c.Output == "":
		return filepath.Dir(c.Model), gopackage.Stem(model), nil
	case namesFolder(c.Output):
		return c.Output, gopackage.Stem(model), nil
	case filepath.Ext(c.Output) == ".go":
		return filepath.Dir(c.Output), strings.TrimSuffix(filepath.Base(c.Output), ".go"), nil
	}
	return "", "", fmt.Errorf("-o must be a .go file or a folder, not %q; a new folder ends in a slash", c.Output)
}

func namesFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir() || path != "" && os.IsPathSeparator(path[len(path)-1])
}
