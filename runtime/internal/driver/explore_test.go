package driver_test

import (
	"math"
	goruntime "runtime"
	"slices"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
)

// twoValleys has its minima at x(1) = 1, near the guess, and at -1.
const twoValleys = "time t in [0, 1] steps 4" + point + "x(0) = 0 | -3 <= u <= 3 | guess u = 1 | " +
	"minimize 10*(x(1)^2 - 1)^2 + 0.25*x(1)*(3 - x(1)^2) + integral(u^2)/1e9"

func TestExploringFindsTheBestOptimum(t *testing.T) {
	expectOptima(t, runtime.Options{Explore: true}, 1e-6, []closedForm{
		{"two valleys", twoValleys, -0.5},
		{"a turn the short way", "time t in [0, 1] steps 10" + point + "x(0) = 0 | cos(x(1) + 1) = 1 - 0.5^2/2 + 0.5^4/24 - 0.5^6/720 + 0.5^8/40320 | " +
			"minimize integral(u^2) | guess u = 5", 0.25},
		{"a dead zone", "time t in [0, 1] steps 1 | state x | control u | x' = max(u - 1, 0) | x(0) = 0 | -3 <= u <= 3 | minimize 9*(x(1) - 1)^2 + integral(u^2)", 3.6},
		{"a sideways step", "time t in [0, T] steps 20 | param T | state x, y | control a | x' = cos(a) | y' = sin(a) | x(0) = 0 | y(0) = 0 | x(T) = -3 | y(T) = 0 | minimize T", 3},
	})
}

func TestStartsAgreeOnAnyNumberOfCores(t *testing.T) {
	defer goruntime.GOMAXPROCS(goruntime.GOMAXPROCS(1))
	m := model(t, twoValleys)
	one := methodtest.Solve(t, m, runtime.Options{Explore: true})
	goruntime.GOMAXPROCS(4)
	four := methodtest.Solve(t, m, runtime.Options{Explore: true})
	if !slices.Equal(one.Controls[0].Values, four.Controls[0].Values) || one.Optima.Agreed != four.Optima.Agreed {
		t.Errorf("%+v on one core, and %+v on four", one.Optima, four.Optima)
	}
	if others := one.Optima.Others; len(others) != 1 || math.Abs(others[0]-0.5) > 1e-6 {
		t.Errorf("the other optima are %v, want 0.5", others)
	}
}

func TestOneStartOrAConvexModelIsNotExplored(t *testing.T) {
	single := methodtest.Solve(t, model(t, twoValleys), runtime.Options{Explore: true, Starts: 1})
	convex := methodtest.Solve(t, model(t, timeForms[1].statements), runtime.Options{Explore: true})
	if methodtest.Near(t, "the nearest optimum", single.Objective, 0.5, 1e-6); single.Optima != nil || convex.Optima != nil {
		t.Errorf("got %+v and %+v", single.Optima, convex.Optima)
	}
}

func TestADearModelIsExploredOnlyIfItShowsNegativeCurvature(t *testing.T) {
	const wide = "time k in 0..400 | state x[40] | control u | const A = [[cos(i*j)/50 for j in 1..40] for i in 1..40] | " +
		"x(k+1) = A*x + u | x(0) = 1 | -3 <= u <= 3 | guess u = 0.1 | "
	for cost, explored := range map[string]bool{"(u - 1)^4 + u^2": false, "(u^2 - 1)^2 - u": true} {
		report := methodtest.Solve(t, model(t, wide+"minimize sum(sumsq(x)/1000 + "+cost+" over k)"), runtime.Options{Explore: true})
		if (report.Optima != nil) != explored || !report.Status.Solved() {
			t.Errorf("%s: %s, with %+v", cost, report.Status, report.Optima)
		}
	}
}

func TestOneStartKeepsTheMinimumPrinciple(t *testing.T) {
	expectOptima(t, runtime.Options{}, 1e-6, []closedForm{
		{"the far bound", "time t in [0, 1] steps 5 | state x | control u | x' = u^3 - 3*u | x(0) = 0 | -3 <= u <= 2 | minimize x(1) | guess u = 1", -18},
	})
}

func TestALargeConstantDoesNotEndTheSolve(t *testing.T) {
	report := methodtest.Solve(t, model(t, "time t in [0, 1] steps 10 | state cash | control u | cash' = 2*u - u^2 | cash(0) = 5e9 | 0 <= u <= 5 | maximize cash(1)"),
		runtime.Options{})
	methodtest.Expect(t, report.Result, runtime.Optimal)
	methodtest.Near(t, "the gain", report.Objective-5e9, 1, 1e-4)
}
