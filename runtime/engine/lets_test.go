package engine_test

import (
	"slices"
	"testing"

	"github.com/ocpc/ocpc/runtime"
)

func valuesOf(t *testing.T, columns []runtime.Column, name string) []float64 {
	t.Helper()
	i := slices.IndexFunc(columns, func(c runtime.Column) bool { return c.Name == name })
	if i < 0 {
		t.Fatalf("there is no %s among %v", name, columns)
	}
	return columns[i].Values
}

func TestReportShowsTheModel(t *testing.T) {
	// The speed is 2 throughout.
	solver := inline(t, "time t in [0, 2] steps 2 | phase a in [0, 1] | phase b in [1, 2] | state x | control u | data goal = [4, 9] | data wind(t) = 10*t | "+
		"let power = u*x | let gap = [goal[1] - x, wind] | let gained = x(2) - x(0) | x(0) = 0 | x' = u | x(2) >= goal[1] | x <= goal[2] | minimize integral(u^2)", runtime.Options{})
	mustSolve(t, solver, runtime.Optimal)
	r := solver.Report()
	wantClose(t, "power", valuesOf(t, r.Lets, "power"), 0, 4, 4)
	wantClose(t, "gap[1]", valuesOf(t, r.Lets, "gap[1]"), 4, 2, 2, 0)
	wantClose(t, "gained", valuesOf(t, r.WholeLets, "gained"), 4)
	wantClose(t, "goal[2]", valuesOf(t, r.Data, "goal[2]"), 9)
	wantClose(t, "wind", valuesOf(t, r.Series, "wind"), 0, 10, 10, 20)
	wantClose(t, "the lets at node 2", solver.Lets(2), 4, 2, 10, 4)
	wantClose(t, "the lets at the end", solver.Lets(3), 4, 0, 20, 4)
	if !slices.Equal(r.Bounds[0].Once, []int{3}) {
		t.Errorf("the end condition is at the nodes %v", r.Bounds[0].Once)
	}
	if count := testing.AllocsPerRun(1, func() { solver.Lets(1) }); count != 0 {
		t.Errorf("%v allocations", count)
	}
}

func TestAFitReportsItsSamplesAndItsCurve(t *testing.T) {
	solver := inline(t, "time t in [0, 4] | state x | param p | data seen(t) | x(0) = 0 | x' = 1 | minimize sum((p*x - seen)^2 over seen)", runtime.Options{})
	if err := solver.SetSamples(0, []float64{1, 1, 3}, []float64{1, 3, 6}); err != nil {
		t.Fatal(err)
	}
	mustSolve(t, solver, runtime.Optimal)
	r := solver.Report()
	wantClose(t, "the samples' times", r.Samples[0].Time, 1, 1, 3)
	wantClose(t, "their values", r.Samples[0].Values, 1, 3, 6)
	// Least squares gives p = (1 + 3 + 18)/(1 + 1 + 9).
	if curve := valuesOf(t, r.Fitted, "seen"); r.Lets != nil {
		t.Errorf("the model has no lets, and the report has %v", r.Lets)
	} else {
		wantClose(t, "the curve's end", curve[len(curve)-1:], 8)
	}
}
