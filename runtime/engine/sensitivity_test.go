package engine_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

// The Riccati equation of this regulator settles at the golden ratio: J = φ·x², u = -x/φ.
const golden = `
time k in 0..30
state x
control u
data start = 3
data limit = 10
x(k+1) = x + u
x(0) = start
-limit <= u
minimize sum(x^2 + u^2 over k)
`

func TestGainAndSensitivityOfARegulator(t *testing.T) {
	solver := afterSolve(t, testmodel.Source(t, golden), runtime.Options{})
	check := func(wantGain float64, wantSlopes ...float64) {
		t.Helper()
		gain, gainErr := solver.Gain()
		slopes, _, err := solver.Sensitivity()
		if gainErr != nil || err != nil {
			t.Fatal(gainErr, err)
		}
		wantClose(t, "the gain", gain, wantGain)
		wantClose(t, "the sensitivity", slopes, wantSlopes...)
		wantClose(t, "the first costate", solver.Costate(0), wantSlopes[0])
	}
	check(-1/math.Phi, 6*math.Phi, 0)

	// With the first control on its limit L, J = x² + L² + φ·(x - L)².
	solver.Data()[1] = 1.5
	mustSolve(t, solver, runtime.Optimal)
	check(0, 6+3*math.Phi, 3-3*math.Phi)

	mustAdvance(t, solver, 1)
	if _, err := solver.Gain(); err == nil {
		t.Error("a solution that has been moved on has a gain")
	}
}

func TestSensitivityToASeriesKeepsTheObjectivesSign(t *testing.T) {
	solver := afterSolve(t, testmodel.Source(t, `
		time t in [0, 1] steps 2
		state x
		control u
		data price(t) = [2, 6, 5]
		data fine = 1
		x' = u
		x(0) = 0
		u <= 1 soft fine
		maximize integral(price*u - u^2) + price(1)`), runtime.Options{})
	data, series, err := solver.Sensitivity()
	if err != nil {
		t.Fatal(err)
	}
	// u is 1 and then 2.5.
	wantClose(t, "the slope in the fine", data, -0.5*1.5)
	if len(series[0]) != 3 || math.Abs(series[0][0]-0.5) > 1e-3 {
		t.Errorf("the slopes in the price are %v", series[0])
	}
	wantClose(t, "the later slopes in the price", series[0][1:], 0.5*2.5, 1)
}

func TestSensitivityFollowsASeriesDefault(t *testing.T) {
	solver := afterSolve(t, testmodel.Source(t, `
		time k in 0..3
		state x
		control u
		data rate = 2
		data price(k) = rate*k
		x(k+1) = x + u
		x(0) = 0
		maximize sum(price*u - u^2/2 over k)`), runtime.Options{})
	// J = (0 + 1 + 4)·rate²/2, until the series is set.
	for _, want := range []float64{10, 0} {
		data, _, err := solver.Sensitivity()
		if wantClose(t, "the slope in the rate", data, want); err != nil || solver.SetSeries(0, []float64{1, 2, 3}) != nil {
			t.Fatal(err)
		}
		mustSolve(t, solver, runtime.Optimal)
	}
}

func TestSimulateLeavesTheSolutionAlone(t *testing.T) {
	solver := afterSolve(t, testmodel.Source(t, follower), runtime.Options{})
	states := make([]float64, 5)
	objective, err := solver.Simulate(states, []float64{1, 12, 23, 30}, nil)
	if err != nil {
		t.Fatal(err)
	}
	wantClose(t, "the states", states, 0, 1, 13, 36, 66)
	wantClose(t, "the objective", []float64{objective}, 16)
	wantClose(t, "the solution", solver.Control(3), 34)
	if solver.Verify() == nil {
		t.Error("the solution can no longer be verified")
	}
	if _, err := solver.Simulate(states[1:], make([]float64, 4), nil); err == nil {
		t.Error("too few states are accepted")
	}
}

func TestGonumMinimisesCostAndGradient(t *testing.T) {
	solver := afterSolve(t, testmodel.Case(t, "papers/vanderpol_param"), runtime.Options{MaxIter: 1})
	result, err := optimize.Minimize(optimize.Problem{Func: solver.Cost, Grad: solver.Gradient},
		make([]float64, solver.Unknowns()), &optimize.Settings{GradientThreshold: 1e-6}, &optimize.BFGS{})
	if err != nil {
		t.Fatal(err)
	}
	want := testmodel.Reference(t, "papers/vanderpol_param")
	wantClose(t, "the cost and param", []float64{result.F, result.X[0]}, want.Objective, want.Params[0])
}
