package driver_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
)

var continuous = []closedForm{
	{"smooth", "time t in [0, 1]" + point + "x(0) = 1 | minimize integral(x^2 + u^2)", math.Tanh(1)},
	{"a small objective", "time t in [0, 1]" + point + "x(0) = 0.01 | minimize integral(x^2 + u^2)", 1e-4 * math.Tanh(1)},
	{"a boundary layer", "time t in [0, 500] | state x | control u | x' = u - x | x(0) = 1 | minimize integral(x^2 + u^2)", math.Sqrt2 - 1},
	{"a switch", "time t in [0, T] | param T" + mass + "x(0) = 0 | v(0) = 0 | x(T) = 1 | v(T) = 0 | -1 <= u <= 2 | minimize T", math.Sqrt(3)},
	{"a wall", "time t in [0, 1]" + mass + "x(0) = 0 | v(0) = 1 | x(1) = 0 | v(1) = -1 | x <= 0.1 | minimize integral(u^2)/2", 40. / 9},
	{"a singular arc", "time t in [0, 2]" + point + "x(0) = 0.9 | -1 <= u <= 1 | minimize integral(x^2)", 0.243},
	{"the brachistochrone", "time t in [0, T] | param T | state x, y, v | control a | x' = v*sin(a) | y' = v*cos(a) | v' = cos(a) | " +
		"x(0) = 0 | y(0) = 0 | v(0) = 0 | x(T) = 1 | minimize T | guess a = 1", math.Sqrt(math.Pi)},
	{"fuel", "time t in [0, 3]" + mass + "x(0) = 0 | v(0) = 0 | x(3) = 2 | v(3) = 0 | -1 <= u <= 1 | minimize integral(abs(u))", 2},
	{"a delay", "time t in [0, 1.7] | state x | control u | x' = u(t - 0.7) | u = 0 for t in [-0.7, 0] | x(0) = 1 | minimize integral(x^2 + u^2)", 0.7 + math.Tanh(1)},
}

func TestTheAccuracyIsReachedAndTheEstimateBoundsTheError(t *testing.T) {
	for _, c := range continuous {
		m := model(t, c.statements)
		for _, accuracy := range []float64{1e-3, 1e-5, 1e-7} {
			t.Run(fmt.Sprint(c.name, " ", accuracy), func(t *testing.T) {
				t.Parallel()
				report := methodtest.Solve(t, m, runtime.Options{Accuracy: accuracy})
				if methodtest.Expect(t, report.Result, runtime.Optimal); report.Accuracy == nil {
					t.Fatal("no estimate")
				}
				// The method's own tolerance is beneath any estimate.
				miss := math.Abs(report.Objective - c.want)
				if miss > accuracy*c.want || miss > 3*report.Accuracy.ObjectiveError+0.02*accuracy*c.want {
					t.Errorf("off by %.2g on %d steps, with an estimate of %.2g", miss, len(report.Time)-1, report.Accuracy.ObjectiveError)
				}
			})
		}
	}
}

func TestASingularArcDoesNotChatter(t *testing.T) {
	report := methodtest.Solve(t, model(t, continuous[5].statements), runtime.Options{})
	for k, u := range report.Controls[0].Values {
		if report.Time[k] > 1.1 && math.Abs(u) > 0.02 {
			t.Errorf("u is %g at t = %g, on the arc where it is 0", u, report.Time[k])
		}
	}
}
