package riccati

import (
	"fmt"
	"math/rand/v2"
	"path"
	"strings"
	"testing"
	"time"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// linearised returns a model's quadratic problem near its guess. The path stage
// is the same at every node, so a few nodes of it will do.
func linearised(t testing.TB, model *kernel.Model, nodes int, leastWeight float64) *quadratic {
	t.Helper()
	random, p := rand.New(rand.NewPCG(6, 6)), nlp.New(model, model.Steps)
	if err := p.Prepare(); err != nil {
		t.Fatal(err)
	}
	e, point, d := nlp.NewEvaluator(p), p.NewPoint(), p.NewDerivatives()
	e.Guess(point)
	e.Rollout(point)
	e.Derivatives(d, point, 1, fillBetween(random, p.NewPoint(), -1, 1), fillBetween(random, p.NewStates(), -1, 1))
	return withRandomVectors(random, nlp.New(model, nodes), d, leastWeight)
}

func withoutUnrolling(model kernel.Model) *kernel.Model {
	model.Start.Riccati, model.Path.Riccati, model.End.Riccati = nil, nil, nil
	return &model
}

func TestModelsMatchDenseSolve(t *testing.T) {
	unrolled, indefinite := 0, 0
	for _, name := range testmodel.Names(t, "papers", "field") {
		t.Run(name, func(t *testing.T) {
			model := testmodel.Case(t, name)
			if model.Path.Riccati != nil {
				unrolled++
			}
			for _, m := range []*kernel.Model{model, withoutUnrolling(*model)} {
				if !linearised(t, m, 3, -1).check(t, 1e-8) {
					indefinite++
				}
				convex := linearised(t, m, 3, 1e3)
				convex.checkConvex(t, 1e-9)
				convex.checkRecovery(t)
			}
		})
	}
	if unrolled == 0 || indefinite == 0 {
		t.Errorf("%d models were unrolled and %d problems indefinite; both should be tested", unrolled, indefinite)
	}
}

// BenchmarkRecursion gives the least time a node of the general recursion.
func BenchmarkRecursion(b *testing.B) {
	chain := testmodel.Text(b, "field/spring_chain")
	for _, c := range []struct{ name, text string }{
		{"pseudoparabolic", testmodel.Text(b, "papers/pseudoparabolic")},
		{"quadrotor", testmodel.Text(b, "field/quadrotor")},
		{"long quadrotor", strings.Replace(testmodel.Text(b, "field/quadrotor"), "steps 40", "steps 4000", 1)},
		{"15 masses", chain},
		{"long 15 masses", strings.Replace(chain, "steps 50", "steps 5000", 1)},
	} {
		b.Run(c.name, func(b *testing.B) {
			model := testmodel.Source(b, c.text)
			q := linearised(b, withoutUnrolling(*model), model.Steps, 1e3)
			for _, q.Portable = range []bool{false, true} {
				s, step, costates := New(q.Problem), q.NewPoint(), q.NewStates()
				if !s.Factor(q.d, q.weight) {
					b.Fatal("the problem was meant to be convex")
				}
				perNode := func(pass string, work func()) {
					b.Run(path.Join(fmt.Sprint("portable=", q.Portable), pass), func(b *testing.B) {
						least := time.Hour
						for b.Loop() {
							started := time.Now()
							work()
							least = min(least, time.Since(started))
						}
						b.ReportMetric(float64(least.Nanoseconds())/float64(q.Steps), "ns/node")
					})
				}
				perNode("Factor", func() { s.Factor(q.d, q.weight) })
				perNode("Solves", func() { // those of an iteration
					q.defect[0]++
					s.Solve(q.rhs, q.defect, step, nil)
					s.Solve(q.rhs, q.defect, step, costates)
				})
			}
		})
	}
}
