package riccati

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

func fillBetween(random *rand.Rand, vector []float64, least, most float64) []float64 {
	for i := range vector {
		vector[i] = least + (most-least)*random.Float64()
	}
	return vector
}

func randomStage(random *rand.Rand, states, inputs, next int) kernel.Stage {
	s, density := kernel.Stage{States: states, Inputs: inputs, Rows: random.IntN(4), Next: next}, 1.3*random.Float64()
	for i := range int32(max(s.Next+s.Rows, s.Variables())) {
		for j := range int32(s.Variables()) {
			if int(i) < s.Next+s.Rows && random.Float64() < density {
				s.Jacobian = append(s.Jacobian, kernel.Entry{Row: i, Column: j})
			}
			if int(i) < s.Variables() && j <= i && random.Float64() < density {
				s.Hessian = append(s.Hessian, kernel.Entry{Row: i, Column: j})
			}
		}
	}
	return s
}

// randomQuadratic has an indefinite Hessian, which weights of 4 or more outweigh.
func randomQuadratic(random *rand.Rand, mostStates int, leastWeight float64) *quadratic {
	states := 1 + random.IntN(mostStates)
	p := nlp.New(&kernel.Model{
		Start: randomStage(random, 0, random.IntN(7), states),
		Path:  randomStage(random, states, random.IntN(7), states),
		End:   randomStage(random, states, 0, 0),
	}, 1+random.IntN(3))
	q := withRandomVectors(random, p, p.NewDerivatives(), leastWeight)
	for i, s := range p.Stages {
		size := 1 / math.Sqrt(float64(s.Variables()))
		fillBetween(random, q.d.Jacobian[i], -size, size)
		fillBetween(random, q.d.Hessian[i], -size, size)
	}
	return q
}

func withRandomVectors(random *rand.Rand, p *nlp.Problem, d *nlp.Derivatives, leastWeight float64) *quadratic {
	return &quadratic{
		Problem: p, d: d, weight: fillBetween(random, p.NewPoint(), leastWeight, leastWeight+1),
		rhs: fillBetween(random, p.NewPoint(), -1, 1), defect: fillBetween(random, p.NewStates(), -1, 1),
	}
}

func (q *quadratic) solvers() []Solver {
	return []Solver{New(q.Problem), newRecursion(q.Problem), newCondensed(q.Problem)}
}

// check compares the vector and the portable code with the dense solution, and
// reports whether the problem is convex.
func (q *quadratic) check(t *testing.T, tolerance float64) bool {
	t.Helper()
	wantStep, wantCostates, convexity := q.solveDensely(t)
	for _, q.Portable = range []bool{false, true} {
		for _, s := range q.solvers() {
			if convex := s.Factor(q.d, q.weight); convex != (convexity > 0) {
				t.Fatalf("%T: Factor = %v, but the least reduced eigenvalue is %g", s, convex, convexity)
			} else if convex {
				q.checkSolve(t, s, wantStep, wantCostates, tolerance)
			}
		}
	}
	return convexity > 0
}

func (q *quadratic) checkSolve(t *testing.T, s Solver, wantStep, wantCostates []float64, tolerance float64) {
	t.Helper()
	step, costates := q.NewPoint(), q.NewStates()
	s.Solve(q.weight, q.NewStates(), step, costates) // must leave no trace
	s.Solve(q.weight, q.defect, step, nil)
	s.Solve(q.rhs, q.defect, step, costates)
	for name, pair := range map[string][2][]float64{"step": {step, wantStep}, "costates": {costates, wantCostates}} {
		if gap := floats.Distance(pair[0], pair[1], 2) / floats.Norm(pair[1], 2); !(gap <= tolerance) {
			t.Fatalf("%T, portable %v: %s off by %g", s, q.Portable, name, gap)
		}
	}
}

func TestRandomStagesMatchDenseSolve(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 120 {
		mostStates := 10
		if i%8 == 0 {
			mostStates = 70
		}
		if !randomQuadratic(random, mostStates, 4).check(t, 1e-12) {
			t.Fatal("the problem was meant to be convex")
		}
	}
}

func TestFactorDecidesConvexity(t *testing.T) {
	random, count := rand.New(rand.NewPCG(2, 2)), map[bool]int{}
	for range 150 {
		count[randomQuadratic(random, 8, 0).check(t, 1e-9)]++
	}
	if count[true] < 20 || count[false] < 20 {
		t.Errorf("too few problems of one kind: %v", count)
	}
}

func TestHeavyWeightsOnInputsCostNoAccuracy(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 50 {
		q := randomQuadratic(random, 10, 4)
		for _, at := range q.InputAt {
			q.weight[at] *= math.Pow(1e10, float64(random.IntN(3)))
		}
		q.checkConvex(t, 1e-12)
	}
}

func TestHeavyWeightOnTheEndCostsItsSize(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for range 50 {
		q := randomQuadratic(random, 10, 4)
		q.weight[q.StateAt(q.Steps)] = 1e8
		q.checkConvex(t, 1e-6)
	}
}

// checkConvex is for weights so heavy that they spoil the eigenvalues.
func (q *quadratic) checkConvex(t *testing.T, tolerance float64) {
	t.Helper()
	wantStep, wantCostates, _ := q.solveDensely(t)
	for _, s := range q.solvers() {
		if !s.Factor(q.d, q.weight) {
			t.Fatalf("%T refused a convex problem", s)
		}
		q.checkSolve(t, s, wantStep, wantCostates, tolerance)
	}
}

// checkRecovery demands that a NaN is refused and leaves nothing behind, and that nothing allocates.
func (q *quadratic) checkRecovery(t *testing.T) {
	t.Helper()
	for _, s := range q.solvers() {
		q.checkRecoveryOf(t, s)
	}
}

func (q *quadratic) checkRecoveryOf(t *testing.T, s Solver) {
	t.Helper()
	wantStep, wantCostates, _ := q.solveDensely(t)
	spoiled := q.NewPoint()
	nlp.Fill(spoiled, math.NaN())
	if len(q.InputAt) > 0 && s.Factor(q.d, spoiled) {
		t.Error("Factor accepted NaN")
	}
	step, costates := q.NewPoint(), q.NewStates()
	if n := testing.AllocsPerRun(3, func() {
		s.Factor(q.d, q.weight)
		s.Solve(spoiled, q.defect, step, costates)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
	q.checkSolve(t, s, wantStep, wantCostates, 1e-9)
}

func TestNaNIsRefusedAndForgotten(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for range 20 {
		randomQuadratic(random, 10, 4).checkRecovery(t)
	}
}
