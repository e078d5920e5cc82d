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
	Shared bool   `help:"Write a shared library and its C header instead. This needs a C compiler."`
}

func (*buildCommand) Help() string {
	return `The solver is one static file that takes the flags of "ocpc solve", apart from --plot.

Examples:

	ocpc build crane.ocp -o crane
	./crane --steps 40 --json
	GOOS=linux GOARCH=arm64 ocpc build crane.ocp -o crane-arm64
	ocpc build crane.ocp --shared && cc main.c -L. -lcrane`
}

func (c *buildCommand) Run() error {
	model, err := readModel(c.Model)
	if err != nil {
		return err
	}
	if c.Shared {
		return c.buildLibrary(model)
	}
	_, solver, err := buildForOthers(model, toolchain.Solver)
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

// buildLibrary writes the header beside the library, under the same name without "lib".
func (c *buildCommand) buildLibrary(model modelFile) error {
	program, library, err := buildForOthers(model, toolchain.Library)
	if err != nil {
		return err
	}
	path, name := c.Output, program.Name
	if path == "" || namesFolder(path) {
		path = filepath.Join(path, toolchain.LibraryFile(name))
	} else if stem, _, _ := strings.Cut(strings.TrimPrefix(filepath.Base(path), "lib"), "."); stem != "" {
		name = stem
	}
	header := filepath.Join(filepath.Dir(path), name+".h")
	if header == filepath.Clean(path) {
		return fmt.Errorf("-o names the library, as in -o %s, and the header goes beside that", toolchain.LibraryFile(name))
	}
	if old, _ := os.ReadFile(header); len(old) > 0 && !bytes.HasPrefix(old, []byte(toolchain.HeaderMark)) {
		return fmt.Errorf("%s exists and is not from ocpc, so it is left alone; name another library or folder with -o", header)
	}
	if err := writeExecutable(path, library); err != nil {
		return err
	}
	return cli.WriteFile(header, program.Header)
}

// buildForOthers never takes from the cache, since its result depends on the Go version and the target too.
func buildForOthers(model modelFile, kind toolchain.Kind) (program toolchain.Program, built []byte, err error) {
	program, warnings, err := writeProgram(model, kind)
	if fmt.Fprint(os.Stderr, warnings); err != nil {
		return program, nil, err
	}
	defer showCompiling(model).Stop()
	store, err := openCache()
	if err != nil {
		return program, nil, err
	}
	scratch, remove, err := store.Scratch()
	if err != nil {
		return program, nil, err
	}
	defer remove()
	path := filepath.Join(scratch, solverFile)
	if kind == toolchain.Library {
		path = filepath.Join(scratch, toolchain.LibraryFile(program.Name)) // some systems keep the name inside
	}
	if err = compile(context.Background(), store, program, toolchain.Requested(), path); err == nil {
		built, err = os.ReadFile(path)
	}
	return program, built, err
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
