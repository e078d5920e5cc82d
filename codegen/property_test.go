package codegen_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ocpc/ocpc/codegen"
	"github.com/ocpc/ocpc/dsl"
	"github.com/ocpc/ocpc/symbolic"
)

func generate(t *testing.T, source string, options codegen.Options) []codegen.File {
	t.Helper()
	problem, _, err := dsl.Parse("random.ocp", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	model, err := symbolic.Derive(problem)
	if err != nil {
		t.Fatal(err)
	}
	files, err := codegen.Generate(model, options)
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// sample is what testdata/probe prints for one formula at one point.
type sample struct {
	Point             [variables]float64
	Formula           int
	Value             float64
	Jacobian, Adjoint [variables]float64
	Hessian           [variables][variables]float64
}

// There are enough formulas for the kernels to be split into parts, and then for them to be loops.
func TestCompiledFormulasMatchHyperdualNumbers(t *testing.T) {
	checkFormulas(t, 0, 58)
	checkFormulas(t, 58, 120)
}

func checkFormulas(t *testing.T, seed, count int) {
	t.Helper()
	generator := rapid.Custom(func(t *rapid.T) formula { return drawFormula(t, 3) })
	formulas := make([]formula, count)
	var source strings.Builder
	fmt.Fprintf(&source, "time k in 0..1\nstate x[%d], y[%d]\nx(k+1) = x\nx(0) = 0\ny(0) = 0\nminimize sum(y(1))\n", variables, count)
	for i := range formulas {
		formulas[i] = generator.Example(seed + i)
		fmt.Fprintf(&source, "y[%d](k+1) = %s\n", i+1, formulas[i].text)
	}
	samples := probe(t, source.String(), true)
	if len(samples) < count {
		t.Fatalf("only %d samples", len(samples))
	}
	for _, s := range samples {
		compare := func(what string, got, want float64) {
			if !(math.Abs(got-want) <= 1e-9*max(1, math.Abs(want))) {
				t.Errorf("%s at %v: %s is %v, want %v", formulas[s.Formula].text, s.Point, what, got, want)
			}
		}
		for i := range variables {
			for j := range i + 1 {
				value, slope, curvature := formulas[s.Formula].derivatives(s.Point, i, j)
				compare("the value", s.Value, value)
				compare("the Jacobian", s.Jacobian[i], slope)
				compare("the adjoint", s.Adjoint[i], slope)
				compare("the Hessian", s.Hessian[i][j], curvature)
			}
		}
	}
}

func probe(t *testing.T, source string, pureGo bool) []sample {
	t.Helper()
	main, err := os.ReadFile("testdata/probe/main.go")
	if err != nil {
		t.Fatal(err)
	}
	folder, err := os.MkdirTemp("testdata", "probe-") //nolint:usetesting // assembly needs a package within the module
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(folder) //nolint:errcheck // git ignores what is left
	files := append(generate(t, source, codegen.Options{Package: "main", PureGo: pureGo}), codegen.File{Suffix: "_main.go", Content: main})
	for _, file := range files {
		if err := os.WriteFile(filepath.Join(folder, "random"+file.Suffix), file.Content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	command := exec.CommandContext(t.Context(), "go", "run", "./"+filepath.ToSlash(folder))
	command.Stderr = t.Output()
	output, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	var samples []sample
	if err := json.Unmarshal(output, &samples); err != nil {
		t.Fatal(err)
	}
	return samples
}
