package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

const modulePath = "github.com/ocpc/ocpc"

// The optimum of the Van der Pol case, which many tests here solve.
const vanDerPolOptimum = 0.305766

// TestMain puts this binary on the PATH as ocpc.
func TestMain(m *testing.M) {
	testscript.Main(isolated{m}, map[string]func(){"ocpc": main})
}

// isolated keeps the tests out of the user's cache, unless OCPC_CACHE names one.
type isolated struct{ *testing.M }

func (m isolated) Run() int {
	if os.Getenv("OCPC_CACHE") != "" {
		return m.M.Run()
	}
	dir, err := os.MkdirTemp("", "ocpc-test-cache-")
	if err == nil {
		defer os.RemoveAll(dir) //nolint:errcheck // the system clears that folder too
		err = os.Setenv("OCPC_CACHE", dir)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	return m.M.Run()
}

func inCI() bool { return os.Getenv("CI") == "true" }

func onlyInCI(t *testing.T) {
	t.Helper()
	if !inCI() {
		t.Skip("slow: set CI=true to run it")
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// inCheckout returns the absolute path of a file in the repository.
func inCheckout(path string) string { return must(filepath.Abs(filepath.Join("..", "..", path))) }

func casePath(name string) string { return inCheckout("testdata/cases/" + name + modelExtension) }

func readFile(path string) string { return string(must(os.ReadFile(path))) }

func writeFile(t testing.TB, path, content string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)); err != nil {
		t.Fatal(err)
	}
}

// folder is a place to run commands, with additions to the environment.
type folder struct {
	t   testing.TB
	dir string
	env []string
}

func newFolder(t testing.TB) folder {
	return folder{t: t, dir: t.TempDir(), env: []string{"GOWORK=off"}}
}

// newModule returns a folder with a module that depends on this checkout.
func newModule(t *testing.T) folder {
	t.Helper()
	f := newFolder(t)
	f.write("go.mod", strings.Replace(readFile(inCheckout("go.mod")), modulePath, "example.test/user", 1)+
		fmt.Sprintf("\nrequire %s v0.0.0\nreplace %[1]s => %q\n", modulePath, inCheckout(".")))
	f.write("go.sum", readFile(inCheckout("go.sum")))
	return f
}

func (f folder) path(name string) string { return filepath.Join(f.dir, name) }

func (f folder) write(name, content string) { writeFile(f.t, f.path(name), content) }

func (f folder) with(env ...string) folder {
	f.env = append(slices.Clip(f.env), env...)
	return f
}

func (f folder) in(t *testing.T) folder {
	f.t = t
	return f
}

func (f folder) command(name string, args ...string) *exec.Cmd {
	command := exec.CommandContext(f.t.Context(), name, args...)
	command.Dir = f.dir
	command.Env = append(command.Environ(), f.env...)
	return command
}

type outcome struct {
	stdout, stderr string
	status         int
}

// try runs a command, which may fail but must not show a stack trace.
func (f folder) try(name string, args ...string) outcome {
	f.t.Helper()
	var stdout, stderr bytes.Buffer
	command := f.command(name, args...)
	command.Stdout, command.Stderr = &stdout, &stderr
	if err := command.Run(); command.ProcessState == nil {
		f.t.Errorf("%s: %v", name, err)
	}
	if strings.Contains(stderr.String(), "goroutine ") {
		f.t.Errorf("%s %q shows a stack trace:\n%s", name, args, &stderr)
	}
	return outcome{stdout.String(), stderr.String(), command.ProcessState.ExitCode()}
}

// run returns the standard output of a command that must succeed.
func (f folder) run(name string, args ...string) string {
	f.t.Helper()
	got := f.try(name, args...)
	if got.status != 0 {
		f.t.Fatalf("%s %q: exit status %d\n%.2000s%.2000s", name, args, got.status, got.stderr, got.stdout)
	}
	return got.stdout
}

type summary struct {
	Status     string
	Objective  float64
	Iterations int
	Controls   map[string][]float64
}

func parseSummary(t testing.TB, output string) summary {
	t.Helper()
	var s summary
	if err := json.Unmarshal([]byte(output), &s); err != nil {
		t.Errorf("%v in %.500q", err, output)
	}
	return s
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

func expectOptimum(t *testing.T, output string, optima ...float64) {
	t.Helper()
	got := parseSummary(t, output)
	if got.Status != "optimal" || !slices.ContainsFunc(optima, func(want float64) bool { return near(got.Objective, want, 1e-6) }) {
		t.Errorf("%s at %.9g, want optimal at %.9g", got.Status, got.Objective, optima)
	}
}
