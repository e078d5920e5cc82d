package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"time"

	"github.com/ocpc/ocpc/cmd/ocpc/internal/cache"
	"github.com/ocpc/ocpc/cmd/ocpc/internal/toolchain"
	"github.com/ocpc/ocpc/internal/terminal"
)

const (
	cacheLimit = 256 << 20
	// The files of a solver's entry in the cache. Only Windows needs the extension.
	solverFile   = "ocpc-solver.exe"
	warningsFile = "warnings.txt"
)

func openCache() (*cache.Cache, error) {
	dir := os.Getenv("OCPC_CACHE")
	if dir == "" {
		base, err := os.UserCacheDir()
		if goCache := os.Getenv("GOCACHE"); err != nil && filepath.IsAbs(goCache) {
			base = goCache // a container with no home folder
		} else if err != nil {
			return nil, fmt.Errorf("there is no place for compiled solvers (%w); set OCPC_CACHE to a folder", err)
		}
		dir = filepath.Join(base, "ocpc")
	}
	store, err := cache.Open(dir, cacheLimit)
	if err != nil {
		return nil, fmt.Errorf("%w; set OCPC_CACHE to a folder for compiled solvers", fileError("create", dir, err))
	}
	return store, nil
}

func (m modelFile) key(kind toolchain.Kind) (cache.Key, error) {
	compiler, err := compilerID()
	return cache.NewKey(compiler, []byte(m.path), m.text, fmt.Append(nil, m.adaptive, m.steps, kind)), err
}

// findProgram returns the path of the model's program and its warnings, or "" if the cache has none.
func findProgram(model modelFile, kind toolchain.Kind) (path, warnings string) {
	store, noCache := openCache()
	key, noKey := model.key(kind)
	if noCache != nil || noKey != nil {
		return "", ""
	}
	dir, found := store.Find(key)
	text, err := os.ReadFile(filepath.Join(dir, warningsFile))
	if !found || err != nil {
		return "", ""
	}
	return filepath.Join(dir, solverFile), string(text)
}

// cachedSolver returns the path of the model's solver for this machine, which it compiles if need be.
func cachedSolver(model modelFile) (string, error) {
	if path, warnings := findProgram(model, toolchain.Solver); path != "" {
		fmt.Fprint(os.Stderr, warnings)
		return path, nil
	}
	program, warnings, err := writeProgram(model, toolchain.Solver)
	fmt.Fprint(os.Stderr, warnings)
	if err != nil {
		return "", err
	}
	defer showCompiling(model).Stop()
	return compileIntoCache(context.Background(), model, program, warnings)
}

// compileBehind puts a program in the cache without any output, and ends soon after its context.
func compileBehind(ctx context.Context, model modelFile, kind toolchain.Kind) (string, error) {
	var program toolchain.Program
	var warnings string
	written := make(chan error, 1)
	go func() {
		written <- guard(func() (err error) {
			program, warnings, err = writeProgram(model, kind)
			return err
		})
	}()
	select {
	case <-ctx.Done():
		return "", ctx.Err()
	case err := <-written:
		if err != nil {
			return "", err
		}
	}
	return compileIntoCache(ctx, model, program, warnings)
}

// writeProgram returns a program's source, and the model's warnings even after an error.
func writeProgram(model modelFile, kind toolchain.Kind) (toolchain.Program, string, error) {
	var warnings strings.Builder
	derived, err := model.derive(&warnings)
	if err != nil {
		return toolchain.Program{}, warnings.String(), err
	}
	program, err := toolchain.Write(kind, derived)
	return program, warnings.String(), err
}

func showCompiling(model modelFile) *terminal.Progress {
	if !terminal.Is(os.Stderr) {
		return nil
	}
	return terminal.StartProgress(os.Stderr, time.Second, func() string { return "compiling " + filepath.Base(model.path) })
}

func compileIntoCache(ctx context.Context, model modelFile, program toolchain.Program, warnings string) (string, error) {
	store, err := openCache()
	if err != nil {
		return "", err
	}
	key, err := model.key(program.Kind)
	if err != nil {
		return "", err
	}
	dir, err := store.Get(key, func(dir string) error {
		if err := compile(ctx, store, program, toolchain.Host(), filepath.Join(dir, solverFile)); err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(dir, warningsFile), []byte(warnings), 0o600)
	})
	return filepath.Join(dir, solverFile), err
}

// compile builds the file at output. Ctrl-C ends it, and leaves the caller to clear up.
func compile(ctx context.Context, store *cache.Cache, program toolchain.Program, target toolchain.Target, output string) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	return toolchain.Build(ctx, store, program, target, output)
}

// compilerID tells this build of ocpc from every other. The linker leaves a hash
// of the content near the executable's start, which saves reading all of it.
func compilerID() ([]byte, error) {
	path, err := os.Executable()
	if err != nil {
		return nil, err
	}
	executable, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer executable.Close() //nolint:errcheck // only read
	start, err := io.ReadAll(io.LimitReader(executable, 32<<10))
	if err != nil {
		return nil, err
	}
	if id := regexp.MustCompile(`[\w-]{20}(/[\w-]{20}){3}`).Find(start); id != nil {
		return id, nil
	}
	return os.ReadFile(path)
}
