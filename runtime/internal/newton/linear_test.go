package newton_test

import (
	"math"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

func TestLinearProgramsTakeNoTrialSteps(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want float64
	}{
		// The ten units are bought in the four cheapest hours.
		"cheapest hours": {"time k in 0..24\nstate x\ncontrol u\nx(k+1) = x + u\nx(0) = 0\nx(24) >= 10\n0 <= u <= 3\n" +
			"minimize sum((30 - k)*u over k)\n", 3*(7+8+9) + 10},
		// A push at the start has the longest lever, 9.75, and the next has 9.25.
		"least fuel": {"time t in [0, 10] steps 20\nstate x, v\ncontrol u\nx' = v\nv' = u\nx(0) = 0\nv(0) = 0\nx(10) = 6\n-1 <= u <= 1\n" +
			"minimize integral(abs(u))\n", 0.5 + (6-0.5*9.75)/9.25},
	} {
		_, result := solve(t, testmodel.Source(t, c.text), runtime.Options{})
		if result.Status != runtime.Optimal || math.Abs(result.Objective/c.want-1) > 1e-7 {
			t.Errorf("%s: %s at %.9g, want %.9g", name, result.Status, result.Objective, c.want)
		}
		const aroundTheLoop = 6
		if result.Iterations > 15 || result.Evaluations > 2*result.Iterations+aroundTheLoop {
			t.Errorf("%s: %d iterations and %d passes, want at most 15, and two passes each", name, result.Iterations, result.Evaluations)
		}
	}
}
