package pgsj_test

import (
	"errors"
	"math"
	goruntime "runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
)

const seeds = 20

// median is that of the objective over the seeds, where a run that is not feasible counts as infinite.
func median(t *testing.T, model *kernel.Model, search runtime.PGSJOptions) float64 {
	t.Helper()
	var objectives []float64
	for seed := range uint64(seeds) {
		report := methodtest.Solve(t, model, runtime.Options{Method: runtime.PGSJ, Seed: seed, PGSJ: search})
		if report.Evaluations > 4000 {
			t.Errorf("seed %d takes %d evaluations", seed, report.Evaluations)
		}
		if report.Status != runtime.Feasible || report.Violation >= 1e-3 {
			report.Objective = math.Inf(1)
		}
		objectives = append(objectives, report.Objective)
	}
	slices.Sort(objectives)
	return (objectives[seeds/2-1] + objectives[seeds/2]) / 2
}

func TestThePapersFigures(t *testing.T) {
	for name, paper := range map[string]float64{"papers/position_limit": 0.7712, "papers/rayleigh": 47.69} {
		t.Run(name, func(t *testing.T) {
			model := testmodel.Case(t, name)
			// With the whole budget in its first iteration, the search is uniform sampling.
			found, uniform := median(t, model, runtime.PGSJOptions{}), median(t, model, runtime.PGSJOptions{Samples: 4000})
			t.Logf("median %.4f, uniform %.4f", found, uniform)
			if optimum := testmodel.Reference(t, name).Objective; found > paper || found >= uniform || found < optimum {
				t.Errorf("want from %g to %g, and below uniform sampling", optimum, paper)
			}
		})
	}
}

func TestARunReachesEveryPhase(t *testing.T) {
	for _, name := range []string{"papers/position_limit", "papers/rayleigh"} {
		var notes strings.Builder
		methodtest.Solve(t, testmodel.Case(t, name), runtime.Options{
			Method: runtime.PGSJ, Trace: func(progress runtime.Iteration) { notes.WriteString(progress.Note) },
		})
		for _, phase := range []string{"update", "complementary", "bisect", "scale"} {
			if !strings.Contains(notes.String(), phase) {
				t.Errorf("%s never reaches %q", name, phase)
			}
		}
	}
}

func TestPolishFindsTheBetterBasin(t *testing.T) {
	model, found := testmodel.Case(t, "users/two_basins"), 0
	for seed := range uint64(seeds) {
		report := methodtest.Solve(t, model, runtime.Options{Method: runtime.PGSJ, Seed: seed, PGSJ: runtime.PGSJOptions{Polish: true}})
		if report.Status == runtime.Optimal && math.Abs(report.Params[0].Values[0]-1) < 1e-3 {
			found++
		}
	}
	if t.Logf("T = 1 for %d seeds of %d", found, seeds); found < 19 {
		t.Error("want at least 19")
	}
}

func TestParallelResultIsTheSame(t *testing.T) {
	model := testmodel.Case(t, "papers/rayleigh")
	solve := func(cores int, seed uint64) []float64 {
		defer goruntime.GOMAXPROCS(goruntime.GOMAXPROCS(cores))
		report := methodtest.Solve(t, model, runtime.Options{Method: runtime.PGSJ, Seed: seed, Steps: 30, PGSJ: runtime.PGSJOptions{MaxEvals: 500}})
		return append(report.History, report.Controls[0].Values...)
	}
	one := solve(1, 7)
	if !slices.Equal(one, solve(2, 7)) || !slices.Equal(one, solve(7, 7)) {
		t.Error("the result depends on the number of cores")
	}
	if slices.Equal(one, solve(1, 8)) {
		t.Error("the result does not depend on the seed")
	}
}

