package cli

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// trip has a closed form: u = (goal - start + the integral of drag)/T throughout, and J = T u².
const trip = `
time t in [0, T] steps 4
state x
control u
data T = 2
data ends = [0, 1]
data limit = 100
data drag(t) = 0
x' = u - drag
x(0) = ends[1]
x(T) = ends[2]
-limit <= u <= limit
minimize integral(u^2)
`

// stream is an output that a test can watch while the program runs.
type stream struct {
	mu      sync.Mutex
	text    strings.Builder
	onWrite func(text string)
}

func (s *stream) Write(text []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.onWrite != nil {
		s.onWrite(string(text))
	}
	return s.text.Write(text)
}

// shell runs the program in process, in an empty folder.
type shell struct {
	t     *testing.T
	model *kernel.Model
	// prepare may change the program before each run. interrupt is its Ctrl-C.
	prepare func(p *program, interrupt func())
}

type output struct {
	status         int
	stdout, stderr string
}

func newShell(t *testing.T, model *kernel.Model) *shell {
	t.Chdir(t.TempDir())
	return &shell{t: t, model: model}
}

func (s *shell) run(line string) output { return s.runArgs(strings.Fields(line)) }

func (s *shell) runArgs(args []string) output {
	ctx, interrupt := context.WithCancel(s.t.Context())
	defer interrupt()
	var stdout, stderr stream
	p := &program{
		model: s.model, name: "solver", stdin: strings.NewReader(""), stdout: &stdout, stderr: &stderr,
		interruptible: func() context.Context { return ctx },
	}
	if s.prepare != nil {
		s.prepare(p, interrupt)
	}
	return output{p.run(args), stdout.text.String(), stderr.text.String()}
}

func (s *shell) expect(line string, status int) output {
	s.t.Helper()
	out := s.run(line)
	if out.status != status {
		s.t.Fatalf("%s: exit status %d, want %d\n%s%s", line, out.status, status, out.stdout, out.stderr)
	}
	return out
}

func (s *shell) report(line string, status int) *runtime.Report {
	s.t.Helper()
	return decode[runtime.Report](s.t, s.expect(line+" --json", status).stdout)
}

func (s *shell) write(path, content string) {
	s.t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		s.t.Fatal(err)
	}
}

func (s *shell) read(path string) string {
	s.t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		s.t.Fatal(err)
	}
	return string(content)
}

func (s *shell) expectFiles(want ...string) {
	s.t.Helper()
	entries, err := os.ReadDir(".")
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if err != nil || !slices.Equal(names, want) {
		s.t.Errorf("the folder has %v, want %v (%v)", names, want, err)
	}
}

func decode[T any](t *testing.T, text string) *T {
	t.Helper()
	value := new(T)
	if err := json.Unmarshal([]byte(text), value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

func expectNear(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-6*max(1, math.Abs(want))) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func expectIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in\n%s", part, text)
		}
	}
}

func TestBadInputIsToldOnBothStreams(t *testing.T) {
	s := newShell(t, testmodel.Source(t, trip))
	s.write("in.csv", "T\n1\n")
	s.write("other.json", `{"controls": {"v": [1]}}`)
	for line, want := range map[string]string{
		"--methd cg":                        "unknown flag --methd; did you mean --method?",
		"trip.ocp":                          `unexpected argument "trip.ocp": this solver has the model model built in, and takes only flags`,
		"--plot a.svg":                      `a built solver draws no plots; add --save result.json, and then run "ocpc plot result.json -o out.svg"`,
		"--set limt=1":                      `--set limt: the model has no data "limt"; did you mean limit?`,
		"--set T=-1":                        "data T: the horizon must end after it starts, but runs from 0 to -1",
		"--check --set T=-1":                "data T: the horizon must end after it starts, but runs from 0 to -1",
		"--data none.csv":                   "cannot read none.csv: no such file or directory",
		"--data .":                          "cannot read .: is a directory",
		"--batch none.csv":                  "cannot read none.csv: no such file or directory",
		"--guess in.csv":                    "in.csv: row 1: no column is named after a state, control or param; the model has x, u; --column NAME=HEADING says which column has one",
		"--guess other.json":                "--guess: has none of this model's states, controls or params",
		"--batch in.csv --guess other.json": "--guess: has none of this model's states, controls or params",
		"--csv none/out.csv":                "cannot write none/out.csv: there is no folder none",
		"--save .":                          "cannot write .: it is a folder",
		"--data in.csv --csv ./in.csv":      "./in.csv is an input, and would be overwritten; choose another name for the output",
	} {
		out := s.expect(line+" --json", exitBadInput)
		if got := decode[runtime.Report](t, out.stdout); out.stderr != "error: "+want+"\n" || got.Status != "error" || got.Message != want {
			t.Errorf("%s\n got: %s%s\nwant: %s", line, out.stderr, out.stdout, want)
		}
		if out := s.expect(line, exitBadInput); out.stdout != "" {
			t.Errorf("%s printed %s", line, out.stdout)
		}
	}
	s.expectFiles("in.csv", "other.json")
}

func TestAFaultOfOursShowsNoStackTrace(t *testing.T) {
	model := *testmodel.Source(t, trip)
	model.Setup = func(*kernel.Frame, int) { panic(errors.New("boom")) }
	out := newShell(t, &model).expect("--json", exitFailed)
	const want = "internal error: boom; this is a fault of ocpc, so please report it with the model and the command"
	if out.stderr != "error: "+want+"\n" || decode[runtime.Report](t, out.stdout).Message != want {
		t.Errorf("got %+v", out)
	}
}

func TestHelpListsTheDataAndItsExamplesRun(t *testing.T) {
	s := newShell(t, testmodel.Source(t, trip))
	help := s.expect("--nonsense -h", exitSolved).stdout
	expectIn(t, help, "ends[2]                 default 0,1\n", "drag                    a series over t\n", "--max-iter", "Flags of pgsj:")
	if strings.Contains(help, "--plot") {
		t.Error("a built solver offers --plot")
	}
	s.write("series.csv", "drag\n1\n2\n3\n4\n")
	s.write("scenarios.csv", "T\n1\n2\n")
	ran := 0
	for line := range strings.Lines(help) {
		if example, ok := strings.CutPrefix(line, "  solver "); ok {
			example, _, _ = strings.Cut(strings.ReplaceAll(example, "'", ""), ">")
			s.expect(example, exitSolved)
			ran++
		}
	}
	if ran < 5 {
		t.Errorf("only %d examples in\n%s", ran, help)
	}
}

func TestParseArgsKeepsPlotAndFilesFromTheSolver(t *testing.T) {
	args, err := ParseArgs([]string{"--steps", "9", "my model.ocp", "--plot=a.svg", "--json", "--", "--odd.ocp"})
	if err != nil || !slices.Equal(args.Flags, []string{"--steps=9", "--json=true"}) ||
		!slices.Equal(args.Files, []string{"my model.ocp", "--odd.ocp"}) || args.Plot != "a.svg" || !args.JSON {
		t.Errorf("got %+v, %v", args, err)
	}
	expectIn(t, FlagHelp(), "--plot FILE")
}
