package cli

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

// inline returns a shell for a model whose statements are separated by bars.
func inline(t *testing.T, text string) *shell {
	t.Helper()
	return newShell(t, testmodel.Source(t, strings.ReplaceAll(text, " | ", "\n")))
}

func last(column runtime.Column) float64 { return column.Values[len(column.Values)-1] }

const (
	xu   = " | state x | control u | "
	lag  = "time t in [0, 2] steps 4" + xu + "data a = 1 | x(0) = 0 | x' = u - a*x | minimize integral(u^2)"
	dash = "time t in [0, T] steps 10 | param T" + xu + "data gain = 1 | x(0) = 0 | x' = gain*u | x(T) = 6 | -2 <= u <= 2 | minimize T"
)

func TestSimulateGivenControls(t *testing.T) {
	rise := func(time float64) float64 { return 1 - math.Exp(-time) }
	for _, c := range []struct {
		name, model, flags, table string
		end, objective            float64
	}{
		{"constant", lag, "--set u=3", "", 3 * rise(2), 18},
		{"initial state", lag, "--set u=0 --set x=5 --set a=2", "", 5 * math.Exp(-4), 0},
		{"list", lag, "--set u=0,1", "", rise(1), 1},
		{"guess", lag + " | guess u = 2", "", "", 2 * rise(2), 8},
		{"pulse between nodes", lag, "", "t,u\n0,0\n0.1,5\n0.2,0\n", 5 * rise(0.1) * math.Exp(-1.8), 2.5},
		{"backwards, with a unit", lag, "--time-unit 1s", "Time [ms];U\n1000;1,0\n0;0,0\n", rise(1), 1},
		{"mapped", lag, "--column u=Throttle", "t,Throttle\n0,1\n", rise(2), 2},
		{"no times", lag, "", "u\n0\n0\n0\n1\n", rise(0.5), 0.5},
		{"ramp", lag, "--set a=0", "t,u,u (end)\n0,0,3\n2,,\n", 3, 6},
		{"continuous", lag + " | u' <= 9", "--set a=0", "t,u\n0,0\n2,3\n", 3, 6},
		{"no steps", strings.Replace(lag, " steps 4", "", 1), "", "t,u\n0,0\n0.777,1\n", rise(1.223), 1.223},
		{"stiff", lag, "--set u=3e7 --set a=1e7", "", 3, 18e14},
		{"free time", dash, "--set T=2 --set u=1", "", 2, 2},
		{"free time from the file", dash, "", "t,u\n0,2\n1,1\n4,\n", 5, 4},
		{"discrete", "time k in 0..3" + xu + "x(0) = 1 | x(k+1) = 2*x + prev(u, 7) | minimize sum(u over k)", "", "k,u\n0,1\n1,2\n2,4\n", 2*(2*9+1) + 2, 7},
		{"algebraic", "time t in [0, 2] steps 2" + xu + "algebraic z | x(0) = 0 | x' = z - x | z^3 + z = u | minimize integral(z)", "--set u=10", "", 2 * rise(2), 4},
		{"gears", "time t in [0, 2] steps 4 | state x | control u in 1..3 | x(0) = 0 | x' = u^2 | minimize switches(u)", "--set u=1,3,3,2", "", 11.5, 2},
		{"series", "time t in [0, 2] steps 2" + xu + "data d(t) = 0 | x(0) = 0 | x' = u*d | minimize max(x over t)", "--set u=1 --set d=5,-2", "", 3, 5},
		// By the method of steps, x = 1 - t up to 1, and then 1 - t + (t - 1)²/2.
		{"delay", "time t in [0, 2] steps 8 | state x | x = 1 for t in [-1, 0] | x(0) = 1 | x' = -x(t - 1) | minimize x(1)", "", "", -0.5, 0},
		{"phases", "time t in [0, 3] steps 6 | param s | phase a in [0, s] | phase b in [s, 3]" + xu +
			"x(0) = 0 | x' = if(a, u, -u) | x(s+) = 2*x(s) | minimize s | guess s = 1", "--set s=2.5 --set u=1", "", 4.5, 2.5},
		{"dry friction", "time t in [0, 2] steps 2" + xu + "x(0) = 1 | x' = u - 3*sign(x) | minimize 0", "--set u=1", "", 0, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := inline(t, c.model)
			if c.table != "" {
				s.write("u.csv", c.table)
				c.flags += " --controls u.csv"
			}
			r := s.report("--simulate "+c.flags, exitSolved)
			if c.name != "dry friction" {
				expectNear(t, "the last x", last(r.States[0]), c.end)
			} else if math.Abs(last(r.States[0])) > 1e-3 {
				t.Errorf("x sticks at %v", last(r.States[0]))
			}
			expectNear(t, "the objective", r.Objective, c.objective)
		})
	}
}

