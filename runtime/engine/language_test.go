package engine_test

import (
	"math"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

// TestLanguageMeansWhatItsPageSays solves, for each rule of docs/language.md,
// a model whose optimum is known in closed form and depends on that rule.
func TestLanguageMeansWhatItsPageSays(t *testing.T) {
	const (
		base     = "time t in [0, 2] steps 4; state x; control u; "
		cart     = base + "x' = u; x(0) = 0; "
		effort   = cart + "minimize integral(u^2); "
		pushed   = cart + "minimize integral((u - 1)^2); "
		growth   = "time t in [0, 1] steps 1; state x; x' = x; x(0) = 1; minimize x(1); "
		discrete = "time k in 1..4; state x; control u; x(k+1) = x + u; x(1) = 0; "
	)
	for _, c := range []struct {
		rule, model string
		steps       int
		want        float64
	}{
		{"rk4 is the default", growth, 0, 1 + 1 + 1.0/2 + 1.0/6 + 1.0/24},
		{"heun", growth + "option integrator = heun", 0, 2.5},
		{"euler with substeps", growth + "option integrator = euler; option substeps = 4", 0, math.Pow(1.25, 4)},
		{"integrals use the integrator", cart + "u = 0; option integrator = euler; minimize integral(t)", 0, 1.5},
		{"a sum leaves out the last node", cart + "u = 1; minimize sum(x over t)", 0, 3},
		{"substeps add no terms to a sum", cart + "u = 1; option substeps = 3; minimize sum(x over t)", 0, 3},
		{"discrete time counts from its start", discrete + "u = k; minimize x(4) + sum(100*k over k)", 0, 606},
		{"maximize keeps the sign", cart + "maximize x(2) - integral(u^2)", 0, 0.5},
		{"any function of totals", cart + "x(2) = 2; minimize sqrt(2*integral(u^2)) + integral(u)^2", 0, 6},

		{"a series is held", cart + "data w(t) = t; u = 0; minimize integral(w)", 0, 1.5},
		{"a list keeps its times", cart + "data w(t) = [1, 2, 3, 4]; u = 0; minimize integral(w*t)", 12, 6.25},
		{"a series has end values", cart + "data w(t) = [1, 2, 3, 4, 5]; u = 0; minimize 10*w(0) + w(2)", 0, 15},
		{"a list may use data", cart + "data a = 2; data w(t) = a*[1, 2, 3, 4]; u = 0; minimize integral(w*t)", 12, 12.5},

		{"a free initial value", base + "x' = u; x(0) free; minimize integral(u^2) + x(0)^2 + (x(2) - 4)^2", 0, 4},
		{"a constraint frees it", base + "x' = u; x(0) >= 3; minimize integral(u^2) + x(2)^2", 0, 3},
		{"tied ends", base + "x' = u + 1; x(0) = x(2); minimize integral(u^2) + x(0)^2", 0, 2},
		{"a given initial value in the dynamics", base + "x' = x(0) + u; x(0) = 3; u = 0; minimize x(2)", 0, 9},
		{"a free initial value in an integral", base + "x' = u; x(0) free; u = 1; minimize integral((x + x(0))^2)", 0, 2.0 / 3},
		{"a free start and end", "time t in [a, b] steps 4; state x; param a, b; x' = 2*t; x(a) = 0; x(b) = 3; a >= 1; minimize b; guess b = 3", 0, 2},
		{"the end stays after the start", "time t in [1, b] steps 4; state x; param b; x' = 1; x(1) = 0; minimize b", 0, 1},

		{"a bound on an integral", effort + "integral(u) >= 2", 0, 2},
		{"an inner time", effort + "x(1) = 1", 0, 1},
		{"an inner time on other steps", effort + "x(0.5) = 1", 8, 2},
		{"a control in the first step", effort + "u(0) = 2", 0, 2},
		{"a control in the last step", cart + "u(2) = 2; minimize integral(u^2) + sum(t*u over t) + integral(t)", 0, 6.375},
		{"a window includes its ends", effort + "u >= 1 for t in [0.5, 1]", 0, 1},
		{"a discrete window", discrete + "u >= 1 for k in 2..3; minimize sum(u^2 over k)", 0, 2},
		{"a constraint on states holds at node N", pushed + "x <= 1", 0, 0.5},
		{"one with a control stops at N - 1", cart + "u >= t; minimize integral(u^2)", 0, 1.75},
		{"node 0 is skipped if nothing can change it", effort + "x >= 1", 0, 2},
		{"but not if it is free", base + "x' = u; x(0) free; x >= 1; minimize integral(u^2) + x(0)^2", 0, 1},

		{"a soft path constraint costs w·h a node", cart + "u = 0; x >= t soft 3; minimize 0", 0, 7.5},
		{"a soft end constraint costs w", effort + "x(2) >= 5 soft 1", 0, 4.5},
		{"so does an inner one", effort + "x(1) = 5 soft 1", 0, 4.75},
		{"a soft cost keeps the user's sign", cart + "x(2) >= 5 soft 1; maximize -integral(u^2)", 0, -4.5},
		{"a weight may change in time", cart + "u = 0; u >= 1 soft t; minimize 0", 0, 1.5},

		{"prev starts from its first value", cart + "-0.5 <= u - prev(u, 1) <= 0.5; maximize x(2)", 0, 4.5},
		{"prev nests", discrete + "u = k; minimize sum(prev(prev(u, 10), 100) over k)", 0, 111},
		{"prev has an end value", discrete + "u = k; let before = prev(u, 0); minimize before(4)", 0, 3},
		{"the branch not taken has no slope", cart + "minimize integral((u + 1)^2 + if(u > 1, sqrt(u - 1), 0))", 0, 0},
		{"pivots are chosen as the solver runs", "time k in 0..1; state x[3]; param p; x(k+1) = solve([p,1,0;1,0,0;0,p,1], [1, 2, 3]); " +
			"x(0) = 0; minimize (x[2](1) + 1)^2 + x[3](1)", 0, 29.0 / 8},
	} {
		t.Run(c.rule, func(t *testing.T) {
			model := testmodel.Source(t, strings.ReplaceAll(c.model, "; ", "\n"))
			report := afterSolve(t, model, runtime.Options{Steps: c.steps}).Report()
			if report.Status != runtime.Optimal || math.Abs(report.Objective-c.want) > 1e-6*max(1, math.Abs(c.want)) {
				t.Errorf("got %v at %.9g (%s), want %.9g", report.Status, report.Objective, report.Message, c.want)
			}
		})
	}
}
