package cli

import (
	"context"
	"encoding/csv"
	"math"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
)

func TestSummaryOfVanDerPol(t *testing.T) {
	out := newShell(t, testmodel.Case(t, "papers/vanderpol_param")).expect("--starts 1", exitSolved)
	expectIn(t, out.stdout, "status     optimal", "objective  0.305766\n", "\np          1.04741\n", "\naccuracy   ")
	if out.stderr != "" || strings.Count(out.stdout, "\n") > 15 {
		t.Errorf("not short and quiet:\n%s%s", out.stdout, out.stderr)
	}
}

func TestDataReachTheSolver(t *testing.T) {
	s := newShell(t, testmodel.Source(t, trip))
	s.write("nodes.csv", "drag;Ends\n1;1\n2;2,5\n3\n4\n")
	s.write("times.csv", "t,drag\n0,1\n1,5\n3,0\n")
	for line, want := range map[string]float64{
		"":                                     0.5,
		"--set ends=1,4 --set T=3":             3,
		"--set ends=1,4 --set ends[1]=2":       2,
		"--set drag=0.5 --steps 7":             2,
		"--data nodes.csv":                     6.5 * 6.5 / 2,
		"--set ends[2]=2 --data nodes.csv":     18,
		"--data times.csv":                     7 * 7 / 2.0,
		"--data times.csv --set T=4 --steps 8": 12 * 12 / 4.0,
		"--data nodes.csv --data times.csv":    7.5 * 7.5 / 2,
		"--data times.csv --method multiplier --tol 1e-9 --feas-tol 1e-9": 7 * 7 / 2.0,
	} {
		expectNear(t, line, s.report(line, exitSolved).Objective, want)
	}
}

func TestCSVHasEveryDigitOfTheJSON(t *testing.T) {
	s := newShell(t, testmodel.Case(t, "papers/vanderpol_param"))
	report := s.report("--csv out.csv --save a.json --save b.json", exitSolved)
	rows, err := csv.NewReader(strings.NewReader(s.read("out.csv"))).ReadAll()
	if err != nil || len(rows) != 52 || strings.Join(rows[0], ",") != "t,x1,x2,u,p" || rows[51][3] != "" {
		t.Fatalf("got %v, %v", rows, err)
	}
	for k, row := range rows[1:51] {
		for i, want := range []float64{report.Time[k], report.States[0].Values[k], report.States[1].Values[k], report.Controls[0].Values[k], report.Params[0].Values[0]} {
			if got, _ := strconv.ParseFloat(row[i], 64); got != want {
				t.Fatalf("node %d, %s: %s, want %v", k, rows[0][i], row[i], want)
			}
		}
	}
	if saved := decode[runtime.Report](t, s.read("b.json")); saved.Objective != report.Objective {
		t.Errorf("saved %v, printed %v", saved.Objective, report.Objective)
	}
	if out := s.expect("--csv -", exitSolved); out.stdout != s.read("out.csv") {
		t.Errorf("--csv - printed %s", out.stdout)
	}
	s.expectFiles("a.json", "b.json", "out.csv")
}

func TestAFailedRunLeavesTheEarlierFile(t *testing.T) {
	s := newShell(t, testmodel.Source(t, trip))
	s.write("out.csv", "earlier")
	s.expect("--csv out.csv --set T=x", exitBadInput)
	if report := s.report("--csv out.csv --set limit=0.1", exitFailed); report.Status != runtime.Infeasible {
		t.Errorf("status %s", report.Status)
	}
	s.expectFiles("out.csv")
	out := s.expect("--csv out.csv --max-iter 1 --method multiplier --tol 1e-14", exitFailed)
	expectIn(t, out.stderr, "note: out.partial.csv gets the best point so far, which is not a solution\n")
	expectIn(t, s.read("out.partial.csv"), "t,x,u\n")
	if s.read("out.csv") != "earlier" {
		t.Error("out.csv was replaced")
	}
}

func TestJSONIsValidWhereTheModelIsNotFinite(t *testing.T) {
	report := newShell(t, testmodel.Case(t, "bad/negative_root")).report("", exitFailed)
	if report.Status != runtime.NotFinite || report.Message == "" {
		t.Errorf("got %+v", report.Result)
	}
}

func TestGuessFromAnotherGridChoosesTheBasin(t *testing.T) {
	s := newShell(t, testmodel.Source(t, `
time t in [0, 1] steps 5
state x
control u
x' = u
x(0) = 0
minimize (x(1)^2 - 4)^2 + 2*integral(u^2)
guess u = 1
`))
	s.write("left.json", `{"controls": {"u": [-1, -2, -1]}}`)
	// With u constant, J = (u² - 4)² + 2u² is least at u = ±√3.
	expectNear(t, "u from cold", s.report("", exitSolved).Controls[0].Values[0], math.Sqrt(3))
	s.expect("--guess left.json --save saved.json", exitSolved)
	expectNear(t, "u from the guess", s.report("--guess saved.json --steps 12 --repeat 2", exitSolved).Controls[0].Values[11], -math.Sqrt(3))
}

func TestRefineApproachesTheContinuousOptimum(t *testing.T) {
	s := newShell(t, testmodel.Source(t, "time t in [0, 1] steps 2\nstate x\ncontrol u\nx' = u\nx(0) = 1\nminimize integral(x^2 + u^2)\n"))
	report := s.report("--refine 1e-6", exitSolved)
	expectNear(t, "the objective", report.Objective, math.Tanh(1))
	if coarse := s.report("--no-verify", exitSolved); coarse.Accuracy != nil || report.Accuracy == nil || coarse.Objective < math.Tanh(1)+1e-3 {
		t.Errorf("coarse %+v, refined %+v", coarse, report.Accuracy)
	}
}