func TestSimulateASavedResultOnOtherData(t *testing.T) {
	s := inline(t, dash)
	s.expect("--steps 7 --save plan.json --csv plan.csv", exitSolved)
	for _, file := range []string{"plan.json", "plan.csv"} {
		r := s.report("--simulate --set gain=0.5 --controls "+file, exitSolved)
		expectNear(t, "the last x", last(r.States[0]), 3)
		expectNear(t, "the violation", r.Violation, 3)
	}
	out := s.expect("--simulate --set gain=0.5 --controls plan.json", exitSolved)
	expectIn(t, out.stdout+out.stderr, "x(T) = 6 (line 8) is broken by 3 at t = 3", "plan.json was made with gain = 1 (here 0.5)")
}

func TestASimulationThatBreaksDownKeepsItsWay(t *testing.T) {
	s := inline(t, "time t in [0, 2] steps 8 | state x | x(0) = 1 | x' = sqrt(0.9 - t) | minimize 0")
	r := s.report("--simulate --csv way.csv", exitFailed)
	expectIn(t, r.Message, "x is not finite just after t = 0.9")
	expectNear(t, "the last x", last(r.States[0]), 1+2*math.Pow(0.9, 1.5)/3)
	expectIn(t, s.read("way.csv"), "\n0.75,")
}

func TestClosedLoop(t *testing.T) {
	// Each plan brings x to 0 in one step, as far as the controller knows.
	const deadbeat = "time k in 0..4" + xu + "data a = 2 | data d(k) = 0 | x(0) = 1 | minimize sum(x^2 over k) + x(4)^2 | "
	// The best plan holds u = -x/2, which halves x in a period of 1.
	const homing = "time t in [0, 2] steps 2" + xu + "data gain = 1 | x(0) = 8 | x(2) = 0 | minimize integral(u^2) | "
	for _, c := range []struct {
		name, model, flags string
		want               []float64
	}{
		{"discrete", deadbeat + "x(k+1) = a*x + u + d", "--plant a=2.5", []float64{1, 0.5, 0.25, 0.125, 0.0625}},
		{"another start", deadbeat + "x(k+1) = a*x + u + d", "--plant a=1 --set x=3 --duration 2", []float64{3, -3, 3}},
		{"unforeseen series", deadbeat + "x(k+1) = a*x + u + d", "--plant-data d.csv --duration 7", []float64{1, 1, 2, 3, 4, 5, 6, 7}},
		{"long forecast", deadbeat + "x(k+1) = a*x + u + d", "--data d.csv --plant d=0 --duration 7", []float64{1, -1, -2, -3, -4, -5, -6, -7}},
		{"long list", deadbeat + "x(k+1) = a*x + u + d", "--set d=1,2,3,4,5,6,7 --plant d=0 --duration 6", []float64{1, -1, -2, -3, -4, -5, -6}},
		{"prev", deadbeat + "x(k+1) = a*x + prev(u, 0) + d", "--plant a=3 --duration 3", []float64{1, 3, 5, 11}},
		{"delay", deadbeat + "x(k+1) = a*x + u(k - 1) + d | u = 0 for k in -1..-1", "--plant a=3 --duration 3", []float64{1, 3, 5, 11}},
		{"continuous", homing + "x' = gain*u", "--duration 3", []float64{8, 4, 2, 1}},
		{"short period", homing + "x' = gain*u", "--period 0.5 --duration 1.25 --plant gain=2", []float64{8, 4, 2, 1.5}},
		{"real time", homing + "x' = gain*u", "--duration 3 --real-time 2", []float64{8, 4, 2, 1}},
		// From rest the control rises as fast as it may, so x = t²/2.
		{"continuous control", "time t in [0, 2] steps 2" + xu + "x(0) = 0 | x' = u | u(0) = 0 | u' <= 1 | maximize x(2)", "--duration 4", []float64{0, 0.5, 2, 4.5, 8}},
		{"first step", homing + "x' = gain*u | u(0) = 0", "--duration 3", []float64{8, 8, 4, 2}},
		{"algebraic", homing + "algebraic z | x' = z | 2*z = 2*gain*u", "--plant gain=0.5", []float64{8, 6, 4.5}},
		{"stiff", homing + "state y | y(0) = 0 | y' = 1e9*(u - y) | x' = gain*y", "", []float64{8, 4, 2}},
		// The plant's x falls by its past, which the controller cannot touch: 1 - t up to 1, and then 1 - t + (t - 1)²/2.
		{"delayed state", "time t in [0, 1] steps 2" + xu + "data a = 0 | x = 1 for t in [-1, 0] | x(0) = 1 | x' = u - a*x(t - 1) | minimize integral(u^2)",
			"--plant a=1 --duration 2", []float64{1, 0.5, 0, -0.375, -0.5}},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := inline(t, c.model)
			s.write("d.csv", "k,d\n0,1\n1,2\n2,3\n3,4\n4,5\n5,6\n6,7\n")
			got := s.report("--simulate --closed-loop "+c.flags, exitSolved).States[0].Values
			if !slices.EqualFunc(got, c.want, func(a, b float64) bool { return math.Abs(a-b) < 1e-4 }) {
				t.Errorf("x is %v, want %v", got, c.want)
			}
		})
	}
}

