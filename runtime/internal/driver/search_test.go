package driver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
)

// tank is a level that a pump of some speeds must keep near 0.
type tank struct {
	steps, most, dwell int
	drain, toll        float64
}

func (k tank) statements() string {
	return fmt.Sprintf("time k in 0..%d | state x | control pump in 0..%d | x(k+1) = 0.9*x + pump - %g | x(0) = 0 | x <= 1.5 | dwell(pump) >= %d | "+
		"minimize sum(x^2 over k) + x(%[1]d)^2 + %[5]g*switches(pump)", k.steps, k.most, k.drain, k.dwell, k.toll)
}

// enumerate tries every schedule from a step on. held is how long the last speed has lasted.
func (k tank) enumerate(step int, x float64, last, held int) float64 {
	if x > 1.5 {
		return math.Inf(1)
	} else if step == k.steps {
		return x * x
	}
	least := math.Inf(1)
	for pump := 0; pump <= k.most; pump++ {
		next := 0.9*x + float64(pump) - k.drain
		if step == 0 || pump == last {
			least = min(least, k.enumerate(step+1, next, pump, held+1))
		} else if held >= k.dwell || held == step {
			least = min(least, k.toll+k.enumerate(step+1, next, pump, 1))
		}
	}
	return x*x + least
}

func TestTheSearchMatchesEnumeration(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 60 {
		k := tank{steps: 4 + random.IntN(5), most: 1 + random.IntN(2), dwell: 1 + random.IntN(3), drain: 0.1 + 0.8*random.Float64(), toll: 0.3 * random.Float64()}
		report := methodtest.Solve(t, model(t, k.statements()), runtime.Options{})
		if !report.Status.Solved() {
			t.Fatalf("%s: %s", k.statements(), report.Message)
		}
		methodtest.Near(t, k.statements(), report.Objective, k.enumerate(0, 0, 0, 0), 2e-4)
		if report.Relaxation.Objective > report.Objective+1e-6 {
			t.Errorf("the relaxation costs more: %+v", report.Relaxation)
		}
	}
}

func TestIntegers(t *testing.T) {
	expectOptima(t, runtime.Options{}, 1e-6, []closedForm{
		{"an index", "time k in 0..2 | state x | control gear in 1..3 | const gain = [1, 4, 6] | x(k+1) = x + gain[gear] | x(0) = 0 | minimize (x(2) - 9.2)^2", 0.64},
		{"a knapsack", "time k in 0..1 | state x | control take[4] in 0..1 | x(k+1) = dot([5, 4, 3, 2], take) | x(0) = 0 | dot([4, 3, 3, 2], take) <= 6 | maximize x(1)", 7},
		{"a least load", "time t in [0, 4] steps 4 | state x | control on in 0..1 | control p | x' = p | x(0) = 0 | x(4) = 5 | p >= 2*on | p <= 3*on | " +
			"minimize integral(p^2)", 12.5},
	})
}

func TestNoScheduleIsNoAnswer(t *testing.T) {
	report := methodtest.Solve(t, model(t, "time k in 0..3 | state x | control on in 0..1 | x(k+1) = x + on | x(0) = 0 | x(3) = 1.5 | minimize x(3)"), runtime.Options{})
	methodtest.Expect(t, report.Result, runtime.Infeasible)
}

func TestTheValueInForceBindsTheFirstSteps(t *testing.T) {
	solver := methodtest.New(t, model(t, "time k in 0..6 | state x | control on in 0..1 | x(k+1) = x + on | x(0) = 0 | dwell(on) >= 3 | "+
		"minimize x(6) + 0.25*switches(on)"), runtime.Options{})
	if err := solver.SetInForce([]float64{1}, []float64{1}); err != nil {
		t.Fatal(err)
	}
	methodtest.Near(t, "two more steps and a switch", methodtest.Run(t, solver).Objective, 2.25, 1e-6)
}
