package newton_test

import (
	"fmt"
	"math"
	goruntime "runtime"
	"slices"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// integrator returns the model x' = u on [0, 1] with more statements, which semicolons part.
func integrator(t *testing.T, statements string) *kernel.Model {
	t.Helper()
	return testmodel.Source(t, "time t in [0, 1] steps 10\nstate x\ncontrol u\nx' = u\n"+strings.ReplaceAll(statements, "; ", "\n"))
}

// Each optimum has a closed form, which the grid does not change.
func TestKindsOfProblem(t *testing.T) {
	for _, test := range []struct {
		name, statements string
		want             float64
	}{
		{"redundant ends", "x(0) = 0; x(1) = 1; 2*x(1) = 2; x(1)^3 + x(1) = 2; minimize integral(u^2)", 1},
		{"redundant stage equalities", "control v; x(0) = 0; u + v = 2; 2*u + 2*v = 4; minimize integral(u^2 + v^2)", 2},
		{"an equality on a state", "x(0) = 0; x = 3*t; minimize integral(u^2)", 9},
		{"opposite inequalities", "control v; x(0) = 0; u + v <= 2; u + v >= 2; minimize integral(u^2 + v^2)", 2},
		{"a fixed control", "x(0) = 0; 2 <= u <= 2; minimize x(1)^2", 4},
		{"pinned on its bound", "x(0) = 1; x >= 0; x(1) = 0; minimize integral(u^2)", 1},
		{"tied ends", "x(0) = x(1) - 2; minimize integral(u^2) + (x(0) - 5)^2", 4},
		{"a bound on an integral", "x(0) = 0; integral(u^2) <= 4; maximize x(1)", 2},
		{"a window", "x(0) = 0; u <= 0 for t in [0, 0.45]; x(1) = 1; minimize integral(u^2)", 2},
		{"an inner time", "x(0) = 0; x(0.5) = 1; minimize integral(u^2)", 2},
		{"a soft end that gives", "x(0) = 0; x(1) = 1 soft 1; minimize integral(u^2)", 0.75},
		{"a soft end that holds", "x(0) = 0; x(1) >= 1 soft 10; minimize integral(u^2)", 1},
		{"a soft path", "x(0) = 0; u <= 0 soft 1; minimize integral((u - 1)^2)", 0.75},
		{"a rate limit", "x(0) = 0; u - prev(u, 0) <= 1; maximize x(1)", 5.5},
		{"a guarded logarithm", "x(0) = 0; u >= 0; x(1) = 1; maximize integral(log(u) + sqrt(u))", 1},
		{"a root at its start", "state y; y' = u*sqrt(1 + t*x); y(0) = 0; x(0) = 0; 0 <= u <= 1; maximize x(1)", 1},
		{"a saddle at the start", "x(0) = 0; minimize integral((u^2 - 1)^2)", 0},
		{"a maximum at the start", "x(0) = 0; -1 <= u <= 1; minimize -x(1)^2", -1},
		{"a flat maximum at the start", "x(0) = 0; -1 <= u <= 1; minimize -x(1)^4", -1},
		{"a constraint with no slope at the start", "x(0) = 0; x(1)^2 = 4; minimize integral(u^2)", 4},
		{"an unbounded set of optima", "control v; x(0) = 0; v >= 0; x(1) = 1; minimize integral(u^2) + 0*x(1)", 1},
		{"bounds that stand for none", "x(0) = 0; -1e20 <= u <= 1e20; -1e12 <= x <= 1e12; minimize integral(u^4) - 4*x(1)", -3},
		{"a far optimum", "x(0) = 0; u >= 0; minimize integral(1e-6*u - log(u))", 1 - math.Log(1e6)},
		{"a root with its optimum on the bound", "control v; x(0) = 0; 0 <= v <= 1; minimize integral(sqrt(v) + (u^2 - 4)^2 + 1); guess u = 1", 1},
		{"a saturated cost within bounds", "x(0) = 0; -50 <= u <= 50; maximize tanh(x(1))", 1},
		{"a guess beside a pole", "x(0) = 0; guess u = 1e-15; maximize integral(sqrt(u) - u/2)", 0.5},
		{"a cost of zero in large units", "x(0) = 1e9; minimize 1e6*integral((u - 3e8)^2) + 1e6*(x(1) - 1.3e9)^2", 0},
		{"a tiny guess", "control v; x(0) = 0; guess u = 1e-10; guess v = 1; minimize integral((u - 1)^2 + (v - 1)^2)", 0},
		{"a tiny guess with no curvature", "param p, idle; x(0) = 0; guess p = 1e-10; minimize integral((u - 1)^2) + cos(p + pi/2) + 0*idle", -1},
		{"a bound that only keeps off zero", "x(0) = 0; u >= 1e-9; minimize integral((u - 1)^2*(1 + x^2))", 0},
		{"a goal in tiny units", "state y; y' = 1e-7*u; x(0) = 0; y(0) = 0; y(1) >= 1e-7; -3 <= u <= 3; minimize integral(u^2)", 1},
		{"a floor in tiny units", "state y; y' = 1e-7*u; x(0) = 0; y(0) = 0; y >= 1e-7*t; -3 <= u <= 3; minimize integral(u^2)", 1},
		{"a state kept off zero", "x(0) = 0; x >= 1e-9; minimize integral((u - 1)^2*(1 + x^2))", 0},
		{"a state kept off a pole", "x(0) = 1; x >= 1e-9; minimize integral((u - 1)^2*(1 + 1/x))", 0},
		{"a saddle in large units", "x(0) = 0; minimize integral((u/1e5)^2) + 4*(x(1)^2/1e10 - 1)^2", 15. / 16},
		{"shares whose rest is in a logarithm", "control v[6]; x(0) = 0; v >= 0; maximize integral(sum(log(v)) + log(1 - sum(v)) - u^2)", -7 * math.Log(7)},
		{"a flat set of optima", "x(0) = 0; minimize max(0, 1 - x(1))^2", 0},
		{"a flat set beyond a kink", "x(0) = 0; minimize max(0, 1 - x(1))", 0},
		{"no cost", "x(0) = 0; -1 <= u <= 1; sin(x(1)) = 0.5; minimize 0*x(1)", 0},
	} {
		t.Run(test.name, func(t *testing.T) {
			_, result := solve(t, integrator(t, test.statements), runtime.Options{})
			wantOptimum(t, result, testmodel.Optimum{Objective: test.want}, 1)
		})
	}
}

// From rest to rest with |u| ≤ 1 takes 2·√distance, which an even number of steps meets exactly.
func TestAFreeHorizonOfAnySizeNeedsNoGuess(t *testing.T) {
	for _, distance := range []float64{1e-6, 1e-2, 1e2, 1e6, 1e10} {
		_, result := solve(t, testmodel.Source(t, fmt.Sprintf(`
			time t in [0, T] steps 40
			state x, v
			control u
			param T
			x' = v
			v' = u
			x(0) = 0
			v(0) = 0
			x(T) = %g
			v(T) = 0
			-1 <= u <= 1
			minimize T`, distance)), runtime.Options{Method: runtime.Newton, MaxIter: 200})
		wantOptimum(t, result, testmodel.Optimum{Objective: 1}, 2*math.Sqrt(distance))
	}
}

// Charging to half the supply takes ln 2 time constants, here of a microsecond.
func TestAFreeHorizonShrinksToFastDynamics(t *testing.T) {
	_, result := solve(t, testmodel.Source(t, `
		time t in [0, T] steps 40
		state v
		control u
		param T
		v' = 1e6*(u - v)
		v(0) = 0
		v(T) = 1
		0 <= u <= 2
		minimize T`), runtime.Options{})
	wantOptimum(t, result, testmodel.Optimum{Objective: math.Ln2}, 1e-6)
}

func TestProblemsWithNoOptimum(t *testing.T) {
	for _, test := range []struct {
		statements string
		want       runtime.Status
	}{
		{"x(0) = 0; minimize x(1)", runtime.Unbounded},
		{"x(0) = 0; minimize x(1)^3", runtime.Unbounded},
		{"x(0) = 0; minimize -integral(u^2)", runtime.Unbounded},
		{"x(0) = 0; u >= 0; maximize integral(log(u))", runtime.Unbounded},
		{"param p; x(0) = 1; minimize integral(x^2 + u^2) + exp(-p)", runtime.Unbounded},
		{"param p; p >= 1; x(0) = 1; minimize integral(x^2 + u^2) + 1/p", runtime.Unbounded},
		{"param p; x(0) = 1; minimize integral(x^2 + u^2) + 1e-6*p", runtime.Unbounded},
		{"x(0) = 0; minimize exp(-x(1))", runtime.Unbounded},
		{"x(0) = 0; u >= 0; minimize exp(-x(1))", runtime.Unbounded},
		{"x(0) = 0; maximize tanh(x(1))", runtime.Unbounded},
		{"x(0) = 0; maximize atan(x(1))", runtime.Unbounded},
		{"x(0) = 0; minimize 1/(1 + x(1)^2)", runtime.Unbounded},
		{"x(0) = 0; u <= 1; x(1) >= 1.0001; minimize integral(u^2)", runtime.Infeasible},
		{"x(0) = 0; x(1) = 1; x(1)^3 = 8; minimize integral(u^2)", runtime.Infeasible},
		{"x(0) = 0; x(1)^2 = -1; minimize integral(u^2)", runtime.Infeasible},
		{"x(0) = 0; u >= 1; x <= 0.5; minimize integral(u^2)", runtime.Infeasible},
		{"x(0) = 0; u >= 1; u <= 0; minimize integral(u^2)", runtime.Infeasible},
	} {
		if _, result := solve(t, integrator(t, test.statements), runtime.Options{}); result.Status != test.want {
			t.Errorf("%s: %s, want %s", test.statements, result.Status, test.want)
		}
	}
}

// Multipliers weigh the left side minus the right, as written.
func TestMultipliersHaveTheWrittenSignAndUnits(t *testing.T) {
	for constraint, want := range map[string]float64{
		"u <= 1": 2, "1 >= u": -2, "4*u <= 4": 0.5, "u^3 <= 1": 2. / 3, "-5 <= u <= 1": 2, "3 <= u <= 9": -2,
		"x(1) = 1": 2, "x(1) >= 3": -2, "u <= 1 soft 0.5": 0.5,
	} {
		for _, objective := range []string{"minimize integral((u - 2)^2)", "maximize -integral((u - 2)^2)"} {
			solver, _ := solve(t, integrator(t, "x(0) = 0; "+constraint+"; "+objective), runtime.Options{})
			for _, got := range solver.Report().Constraints[0].Multipliers {
				if !near(got, want, 1e-5) {
					t.Errorf("%s; %s: the multiplier is %v, want %v", constraint, objective, got, want)
				}
			}
		}
	}
}

func TestStartsFindTheBetterBasinOnAnyCores(t *testing.T) {
	model, want := testmodel.Case(t, "users/two_basins"), testmodel.Reference(t, "users/two_basins")
	want.LocalObjective = nil
	var histories [][]float64
	for _, cores := range []int{1, 3} {
		before := goruntime.GOMAXPROCS(cores)
		_, result := solve(t, model, runtime.Options{Starts: 12})
		goruntime.GOMAXPROCS(before)
		wantOptimum(t, result, want, 1)
		histories = append(histories, result.History)
	}
	if !slices.Equal(histories[0], histories[1]) {
		t.Errorf("one core gives %v, three give %v", histories[0], histories[1])
	}
}

// The guess sits where the constraint is broken least of all points nearby.
func TestAutoSaysWhenItStartedAgain(t *testing.T) {
	model := integrator(t, "x(0) = 0; -2 <= u <= 9; guess u = -1; x(1)^3 - 3*x(1) >= 18; minimize integral(u^2)")
	_, result := solve(t, model, runtime.Options{})
	if wantOptimum(t, result, testmodel.Optimum{Objective: 9}, 1); !strings.Contains(result.Message, "The first attempt failed") {
		t.Errorf("the message is %q", result.Message)
	}
}

// Each of these has much better points than any that a slope leads to.
func TestPolesAndPlateausAreNotCalledOptimal(t *testing.T) {
	for _, statements := range []string{
		"x(0) = 0; 0 <= u <= 3; minimize 1 + (floor(x(1)) - 2)^2",
		"x(0) = 0; 0 <= u <= 1; minimize integral(log(u))",
		"x(0) = 0; 0 <= u <= 1; minimize integral(-1/u)",
		"x(0) = 1; minimize integral(sqrt(x) + 0.01*u^2)",
	} {
		if _, result := solve(t, integrator(t, statements), runtime.Options{}); result.Status == runtime.Optimal {
			t.Errorf("%s: optimal at %v", statements, result.Objective)
		}
	}
}

// With free energy the optimum is exactly 0, and all the cost's slopes press on bounds.
func TestLinearCostThatEndsAtZeroKeepsItsUnit(t *testing.T) {
	free := strings.Replace(testmodel.Text(t, "field/battery"), "price*buy", "0*price*buy", 1)
	_, result := solve(t, testmodel.Source(t, free), runtime.Options{Method: runtime.Newton})
	if result.Status != runtime.Optimal || !near(result.Objective, 0, 1e-8) || result.Iterations > 50 {
		t.Errorf("%s at %g after %d iterations, want optimal at 0 within 50", result.Status, result.Objective, result.Iterations)
	}
}