func TestClosedLoopArrivesAtAFreeFinalTime(t *testing.T) {
	r := inline(t, dash).report("--simulate --closed-loop --plant gain=0.75", exitSolved)
	// At a speed of 1.5 the trip takes 4, less what the last plan leaves.
	if end := r.Time[len(r.Time)-1]; !r.Loop.Arrived || end < 3.8 || end > 4 || math.Abs(r.Objective-end) > 1e-6 || math.Abs(last(r.States[0])-1.5*end) > 1e-5 {
		t.Errorf("x = %v at t = %v, and the objective is %v", last(r.States[0]), end, r.Objective)
	}
	expectNear(t, "the violation", r.Violation, 6-last(r.States[0]))
}

func TestClosedLoopSolvesQuicklyFromAContinuousControl(t *testing.T) {
	s := inline(t, "time t in [0, 2] steps 8"+xu+"x(0) = 1 | x' = u | u(0) = 0 | minimize integral(x^2 + u'^2)")
	r := s.report("--simulate --closed-loop", exitSolved)
	if r.Iterations > 3*r.Loop.Solves {
		t.Errorf("%d iterations in %d linear-quadratic solves", r.Iterations, r.Loop.Solves)
	}
	for k, end := range r.ControlEnds[0].Values[:7] {
		expectNear(t, "the next step's first control", r.Controls[0].Values[k+1], end)
	}
}

func TestClosedLoopKeepsADwellAcrossPlans(t *testing.T) {
	s := inline(t, "time k in 0..6 | state x | control u in 0..1 | x(0) = 0 | x(k+1) = x + 2*u - 1 | dwell(u) >= 3 | minimize sum(x^2 over k)")
	u := s.report("--simulate --closed-loop --duration 16", exitSolved).Controls[0].Values
	var changes []int
	for k := 1; k < len(u); k++ {
		if u[k] != u[k-1] {
			if changes = append(changes, k); len(changes) > 1 && k-changes[len(changes)-2] < 3 {
				t.Errorf("u is %v", u)
			}
		}
	}
	if len(changes) < 4 {
		t.Errorf("u is %v", u)
	}
}

func TestAControllerThatFailsEndsTheLoop(t *testing.T) {
	s := inline(t, "time k in 0..3"+xu+"data d = 0 | x(0) = 0 | x(k+1) = x + u + d | -1 <= u <= 1 | x <= 3.5 | minimize sum(u^2 over k)")
	r := s.report("--simulate --closed-loop --plant d=3 --duration 9", exitFailed)
	if r.Status != runtime.Infeasible || !strings.HasPrefix(r.Message, "the controller failed at k = 2: ") || len(r.Time) != 3 {
		t.Errorf("%s after %v: %s", r.Status, r.Time, r.Message)
	}
}

func TestSimulateRefuses(t *testing.T) {
	for _, c := range []struct{ model, flags, table, want string }{
		{lag, "--closed-loop --set u=1", "", "--set u: in a closed loop the controller chooses that"},
		{lag, "--closed-loop --plant b=1", "", `--plant b: "b" is not declared as data`},
		{lag, "--closed-loop --period 3", "", "--period: must be at most the horizon, 2"},
		{lag, "--duration 3", "", "--duration needs --closed-loop"},
		{lag, "--set u=inf", "", "--set u: the value must be finite"},
		{lag, "--controls u.csv", "t,x\n0,1\n", "--controls: u.csv lacks u"},
		{lag, "--controls u.csv", "t,u\n0,1\n1,\n2,1\n", "u.csv: row 3, column 2 (u): the cell is empty"},
		{lag, "--controls u.csv", "t,u\n1,1\n2,1\n", "the times start at t = 1, after the horizon does at 0"},
		{lag, "--controls u.csv", "t,u\n0,1\n2,1\n1,1\n", "row 4, column 1 (t): the time is out of order"},
		{lag, "--closed-loop --duration 1e9", "", "--duration: would take 2e+09 periods"},
		{dash, "--set T=-1", "", "the horizon must end after it starts"},
		{strings.Replace(lag, "x(0) = 0", "x(0) free", 1), "--closed-loop", "", "this model lets the solver choose the first x"},
		{lag + " | phase p in [0, 1] | phase q in [1, 2]", "--closed-loop", "", "a closed loop would never leave the first"},
		{lag + " | phase p in [0, 1] | phase q in [1, 2] | x(1+) free", "", "", "the solver chooses the jump of x"},
		{strings.Replace(lag, "control u", "control u in 0..1", 1), "--set u=0,0.5", "", "at t = 1: u must be a whole number from 0 to 1, not 0.5"},
		{"time k in 0..3" + xu + "x(0) = 0 | x(k+1) = u | minimize x(3)^2", "--closed-loop --period 0.5", "", "--period: must be a whole number in discrete time"},
	} {
		s := inline(t, c.model)
		s.write("u.csv", c.table)
		expectIn(t, s.expect("--simulate "+c.flags, exitBadInput).stderr, c.want)
	}
}
