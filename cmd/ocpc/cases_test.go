package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/codegen"
)

type solvedModel struct {
	path   string
	optima []float64 // the global one, and any local one that is as good an answer
}

func referenceCases(t *testing.T) []solvedModel {
	t.Helper()
	var models []solvedModel
	for line := range strings.Lines(readFile(inCheckout("testdata/cases/reference.jsonl"))) {
		var reference struct {
			Case      string
			Objective float64
			Local     *float64 `json:"local_objective"`
			Best      *float64 `json:"best_objective"`
		}
		if err := json.Unmarshal([]byte(line), &reference); err != nil {
			t.Fatal(err)
		}
		optima := []float64{reference.Objective}
		if reference.Local != nil {
			optima = append(optima, *reference.Local)
		}
		if reference.Best != nil {
			optima = []float64{*reference.Best}
		}
		if group := filepath.Dir(reference.Case); group == "papers" || group == "field" || group == "users" {
			models = append(models, solvedModel{casePath(reference.Case), optima})
		}
	}
	if len(models) < 30 {
		t.Fatalf("only %d cases have a reference", len(models))
	}
	return models
}

// awkwardModels have names that mean something to Go. Each state x obeys x' = u
// from 1, and adds to the cost ∫u² + x(1)², whose least value is 1/2.
func awkwardModels(t *testing.T) []solvedModel {
	t.Helper()
	dir := t.TempDir()
	var models []solvedModel
	for file, names := range map[string]string{
		"func":           "func type range go map chan select var",
		"2 stage-rocket": "nil true len float64 int error iota copy",
		"_hidden":        "θ Θ ω Ω π ß ς σ",
		"café_test":      "x X x_1 X1 x1 _x _X Var_x",
		"arm_linux":      "math runtime context s engine ocpkernel init main",
		"v1_windows.2":   "Data Solve State Reset String 速度 x₁ é",
		"-$(a);'b'":      "f w z k0 frame out p q",
	} {
		n := strings.Fields(names)
		text := "# */ \"quoted\" `raw` %d \\\n#go:build ignore\n#line x.go:1\ntime t in [0, 1] steps 4\n"
		for i := 0; i < len(n); i += 4 {
			text += fmt.Sprintf("state %[1]s # }\ncontrol %[2]s\nparam %[3]s\ndata %[4]s = 1\n"+
				"%[1]s' = %[2]s\n%[1]s(0) = %[3]s\nlimit%[5]d: %[3]s >= %[4]s\n", n[i], n[i+1], n[i+2], n[i+3], i)
		}
		text += fmt.Sprintf("minimize integral(%s^2 + %s^2) + %s(1)^2 + %s(1)^2\n", n[1], n[5], n[0], n[4])
		path := filepath.Join(dir, file+modelExtension)
		writeFile(t, path, text)
		models = append(models, solvedModel{path, []float64{1}})
	}
	return models
}

// dispatcher runs the standalone solver of the model that its first argument numbers.
const dispatcher = `package main

import (
	"os"
	"strconv"

	"github.com/ocpc/ocpc/runtime/cli"
	"github.com/ocpc/ocpc/runtime/kernel"
)

func main() {
	number, _ := strconv.Atoi(os.Args[1])
	os.Args = os.Args[1:]
	cli.Main([]*kernel.Model{%s}[number])
}
`

// TestModelsCompileCheckAndSolve has all the models share one package, so that Go links only once.
func TestModelsCompileCheckAndSolve(t *testing.T) {
	t.Parallel()
	models := append(referenceCases(t), awkwardModels(t)...)
	var variables []string
	for _, model := range models {
		variables = append(variables, "&ocp"+codegen.TypeName(strings.TrimSuffix(filepath.Base(model.path), modelExtension))+"Model")
	}
	module := newModule(t)
	module.write("main.go", fmt.Sprintf(dispatcher, strings.Join(variables, ", ")))
	for _, model := range models {
		module.run("ocpc", "gen", model.path, "-o", ".")
	}
	module.run("go", "build", "-gcflags=-dwarf=false", "-ldflags=-s -w", "-o", "all.exe")
	module.run("go", "vet", "-gcflags=-dwarf=false")

	for i, model := range models {
		t.Run(filepath.Base(model.path), func(t *testing.T) {
			module, number := module.in(t), strconv.Itoa(i)
			module.run(module.path("all.exe"), number, "--check")
			expectOptimum(t, module.run(module.path("all.exe"), number, "--json"), model.optima...)

			bothWays := func(flags ...string) (interpreted, compiled string) {
				flags = append(flags, "--json", "--starts=1")
				seconds := regexp.MustCompile(`"seconds":[^,]*`)
				return seconds.ReplaceAllString(module.run("ocpc", slices.Concat([]string{"solve", "--interpret"}, flags, []string{"--", model.path})...), `"seconds":0`),
					seconds.ReplaceAllString(module.run(module.path("all.exe"), append([]string{number}, flags...)...), `"seconds":0`)
			}
			interpreted, compiled := bothWays()
			if got, want := parseSummary(t, interpreted).Objective, parseSummary(t, compiled).Objective; !near(got, want, 1e-9) {
				t.Errorf("the objective is %v interpreted, and %v compiled", got, want)
			}
			// On other processors Go fuses multiply-adds.
			if interpreted, compiled := bothWays("--portable"); interpreted != compiled && runtime.GOARCH == "amd64" {
				t.Errorf("portable results differ, interpreted:\n%.600s\nand compiled:\n%.600s", interpreted, compiled)
			}
		})
	}
}

func TestBadModelsEndAsTheirFirstLineSays(t *testing.T) {
	t.Parallel()
	paths := must(filepath.Glob(casePath("bad/*")))
	if len(paths) == 0 {
		t.Fatal("no bad models")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			expectation, text, _ := strings.Cut(readFile(path), "\n")
			// The message must not pass by quoting the expectation.
			f := newFolder(t)
			f.write("model.ocp", "\n"+text)
			got := f.try("ocpc", "solve", "model.ocp")
			output := got.stdout + got.stderr

			if want := fmt.Sprintf("exit %d", got.status); !strings.Contains(expectation, want) {
				t.Errorf("%s, but %s", want, expectation)
			}
			if line := regexp.MustCompile(`, line (\d+)`).FindStringSubmatch(expectation); line != nil &&
				!regexp.MustCompile(`(model\.ocp:|line )`+line[1]+`\b`).MatchString(output) {
				t.Errorf("line %s is not named in:\n%s", line[1], output)
			}
			for _, quoted := range regexp.MustCompile(`"([^"]*)"`).FindAllStringSubmatch(expectation, -1) {
				if !strings.Contains(output, quoted[1]) {
					t.Errorf("%s is not in:\n%s", quoted[0], output)
				}
			}
		})
	}
}
