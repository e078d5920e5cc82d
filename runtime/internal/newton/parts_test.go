package newton

import (
	"math"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

func prepared(t *testing.T, statements string) *nlp.Problem {
	t.Helper()
	p := nlp.New(testmodel.Source(t, strings.ReplaceAll("time t in [0, 1] steps 4; state x; control u; x' = u; x(0) = 0; "+statements, ";", "\n")), 4)
	if err := p.Prepare(); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestScalingFollowsTheValues(t *testing.T) {
	p := prepared(t, "minimize integral(u^2)")
	u, point := newScaling(p), p.NewPoint()
	p.Controls(point, 2)[0] = -4e6
	u.forget(point, false)
	if unit := p.Controls(u.of, 0)[0]; unit != 4e6 {
		t.Errorf("the control's unit is %g, want its largest size", unit)
	}
	if u.measureSizes(point, false) {
		t.Error("the units are stale at the point that they were chosen for")
	}
	if p.Controls(point, 2)[0] = 4e7; !u.measureSizes(point, false) || !u.growing {
		t.Error("a tenfold growth went unnoticed")
	}
}

func TestBarrierIsHeldOnceTheErrorStagnates(t *testing.T) {
	w := newWorkspace(prepared(t, "u >= 0; minimize integral(u)"), &runtime.Options{})
	w.gather()
	w.units.cost, w.errors = 1, distance{residuals: residuals{primal: 1}, gap: 0.4}
	b := barrier{workspace: w}
	for range holdAfter {
		b.watch()
	}
	if b.holding() {
		t.Error("held too early")
	}
	if b.watch(); !b.holding() || math.Abs(b.mu-0.08) > 1e-15 {
		t.Errorf("holding is %v at %g, want 0.8 of the mean of four products that sum to 0.4", b.holding(), b.mu)
	}
}

func TestFilterWantsLessInfeasibilityOrLessCost(t *testing.T) {
	w := newWorkspace(prepared(t, "minimize integral(u^2)"), &runtime.Options{})
	w.units.cost, w.now.cost, w.now.infeasibility = 1, 1, 0.01
	ls := lineSearch{workspace: w, barrier: &barrier{}}
	for _, trial := range []struct {
		cost, infeasibility float64
		want                bool
	}{{2, 0.005, true}, {0.5, 0.02, true}, {2, 0.02, false}, {0, 2 * ceiling, false}} {
		if w.trial.cost, w.trial.infeasibility = trial.cost, trial.infeasibility; ls.accepts(0) != trial.want {
			t.Errorf("%+v", trial)
		}
	}
}

func TestTerminationEndsARunOfShortSteps(t *testing.T) {
	ls := &lineSearch{memory: memory{last: stride{length: 1e-5, size: 1}}}
	stop, steps := termination{workspace: &workspace{}, barrier: &barrier{}, lineSearch: ls}, 1
	for stop.progresses() && steps < 100 {
		steps++
	}
	if steps != 10 {
		t.Errorf("gave up after %d steps, want 10", steps)
	}
}
