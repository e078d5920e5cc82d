package riccati

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// banded returns a convex problem in which each state grows by about a factor in a step.
func banded(states, inputs, steps int, growth float64) *quadratic {
	random := rand.New(rand.NewPCG(7, 7))
	path := kernel.Stage{States: states, Inputs: inputs, Next: states}
	for i := range int32(states) {
		for j := max(0, i-3); j < min(int32(states), i+4); j++ {
			path.Jacobian = append(path.Jacobian, kernel.Entry{Row: i, Column: j})
		}
		path.Jacobian = append(path.Jacobian, kernel.Entry{Row: i, Column: int32(states) + i%int32(inputs)})
	}
	p := nlp.New(&kernel.Model{Start: kernel.Stage{Next: states}, Path: path, End: kernel.Stage{States: states}}, steps)
	q := withRandomVectors(random, p, p.NewDerivatives(), 1)
	for n, x := range fillBetween(random, q.d.Jacobian[nlp.Path], -0.05, 0.05) {
		if e := path.Jacobian[n%len(path.Jacobian)]; e.Row == e.Column {
			q.d.Jacobian[nlp.Path][n] = x + growth
		} else if int(e.Column) >= states {
			q.d.Jacobian[nlp.Path][n] = 1 + x
		}
	}
	return q
}

func (q *quadratic) solveWith(t *testing.T, s Solver) (step, costates []float64) {
	t.Helper()
	if !s.Factor(q.d, q.weight) {
		t.Fatalf("%T refused a convex problem", s)
	}
	step, costates = q.NewPoint(), q.NewStates()
	s.Solve(q.rhs, q.defect, step, costates)
	return step, costates
}

func TestTheCheaperWayIsChosen(t *testing.T) {
	for _, c := range []struct {
		states, inputs, steps int
		condenses             bool
	}{{400, 2, 50, true}, {400, 100, 50, false}, {60, 2, 2000, false}} {
		if _, condenses := New(banded(c.states, c.inputs, c.steps, 1).Problem).(*condensed); condenses != c.condenses {
			t.Errorf("%+v: condenses is %v", c, condenses)
		}
	}
}

func TestResultsAreTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	q := banded(190, 10, 12, 1)
	runtime.GOMAXPROCS(1)
	step, costates := q.solveWith(t, newRecursion(q.Problem))
	condensedStep, _ := q.solveWith(t, newCondensed(q.Problem))
	runtime.GOMAXPROCS(3)
	r, c := newRecursion(q.Problem), newCondensed(q.Problem)
	if r.crew.Size() != 3 || c.crew.Size() != 3 {
		t.Fatalf("the crews have %d and %d cores", r.crew.Size(), c.crew.Size())
	}
	for s, want := range map[Solver][]float64{r: step, c: condensedStep} {
		if got, _ := q.solveWith(t, s); !slices.Equal(got, want) {
			t.Errorf("%T has another step on three cores", s)
		}
	}
	q.checkSolve(t, c, step, costates, 1e-10)
}

func TestCondensingFollowsEveryChange(t *testing.T) {
	q := banded(30, 2, 20, 1)
	c := newCondensed(q.Problem)
	for _, changed := range []*float64{new(0.0), &q.weight[q.InputAt[3]], &q.weight[q.StateAt(9)], &q.d.Jacobian[nlp.Path][700]} {
		*changed += 0.5
		step, costates := q.solveWith(t, newRecursion(q.Problem))
		q.solveWith(t, c)
		if q.checkSolve(t, c, step, costates, 1e-10); c.fallback != nil {
			t.Error("stable dynamics were left to the recursion")
		}
	}
}

func TestUnstableDynamicsAreNotCondensed(t *testing.T) {
	q := banded(8, 8, 60, 2)
	step, costates := q.solveWith(t, newRecursion(q.Problem))
	c := newCondensed(q.Problem)
	q.solveWith(t, c)
	q.checkSolve(t, c, step, costates, 1e-12)
}

func TestAChainsPositionsAndSpeedsAreInterleaved(t *testing.T) {
	q := linearised(t, testmodel.Case(t, "field/spring_chain"), 40, 1e3)
	s, isReordered := New(q.Problem).(*reordered)
	if !isReordered {
		t.Fatal("the states kept their order")
	}
	step, costates := q.solveWith(t, newRecursion(q.Problem))
	q.solveWith(t, s)
	q.checkSolve(t, s, step, costates, 1e-11)
}