// The plain kernel stands in for a vector one, so the two ways must agree to rounding.
func TestLanesMatchSingleSamples(t *testing.T) {
	for _, name := range []string{"papers/position_limit", "papers/rayleigh", "users/two_basins"} {
		model := testmodel.Case(t, name)
		options := runtime.Options{Method: runtime.PGSJ, Steps: 20, PGSJ: runtime.PGSJOptions{MaxEvals: 200, Samples: 10}}
		single := methodtest.Solve(t, model, options)
		wide, used := *model, atomic.Bool{}
		wide.Path.Lanes, wide.Path.WideValues = 4, func(f *kernel.Frame, nodes int) {
			used.Store(true)
			model.Path.Values(f, nodes)
		}
		for i, objective := range methodtest.Solve(t, &wide, options).History {
			methodtest.Near(t, name, objective, single.History[i], 1e-12)
		}
		if !used.Load() {
			t.Errorf("%s never reaches the vector kernel", name)
		}
	}
}

const integrator = "time t in [0, 1] steps 10\nstate x\ncontrol u\nx' = u\n"

func TestUnboundedUnknownIsRefused(t *testing.T) {
	for text, name := range map[string]string{
		"x(0) = 0\nu >= 0":                    "u",
		"x(0) = p\nparam p\n0 <= u <= 1":      "p",
		"x(0) free\n0 <= u <= 1\nx(0) >= -10": "x at the start",
	} {
		_, err := engine.New(testmodel.Source(t, integrator+"minimize x(1)^2\n"+text), runtime.Options{Method: runtime.PGSJ})
		if _, is := errors.AsType[*runtime.OptionError](err); !is || !strings.Contains(err.Error(), name+" is unbounded; give it finite bounds") {
			t.Errorf("%q gives the error %v", text, err)
		}
	}
}

func TestSmallProblems(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want float64
	}{
		"most samples blow up":    {"x(0) = 0\n-3 <= u <= 2\nminimize integral(u - log(u))", 1},
		"a free initial value":    {"x(0) free\n-5 <= x <= 5\n-1 <= u <= 1\nminimize integral((x - 2)^2 + u^2)", 0},
		"a param and a maximum":   {"param p\nx(0) = p\n0 <= p <= 9\nu = 0\nmaximize x(1)*sin(p)", 7.916727},
		"the penalty is left out": {"x(0) = 0\n0 <= u <= 2\nx <= 0.5*t + 0.1\nmaximize x(1)", 0.6},
	} {
		t.Run(name, func(t *testing.T) {
			report := methodtest.Solve(t, testmodel.Source(t, integrator+c.text), runtime.Options{Method: runtime.PGSJ})
			methodtest.Expect(t, report.Result, runtime.Feasible)
			methodtest.Near(t, "objective", report.Objective, c.want, 1e-2)
			methodtest.Near(t, "the end of the history", report.History[report.Iterations], report.Objective, 1e-12)
		})
	}
}

func TestNoFeasibleSampleIsNoSolution(t *testing.T) {
	options := runtime.Options{Method: runtime.PGSJ, PGSJ: runtime.PGSJOptions{MaxEvals: 200}}
	methodtest.Expect(t, methodtest.Solve(t, testmodel.Case(t, "bad/out_of_reach"), options).Result, runtime.IterationLimit)
}

func TestBoundsFromData(t *testing.T) {
	model := testmodel.Source(t, integrator+"data top = inf\nx(0) = 0\n0 <= u <= top\nmaximize x(1)")
	solver := methodtest.New(t, model, runtime.Options{Method: runtime.PGSJ})
	if _, err := solver.Solve(t.Context()); err == nil || !strings.Contains(err.Error(), "u is unbounded; give it finite bounds") {
		t.Errorf("without a bound the error is %v", err)
	}
	solver.Data()[0] = 2
	methodtest.Near(t, "objective", methodtest.Run(t, solver).Objective, 2, 1e-3)
}

func TestNothingToChooseIsInfeasible(t *testing.T) {
	model := testmodel.Source(t, "time k in 0..2\nstate x\nx(k+1) = x + 1\nx(0) = 0\nx <= 1\nminimize x(2)")
	methodtest.Expect(t, methodtest.Solve(t, model, runtime.Options{Method: runtime.PGSJ}).Result, runtime.Infeasible)
}
