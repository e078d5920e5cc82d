// Package testmodel gives tests a model's kernels without compiling any Go.
package testmodel

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/dsl"
	"github.com/ocpc/ocpc/internal/interpret"
	"github.com/ocpc/ocpc/runtime/kernel"
	"github.com/ocpc/ocpc/symbolic"
)

// Path returns the path of a file or folder among the cases.
func Path(name string) string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "../../../testdata/cases", name)
}

// Text returns the source of a case, such as "papers/rayleigh".
func Text(t testing.TB, name string) string {
	t.Helper()
	return string(read(t, Path(name+".ocp")))
}

// Case returns the model of a case.
func Case(t testing.TB, name string) *kernel.Model {
	t.Helper()
	return mustInterpret(t, parse(t, name+".ocp", Text(t, name)))
}

// Source returns the model of a text.
func Source(t testing.TB, text string) *kernel.Model {
	t.Helper()
	return mustInterpret(t, parse(t, "model.ocp", text))
}

// Names lists the cases in some folders.
func Names(t testing.TB, folders ...string) []string {
	t.Helper()
	var names []string
	for _, folder := range folders {
		paths, err := filepath.Glob(Path(folder + "/*.ocp"))
		if err != nil || len(paths) == 0 {
			t.Fatalf("no cases in %s: %v", folder, err)
		}
		for _, path := range paths {
			names = append(names, folder+"/"+strings.TrimSuffix(filepath.Base(path), ".ocp"))
		}
	}
	return names
}

// Optimum is a case's independently computed solution.
type Optimum struct {
	Case      string
	Steps     int
	Objective float64
	// LocalObjective is that of a second optimum, if the case has one.
	LocalObjective *float64 `json:"local_objective"`
	Params, U0     []float64
	Fatrop         struct{ Iterations int }
}

// Optima returns the lines of a file among the cases, such as "reference.jsonl".
func Optima(t testing.TB, file string) []Optimum {
	t.Helper()
	var optima []Optimum
	for line := range bytes.Lines(read(t, Path(file))) {
		var optimum Optimum
		if err := json.Unmarshal(line, &optimum); err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		optima = append(optima, optimum)
	}
	return optima
}

// Reference returns a case's optimum.
func Reference(t testing.TB, name string) Optimum {
	t.Helper()
	file := "reference.jsonl"
	if strings.HasPrefix(name, "classic/") {
		file = "classic.jsonl"
	}
	for _, optimum := range Optima(t, file) {
		if optimum.Case == name {
			return optimum
		}
	}
	t.Fatalf("%s has no line for %s", file, name)
	return Optimum{}
}

func read(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// Interpret is [Source] for callers that are not tests, such as examples.
func Interpret(path, text string) (*kernel.Model, error) {
	problem, _, err := dsl.Parse(path, []byte(text))
	if err != nil {
		return nil, err
	}
	return derive(problem)
}

func parse(t testing.TB, path, text string) *symbolic.Problem {
	t.Helper()
	problem, _, err := dsl.Parse(path, []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func mustInterpret(t testing.TB, problem *symbolic.Problem) *kernel.Model {
	t.Helper()
	model, err := derive(problem)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func derive(problem *symbolic.Problem) (*kernel.Model, error) {
	derived, err := symbolic.Derive(problem)
	if err != nil {
		return nil, err
	}
	return interpret.Model(derived, interpret.Options{Unrolled: true}), nil
}
