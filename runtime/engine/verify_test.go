package engine_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

const regulator = "time t in [0, 1] steps 4\nstate x\ncontrol u\ndata start = 1\ndata push(t) = 5\n" +
	"x' = u + push\nx(0) = start\nminimize integral(x^2 + u^2)"

func TestRefineReachesTheContinuousOptimum(t *testing.T) {
	solver := afterSolve(t, testmodel.Source(t, regulator), runtime.Options{})
	solver.Data()[0] = 2
	if err := solver.SetSeries(0, make([]float64, 4)); err != nil {
		t.Fatal(err)
	}
	report, err := solver.Refine(t.Context(), 1e-6)
	if err != nil {
		t.Fatal(err)
	}
	// The Riccati equation gives start²·tanh(1).
	if want := 4 * math.Tanh(1); math.Abs(report.Objective-want) > 1e-6*want {
		t.Errorf("got %.9g, want %.9g", report.Objective, want)
	}
	if !strings.Contains(report.Message, "the objective settled at") || report.Accuracy == nil || len(report.Time) <= 5 || solver.Steps() != 4 {
		t.Errorf("got %q on %d nodes with %+v, and a solver of %d steps", report.Message, len(report.Time), report.Accuracy, solver.Steps())
	}
}

func TestRefineRaisesSubstepsWhereTheStepMatters(t *testing.T) {
	model := testmodel.Source(t, "time t in [0, 1] steps 2\nstate x\ncontrol u\nx' = u - 4*x\nx(0) = 1\n"+
		"minimize 100*x(1) + sum(u^2 over t)")
	for _, method := range []runtime.Method{runtime.Auto, runtime.LBFGS} {
		report, err := afterSolve(t, model, runtime.Options{Method: method}).Refine(t.Context(), 1e-7)
		if err != nil {
			t.Fatal(err)
		}
		// Exactly, a step multiplies x by a and adds b·u.
		a := math.Exp(-2)
		b := (1 - a) / 4
		if want := 100*a*a - 2500*b*b*(1+a*a); math.Abs(report.Objective-want) > 1e-7*math.Abs(want) || len(report.Time) != 3 {
			t.Errorf("%s: got %.9g on %d nodes, want %.9g on 3", method, report.Objective, len(report.Time), want)
		}
		if !strings.Contains(report.Message, "settled at substeps = ") {
			t.Errorf("%s: got %q", method, report.Message)
		}
	}
}

func TestRefineKeepsTheLastSolutionWhenCutShort(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	solves := 0
	solver, err := engine.New(testmodel.Source(t, regulator), runtime.Options{Trace: func(i runtime.Iteration) {
		if i.Step == 0 {
			if solves++; solves == 3 {
				cancel()
			}
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	report, err := solver.Refine(ctx, 1e-12)
	if err != nil {
		t.Fatal(err)
	}
	const want = "the objective has not settled at 8 steps: at 16 steps the solve ended as canceled"
	if report.Status != runtime.Optimal || len(report.Warnings) != 1 || !strings.HasPrefix(report.Warnings[0], want) {
		t.Errorf("got %s with %q", report.Status, report.Warnings)
	}
}

func TestRefineRefusesDiscreteTime(t *testing.T) {
	_, err := afterSolve(t, testmodel.Case(t, "papers/trig_map"), runtime.Options{}).Refine(t.Context(), 1e-6)
	if _, is := errors.AsType[*runtime.OptionError](err); !is {
		t.Errorf("got %v", err)
	}
}

func TestVerifyRaisesNoFalseAlarm(t *testing.T) {
	for name, unstable := range map[string]bool{
		"classic/unstable_linear": true, "classic/ramsey_growth": true,
		"field/goddard": false, "field/heat_pump": false, "papers/vanderpol_param": false,
	} {
		accuracy := afterSolve(t, testmodel.Case(t, name), runtime.Options{}).Verify()
		if accuracy == nil || accuracy.Advice != "" || accuracy.Restarted != unstable {
			t.Errorf("%s: got %+v", name, accuracy)
		}
	}
}
