package gradient_test

import (
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

func TestHistoryOfTheNotesExample(t *testing.T) {
	report := methodtest.Reach(t, "papers/scalar_lq", runtime.Options{Method: runtime.Gradient}, runtime.Optimal, 1e-9)
	for i, want := range []float64{317, 29.6919, 3.5199, 1.1098, 0.8479} {
		methodtest.Near(t, "error", report.History[i]-want, 0, 5e-5)
	}
}

// One trial gives the curvature and the next is the minimum, each with a pass forward and one back.
func TestLinearQuadraticStepIsAnalytic(t *testing.T) {
	model := testmodel.Case(t, "papers/varying_lq")
	passes := func(iterations int) int {
		return methodtest.Solve(t, model, runtime.Options{Method: runtime.Gradient, MaxIter: iterations}).Evaluations
	}
	if got := passes(11) - passes(1); got != 40 {
		t.Errorf("ten iterations take %d passes, want 40", got)
	}
}

func TestReachesTheReferences(t *testing.T) {
	for _, name := range []string{"papers/vanderpol_param", "papers/vanderpol_param_bounded", "papers/trig_map", "papers/varying_lq"} {
		t.Run(name, func(t *testing.T) {
			methodtest.Reach(t, name, runtime.Options{Method: runtime.Gradient}, runtime.Optimal, 1e-6)
		})
	}
}
