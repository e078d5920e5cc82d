package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"

	"github.com/ocpc/ocpc/codegen"
	"github.com/ocpc/ocpc/dsl"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/symbolic"
)

const modelExtension = ".ocp"

// modelFile is the text of a model, and its path as the user gave it.
type modelFile struct {
	path string
	text []byte
	// adaptive asks for the kernels of a grid that follows an accuracy.
	adaptive bool
	// steps is the grid that its delays must have room for, if that is not its own.
	steps int
}

func readModel(path string) (modelFile, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		if _, err := os.Stat(path + modelExtension); err == nil {
			return modelFile{}, fmt.Errorf("there is no file %s; did you mean %s?", path, path+modelExtension)
		}
	}
	if err != nil {
		return modelFile{}, fileError("read", path, err)
	}
	defer file.Close() //nolint:errcheck // only read
	return readModelFrom(path, file)
}

// readModelFrom stops one byte past the size limit, which is enough for the parser to refuse the file.
func readModelFrom(path string, source io.Reader) (modelFile, error) {
	text, err := io.ReadAll(io.LimitReader(source, dsl.MaxFileSize+1))
	if err != nil {
		return modelFile{}, fileError("read", path, err)
	}
	return modelFile{path: path, text: text}, nil
}

// parse checks the model, and writes its warnings to warnings.
func (m modelFile) parse(warnings io.Writer) (*symbolic.Problem, error) {
	problem, diagnostics, err := dsl.Parse(m.path, m.text, engine.CheckSetting)
	for _, diagnostic := range diagnostics {
		fmt.Fprintln(warnings, diagnostic)
	}
	if err != nil {
		return nil, listingError{err}
	}
	problem.Horizon.Adaptive, problem.Horizon.MostSteps = problem.Horizon.Adaptive || m.adaptive, m.steps
	return problem, nil
}

// fitFlags notes the solver's flags that need other kernels than the model's own.
func (m *modelFile) fitFlags(flags []string) {
	for _, flag := range flags {
		m.adaptive = m.adaptive || strings.HasPrefix(flag, "--accuracy=")
		if count, isSteps := strings.CutPrefix(flag, "--steps="); isSteps {
			steps, _ := strconv.Atoi(count) // the solver refuses a bad one
			m.fitSteps(steps)
		}
	}
}

// fitSteps matters only to a model with delays, and any other keeps its place in the cache.
func (m *modelFile) fitSteps(steps int) {
	if steps == 0 {
		return
	}
	if problem, err := m.parse(io.Discard); err == nil && len(problem.Lags) > 0 {
		m.steps = steps
	}
}

func readProblem(path string) (*symbolic.Problem, error) {
	model, err := readModel(path)
	if err != nil {
		return nil, err
	}
	return model.parse(os.Stderr)
}

func (m modelFile) derive(warnings io.Writer) (*symbolic.Model, error) {
	problem, err := m.parse(warnings)
	if err != nil {
		return nil, err
	}
	return derive(m.path, problem)
}

func derive(path string, problem *symbolic.Problem) (*symbolic.Model, error) {
	model, err := symbolic.Derive(problem)
	if err != nil {
		return nil, listingError{fmt.Errorf("%s: %w", path, err)}
	}
	return model, nil
}

func generate(path string, problem *symbolic.Problem, options codegen.Options) ([]codegen.File, error) {
	model, err := derive(path, problem)
	if err != nil {
		return nil, err
	}
	return codegen.Generate(model, options)
}
