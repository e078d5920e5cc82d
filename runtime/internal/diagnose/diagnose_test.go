package diagnose

import (
	"slices"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/grid"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

// header takes lines 1 to 4.
const header = "time t in [0, 1] steps 4\nstate x\ncontrol u\nx(0) = 1\n"

// atGuess is the scene of a method that ended where the model's guess leads.
func atGuess(t *testing.T, text string) *Scene {
	t.Helper()
	model := testmodel.Source(t, text)
	source := grid.NewSource(model, model.Steps)
	p, err := source.Lay(grid.PlanOf(source.Base), nil)
	if err != nil {
		t.Fatal(err)
	}
	e, solution := nlp.NewEvaluator(p), p.NewSolution()
	e.Guess(solution.Point)
	e.Rollout(solution.Point)
	return New(e, solution, 1e-6)
}

func TestMessages(t *testing.T) {
	const (
		domain = ". Keep it inside its domain with a bound, a guess or a guard such as if(...)"
		steep  = ". Keep away from that point with a bound or a guess, or add a small constant, as in sqrt(x + 1e-8)"
		retry  = "Try a better guess, a looser tol, or units in which the values are nearer 1"
	)
	for _, test := range []struct {
		name, lines string
		status      runtime.Status
		want        string
	}{
		{"a root inside a step", "x' = u + sqrt(0.5 - t)\nminimize x(1)", runtime.NotFinite,
			"sqrt(0.5 - t) (line 5) is not a number at t = 0.625, where 0.5 - t = -0.125" + domain},
		{"the innermost operation", "x' = u\nminimize integral(sqrt(1 + log(u - x)))", runtime.NotFinite,
			"log(u - x) (line 6) is not a number at t = 0, where u - x = -1" + domain},
		{"a division", "x' = x/u\nminimize x(1)", runtime.NotFinite,
			"x/u (line 5) is infinite at t = 0, where x = 1 and u = 0" + domain},
		{"a division by data", "data mass = 0\nlet per(a, b) = a/b\nx' = per(u + 1, mass)\nminimize x(1)", runtime.NotFinite,
			"a/b (line 6) is infinite at t = 0, where a = 1 and b = 0" + domain},
		{"an overflow", "x' = u\nminimize exp(800*x(1))", runtime.NotFinite,
			"exp(800*x(1)) (line 6) is infinite at t = 1, where 800*x(1) = 800. " +
				"It overflows: give a guess or bounds that keep it small or, if the model is stiff, raise substeps or steps"},
		{"infinite data", "data top = inf\ndata gain = [1, inf]\nx <= top\nx' = u + sum(gain)*x\nminimize x(1)", runtime.NotFinite,
			"gain[2] (line 6) is infinite, and the model with it. Give it a finite value"},
		{"not the branch not taken", "x' = if(u > 1, log(u - 1), 0)\nminimize asin(2*x(1))", runtime.NotFinite,
			"asin(2*x(1)) (line 6) is not a number at t = 1, where 2*x(1) = 2" + domain},
		{"a constraint", "x' = u\nlog(u) >= -3\nminimize x(1)", runtime.NotFinite,
			"log(u) (line 6) is infinite at t = 0, where u = 0" + domain},
		{"a slope", "x' = u/2\nminimize integral(sqrt(u))", runtime.NotFinite,
			"sqrt(u) (line 6) has no finite slope at t = 0, where u = 0" + steep},
		{"a power's slope", "x' = u/0.5 + (x - 1)^0.3\nminimize x(1)", runtime.NotFinite,
			"(x - 1)^0.3 (line 5) has no finite slope at t = 0, where (x - 1) = 0" + steep},
		{"a guess", "x' = u\nguess u = sqrt(0.3 - t)\nminimize x(1)", runtime.NotFinite,
			"u starts as not a number at t = 0.5. Give a guess for it that is finite"},
		{"nothing to trace", "x' = u\nminimize x(1)", runtime.NotFinite,
			"account. Give a guess, or bounds that keep the model inside its domain"},
		{"a conflict", "x' = u\n-1 <= u <= 1\narrive: x(1) >= 5\nx <= 9\nguess u = 1\nminimize x(1)", runtime.Infeasible,
			"no point nearby meets all the constraints: at best, arrive (line 7) is missed by 3 at t = 1, " +
				"in conflict with `-1 <= u <= 1` (line 6) from t = 0 to 0.75. Loosen one of these or make it soft"},
		{"a nonlinear conflict", "x' = u\nx(0.5)^2 <= -1\nminimize x(1)", runtime.Infeasible,
			"no point nearby meets all the constraints: at best, `x(0.5)^2 <= -1` (line 6) is missed by 2 at t = 0.5. " +
				"Loosen it or make it soft; if a solution should exist, try another guess or more starts"},
		{"a runaway", "control w\nx' = u + w\nguess u = -4e15\nguess w = 3\nminimize x(1)", runtime.Unbounded,
			"the objective (line 9) improves without end as the unknowns run away: u reaches -4e+15 at t = 0.75 and x reaches -4e+15 at t = 1. " +
				"Bound them, add an end condition, or check the signs in the objective"},
		{"a kink", "x' = abs(x - 3) + u\nguess u = if(t < 0.4, 1, 1e-9)\nminimize integral(abs(u))", runtime.Stalled,
			"account. The point lies on the kink of abs(u) (line 7) at t = 0.5 and 1 other node, where the slope jumps. " +
				"The methods auto and newton can solve on a kink; a jump may have to be smoothed, as by tanh"},
		{"a kink in time is harmless", "x' = u*abs(t - 0.5)\nminimize x(1)", runtime.Stalled, "account. " + retry},
		{"an edge", "x' = u\nguess u = 1e-9\nminimize integral(sqrt(u))", runtime.Stalled,
			"account. The point lies at the edge of the domain of sqrt(u) (line 7) at t = 0, where u = 1e-09. " +
				"Add a constraint that keeps it inside, with a small margin"},
		{"a guarded edge is harmless", "x' = u\nu >= 0\nguess u = 1e-9\nminimize integral(sqrt(u))", runtime.Stalled, "account. " + retry},
		{"a stiff model", "x' = u - 10.8*x\nminimize x(1)", runtime.Stalled,
			"account. At this point the integration is too coarse, and x is off by 0.812: set option substeps = 8, or raise steps to 32"},
		{"out of iterations", "x' = u\nx(1) = 3\nminimize integral(u^2)", runtime.IterationLimit,
			"account. Still, `x(1) = 3` (line 6) is missed by 2 at t = 1"},
	} {
		if got := atGuess(t, header+test.lines).Explain(test.status, "account"); got != test.want {
			t.Errorf("%s:\ngot  %s\nwant %s", test.name, got, test.want)
		}
	}
}

func TestWarnings(t *testing.T) {
	const free = "time t in [0, T] steps 4\nstate x\nparam T, p\nx(0) = 1\nx' = p\n0 <= p\nminimize x(T)\n"
	for _, test := range []struct {
		text   string
		status runtime.Status
		want   []string
	}{
		{free + "1 <= T <= 3\nguess T = 3", runtime.Optimal,
			[]string{"the free time T ends on its upper bound, 3, set by `1 <= T <= 3` (line 8); widen it unless that is meant"}},
		{free + "1 <= T <= 3\nguess T = 2", runtime.Optimal, nil},
		{free + "T = 3", runtime.Optimal, nil},
		{free + "guess T = 0", runtime.Optimal, []string{"the horizon has shrunk to nothing, with T = 1e-08; an end condition may be missing"}},
		{header + "x' = u\nwall: x <= 0.9\nminimize x(1)", runtime.Optimal,
			[]string{"wall (line 6) is broken by 0.1 at the start, t = 0, where nothing can change it; it is enforced from the next node on"}},
		{header + "x' = u\nx <= 0.9 soft 1\nx <= 0.9 for t in [0.5, 1]\nminimize x(1)", runtime.Optimal, nil},
		{header + "x' = u\nminimize max(x(1), 1)", runtime.Stalled, []string{"the solver stopped on the kink of max(x(1), 1) (line 6) at t = 1"}},
	} {
		if got := atGuess(t, test.text).Warnings(test.status); !slices.Equal(got, test.want) {
			t.Errorf("%s\ngot  %q\nwant %q", test.text, got, test.want)
		}
	}
}
