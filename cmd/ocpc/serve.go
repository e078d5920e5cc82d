package main

import (
	"context"
	"errors"
	"os"
	"strings"

	"github.com/ocpc/ocpc/cmd/ocpc/internal/toolchain"
	"github.com/ocpc/ocpc/internal/interpret"
	"github.com/ocpc/ocpc/internal/serve"
)

// serveCommand is the other end of the Python package.
type serveCommand struct{}

func (*serveCommand) Run() error { return serve.Run(os.Stdin, os.Stdout, loadToServe) }

func loadToServe(ctx context.Context, source serve.Source) (loaded serve.Loaded, err error) {
	model := modelFile{path: source.Path, text: source.Text, adaptive: source.Options.Accuracy > 0}
	model.fitSteps(source.Options.Steps)
	var warnings messages
	derived, err := model.derive(&warnings)
	if listing, is := errors.AsType[listingError](err); is {
		return loaded, serve.ModelError{Cause: listing.error}
	}
	if loaded.Warnings = warnings; source.Compile {
		if loaded.Program, _ = findProgram(model, toolchain.Server); loaded.Program == "" {
			loaded.Program, err = compileBehind(ctx, model, toolchain.Server)
		}
		return loaded, err
	}
	loaded.Model = interpret.Model(derived, interpret.Options{Unrolled: source.Options.Portable})
	return loaded, nil
}

// messages keeps each write apart.
type messages []string

func (m *messages) Write(text []byte) (int, error) {
	*m = append(*m, strings.TrimSpace(string(text)))
	return len(text), nil
}