func TestAStiffModelGetsAdvice(t *testing.T) {
	out := newShell(t, testmodel.Source(t, "time t in [0, 1] steps 10\nstate x\ncontrol u\nx' = -27*x + u\nx(0) = 1\nminimize integral(x^2 + u^2)\n")).expect("", exitSolved)
	expectIn(t, out.stderr, "warning: ", "steps")
}

func TestTraceIsAlignedAndRepeatStartsCold(t *testing.T) {
	s := newShell(t, testmodel.Case(t, "papers/vanderpol_param"))
	out := s.expect("--trace --json --method cg --repeat 3", exitSolved)
	lines := strings.Split(strings.TrimSuffix(out.stderr, "\n"), "\n")
	if want := 1 + 3*(decode[runtime.Report](t, out.stdout).Iterations+1); len(lines) != want {
		t.Fatalf("%d lines, want %d:\n%s", len(lines), want, out.stderr)
	}
	for _, line := range lines {
		for _, heading := range []string{"iter", "objective", "violation", "optimality", "step"} {
			if end := strings.Index(lines[0], heading) + len(heading); line[end-1] == ' ' || (line + " ")[end] != ' ' {
				t.Fatalf("%s is out of line:\n%s\n%s", heading, lines[0], line)
			}
		}
	}
}

func TestInterruptReturnsTheBestIterate(t *testing.T) {
	s := newShell(t, testmodel.Case(t, "papers/vanderpol_param"))
	s.prepare = func(p *program, interrupt func()) {
		p.stderr.(*stream).onWrite = func(line string) {
			if strings.HasPrefix(line, "     2  ") {
				interrupt()
			}
		}
	}
	report := s.report("--trace --method gradient --csv out.csv", exitFailed)
	if report.Status != runtime.Canceled || report.Iterations != 2 || report.Objective >= report.History[0] {
		t.Errorf("got %+v", report.Result)
	}
	expectIn(t, s.read("out.csv"), "t,x1,x2,u,p\n")
}

// The model waits until the progress line is drawn, so nothing depends on timing.
func TestProgressShowsOnATerminalAndIsErased(t *testing.T) {
	model := *testmodel.Source(t, trip)
	s, drawn, started := newShell(t, &model), make(chan struct{}), make(chan struct{})
	guess := model.Start.Guess
	model.Start.Guess = func(f *kernel.Frame, nodes int) {
		select {
		case <-started:
			<-drawn
		default:
		}
		guess(f, nodes)
	}
	s.prepare = func(p *program, _ func()) {
		signal, interruptible := sync.OnceFunc(func() { close(drawn) }), p.interruptible
		p.stderrIsTerminal, p.progressDelay = true, time.Nanosecond
		p.stderr.(*stream).onWrite = func(string) { signal() }
		p.interruptible = func() context.Context { close(started); return interruptible() }
	}
	if out := s.expect("", exitSolved); !strings.HasPrefix(out.stderr, "\rstarting (") || !strings.HasSuffix(out.stderr, "   \r") {
		t.Errorf("got %q", out.stderr)
	}
}

func TestCheckFailsOnAWrongKernel(t *testing.T) {
	model := *testmodel.Case(t, "papers/vanderpol_param")
	s := newShell(t, &model)
	expectIn(t, s.expect("--check --json", exitSolved).stdout, `{"ok":true,"model":"vanderpol_param"`)
	right := model.Path.Derivatives
	model.Path.Derivatives = func(f *kernel.Frame, nodes int) {
		right(f, nodes)
		f.Jacobian[0] += 0.01
	}
	expectIn(t, s.expect("--check", exitFailed).stdout, "Jacobian")
	expectIn(t, s.expect("--check --json", exitFailed).stdout, `{"ok":false,`)
}

func TestFlagOfAnotherMethodGetsANote(t *testing.T) {
	s := newShell(t, testmodel.Source(t, trip))
	s.expect("--save a.json", exitSolved)
	for line, want := range map[string]string{
		"--guess a.json --starts 2": "note: --starts has no effect beside --guess, which is the one start\n",
		"--polish":                  "note: --polish has no effect on the method auto; it goes with --method pgsj\n",
		"--method cg --starts 4":    "note: --starts has no effect on the method cg; it goes with --method auto\n",
		"--method cg --penalty 10":  "",
	} {
		if got := s.expect(line, exitSolved).stderr; got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
	expectIn(t, s.expect("--set T=2,limit=3", exitBadInput).stderr, "with another --set for each further name")
}

func TestAFlagOverridesAnOptionEvenWithZero(t *testing.T) {
	const search = `
		time t in [0, 1] steps 4
		state x
		control u
		x' = u
		x(0) = 0
		-1 <= u <= 1
		minimize (x(1) - 0.3)^2 + integral(u^2)
		option method = pgsj
		option max_evals = 200`
	plain := newShell(t, testmodel.Source(t, search)).report("", exitSolved)
	s := newShell(t, testmodel.Source(t, search+"\noption seed = 5\noption polish = true"))
	if got := s.report("--seed 0 --polish=false", exitSolved); got.Status != runtime.Feasible || got.Objective != plain.Objective {
		t.Errorf("%s at %v, want feasible at %v as without the options", got.Status, got.Objective, plain.Objective)
	}
	if got := s.report("", exitSolved); got.Status != runtime.Optimal {
		t.Errorf("with no flag the status is %s, want optimal from the polish", got.Status)
	}
}
