package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/ocpc/ocpc/dsl"
	"github.com/ocpc/ocpc/runtime/cli"
)

type fmtCommand struct {
	Paths []string `arg:"" optional:"" help:"Models, or folders to search for them (default standard input)."`
	Write bool     `short:"w" help:"Rewrite the files instead of printing them."`
	List  bool     `short:"l" help:"List the files whose layout differs instead of printing them."`
}

func (*fmtCommand) Help() string {
	return `Examples:

	ocpc fmt model.ocp
	ocpc fmt -l -w models`
}

// Run goes on past a model that it cannot format.
func (c *fmtCommand) Run() error {
	if len(c.Paths) == 0 {
		if c.Write {
			return errors.New("-w needs a file to rewrite")
		}
		return c.format(readModelFrom("<stdin>", os.Stdin))
	}
	var outcome error
	for _, root := range c.Paths {
		paths, err := modelsIn(root)
		if report(err) != exitOK {
			outcome = exitError(exitBadInput)
		}
		for _, path := range paths {
			if report(c.format(readModel(path))) != exitOK {
				outcome = exitError(exitBadInput)
			}
		}
	}
	return outcome
}

func modelsIn(root string) (paths []string, err error) {
	if !namesFolder(root) {
		return []string{root}, nil
	}
	err = fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		path = filepath.Join(root, path)
		if err != nil {
			return fileError("read", path, err)
		}
		if !entry.IsDir() && filepath.Ext(path) == modelExtension {
			paths = append(paths, path)
		}
		return nil
	})
	return paths, err
}

func (c *fmtCommand) format(model modelFile, readErr error) error {
	if readErr != nil {
		return readErr
	}
	formatted, err := dsl.Format(model.path, model.text)
	switch {
	case err != nil:
		return listingError{err}
	case !c.Write && !c.List:
		_, err = os.Stdout.Write(formatted)
		return err
	case bytes.Equal(formatted, model.text):
		return nil
	case c.List:
		fmt.Println(model.path)
	}
	if c.Write {
		return cli.WriteFile(model.path, formatted)
	}
	return nil
}
