package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"syscall"
	"time"

	"github.com/ocpc/ocpc/cmd/ocpc/internal/cache"
	"github.com/ocpc/ocpc/cmd/ocpc/internal/toolchain"
	"github.com/ocpc/ocpc/codegen"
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

// cachedSolver returns the path of the model's solver for this machine. For a
// model that it has seen, it does no more than repeat the warnings.
func cachedSolver(store *cache.Cache, model modelFile) (string, error) {
	compiler, err := compilerID()
	if err != nil {
		return "", err
	}
	compiled := false
	dir, err := store.Get(cache.NewKey(compiler, []byte(model.path), model.text, fmt.Append(nil, model.adaptive, model.steps)), func(dir string) error {
		compiled = true
		var warnings bytes.Buffer
		err := compile(store, model, toolchain.Host(), filepath.Join(dir, solverFile), io.MultiWriter(os.Stderr, &warnings))
		if err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(dir, warningsFile), warnings.Bytes(), 0o600)
	})
	if err == nil && !compiled {
		var warnings []byte
		warnings, err = os.ReadFile(filepath.Join(dir, warningsFile))
		fmt.Fprintf(os.Stderr, "%s", warnings)
	}
	return filepath.Join(dir, solverFile), err
}

// compile turns a model into the executable at output.
func compile(store *cache.Cache, model modelFile, target toolchain.Target, output string, warnings io.Writer) error {
	problem, err := model.parse(warnings)
	if err != nil {
		return err
	}
	if terminal.Is(os.Stderr) {
		defer terminal.StartProgress(os.Stderr, time.Second, func() string { return "compiling " + filepath.Base(model.path) }).Stop()
	}
	files, err := generate(model.path, problem, codegen.Options{Command: true})
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	return toolchain.Build(ctx, store, files, target, output)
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
