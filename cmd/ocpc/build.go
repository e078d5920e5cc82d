package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/cmd/ocpc/internal/toolchain"
	"github.com/ocpc/ocpc/runtime/cli"
)

type buildCommand struct {
	Model  string `arg:"" help:"The .ocp file."`
	Output string `short:"o" placeholder:"PATH" help:"The file or the folder to write (default the model's name, in this folder)."`
}

func (*buildCommand) Help() string {
	return `The solver is one static file that takes the flags of "ocpc solve", apart from --plot.

Examples:

	ocpc build crane.ocp -o crane
	./crane --steps 40 --json
	GOOS=linux GOARCH=arm64 ocpc build crane.ocp -o crane-arm64`
}

func (c *buildCommand) Run() error {
	model, err := readModel(c.Model)
	if err != nil {
		return err
	}
	solver, err := buildForOthers(model, toolchain.Solver)
	if err != nil {
		return err
	}
	path := c.Output
	if path == "" || namesFolder(path) {
		format, _ := formatOf(solver)
		path = filepath.Join(path, strings.TrimSuffix(filepath.Base(c.Model), filepath.Ext(c.Model))+format.extension)
	}
	return writeExecutable(path, solver)
}

// buildForOthers never takes from the cache, since its result depends on the Go version and the target too.
func buildForOthers(model modelFile, kind toolchain.Kind) ([]byte, error) {
	program, warnings, err := writeProgram(model, kind)
	fmt.Fprint(os.Stderr, warnings)
	if err != nil {
		return nil, err
	}
	defer showCompiling(model).Stop()
	store, err := openCache()
	if err != nil {
		return nil, err
	}
	scratch, remove, err := store.Scratch()
	if err != nil {
		return nil, err
	}
	defer remove()
	path := filepath.Join(scratch, solverFile)
	if err := compile(context.Background(), store, program, toolchain.Requested(), path); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

func writeExecutable(path string, content []byte) error {
	if holdsDocument(path) {
		return fmt.Errorf("%s exists and is not a program, so it is left alone; name another file with -o", path)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return fileError("write", path, err)
	}
	if err := cli.WriteFile(path, content); err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return err
	}
	mayRead := info.Mode() & 0o444
	return os.Chmod(path, info.Mode()|mayRead>>2)
}

// holdsDocument reports whether path has content that a build did not put there.
func holdsDocument(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer file.Close() //nolint:errcheck // only read
	start, err := io.ReadAll(io.LimitReader(file, 4))
	_, isProgram := formatOf(start)
	return err != nil || !isProgram
}

type executableFormat struct{ magic, extension string }

func formatOf(content []byte) (executableFormat, bool) {
	formats := []executableFormat{{"\x7fELF", ""}, {"\xcf\xfa\xed\xfe", ""}, {"MZ", ".exe"}, {"\x00asm", ".wasm"}}
	i := slices.IndexFunc(formats, func(f executableFormat) bool { return bytes.HasPrefix(content, []byte(f.magic)) })
	if i < 0 {
		return executableFormat{}, false
	}
	return formats[i], true
}
