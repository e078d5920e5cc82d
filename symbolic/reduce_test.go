package symbolic_test

import (
	"strings"
	"testing"

	"github.com/ocpc/ocpc/dsl"
	"github.com/ocpc/ocpc/symbolic"
)

func parse(t *testing.T, time, statements string) *symbolic.Problem {
	t.Helper()
	text := time + " | state x | control u | x(0) = 0 | " + statements
	problem, _, err := dsl.Parse("model.ocp", []byte(strings.ReplaceAll(text, " | ", "\n")))
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

const even = "time t in [0, 1] steps 4"

// Each pass adds only what its feature needs.
func TestWhatThePassesAdd(t *testing.T) {
	type size struct {
		states, controls, params int
		hasGrid                  bool
	}
	for _, c := range []struct {
		name, time, statements string
		want                   size
	}{
		{"nothing", even, "x' = u | minimize integral(u^2)", size{1, 1, 0, false}},
		{"a sum of single times", even, "x' = u | minimize (x(0.3) - 1)^2 + x(0.6)^2", size{1, 1, 0, true}},
		{"a window", even, "x' = u | minimize integral(u^2 for t in [0.1, 0.4])", size{1, 1, 0, true}},
		{"a rate", even, "x' = u | minimize integral(u'^2)", size{2, 1, 1, false}},
		{"an accuracy", "time t in [0, 1]", "x' = u | minimize integral(u^2)", size{1, 2, 0, true}},
		{"an extreme", even, "x' = u | minimize max(u over t)", size{2, 1, 1, false}},
		{"a convex kink", even, "x' = u | minimize integral(abs(u))", size{1, 2, 0, false}},
		{"a kink in the dynamics", even, "x' = abs(u) | minimize (x(1) - 1)^2", size{1, 1, 0, false}},
		{"a squared hinge", even, "x' = u | minimize integral(max(u, 0)^2)", size{1, 1, 0, false}},
		{"a linear integer", even, "control n in 1..5 | x' = u + n | minimize integral(u^2)", size{1, 2, 0, false}},
		{"a mixed integer", even, "control n in 1..3 | x' = u + n^2 | minimize integral(u^2)", size{1, 5, 0, false}},
		{"a jump", "time t in [0, 2] | phase a in [0, 1] steps 2 | phase b in [1, 2] steps 2", "x' = u | x(1+) = 2*x(1) | minimize integral(u^2)", size{1, 1, 0, true}},
		{"a delay of three steps", "time k in 0..9", "x(k+1) = x + u(k - 3) | u = 0 for k in -3..-1 | minimize x(9)", size{4, 1, 0, false}},
	} {
		model, err := symbolic.Derive(parse(t, c.time, c.statements))
		if err != nil {
			t.Fatal(err)
		}
		if m := &model.Layout; (size{m.Path.States, m.Path.Inputs, m.Start.Inputs, m.Grid != nil}) != c.want {
			t.Errorf("%s: the path has %v and the start %v, want %+v", c.name, m.Path.Names, m.Start.Names, c.want)
		}
	}
}

// A slack is exact only where the problem presses it down.
func TestWhichKinksAreRewrittenExactly(t *testing.T) {
	for statements, want := range map[string]bool{
		"x' = u | minimize integral(abs(u))":             true,
		"x' = u | maximize integral(min(u, 1))":          true,
		"x' = u | integral(abs(u)) <= 1 | maximize x(1)": true,
		"x' = abs(u) | minimize x(1)":                    true,
		"x' = u | minimize exp(integral(max(u, 0)))":     true,
		"x' = u | maximize integral(abs(u))":             false,
		"x' = u | integral(abs(u)) >= 1 | minimize x(1)": false,
		"x' = u | integral(abs(u)) = 1 | minimize x(1)":  false,
		"x' = abs(u) | x(1) >= 1 | minimize x(1)":        false,
		"x' = u | minimize integral(x*abs(u))":           false,
		"x' = u | minimize (integral(abs(u)) - 1)^2":     false,
	} {
		notes := strings.Join(symbolic.Rewrites(parse(t, even, statements)), " ")
		if notes == "" || strings.Contains(notes, "added unknown") != want {
			t.Errorf("%s: %q", statements, notes)
		}
	}
}

func TestARewriteIsLinearOnlyIfItIsExactAndTheRestIs(t *testing.T) {
	for statements, want := range map[string]bool{
		"x' = u | minimize integral(abs(u) + x^2)":      true,
		"x' = u | minimize integral(u^2)":               false, // there is no rewrite
		"x' = u*x | minimize integral(abs(u) + x^2)":    false,
		"x' = u | minimize integral(u^2 - abs(u))":      false,
		"x' = abs(u) | x(1) = 1 | minimize integral(u)": false,
	} {
		model, err := symbolic.Derive(parse(t, even, statements))
		if err != nil || model.Layout.LinearRewrite != want {
			t.Errorf("%s: want %v; %v", statements, want, err)
		}
	}
}
