package large_test

import (
	"math"
	"math/rand/v2"
	goruntime "runtime"
	"slices"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/dsl"
	"github.com/ocpc/ocpc/internal/interpret"
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/internal/large"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
	"github.com/ocpc/ocpc/symbolic"
)

// large derives a model of any size as a large one.
func asLarge(t *testing.T, text string) *kernel.Model {
	t.Helper()
	problem, _, err := dsl.Parse("model.ocp", []byte(strings.ReplaceAll(text, " | ", "\n")))
	if err != nil {
		t.Fatal(err)
	}
	derived, err := symbolic.DeriveLarge(problem)
	if err != nil {
		t.Fatal(err)
	}
	return interpret.Model(derived, interpret.Options{})
}

func solver(t *testing.T, model *kernel.Model, options runtime.Options) *engine.Solver {
	t.Helper()
	s, err := engine.New(model, options)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestCasesReachTheirOptimaAsLargeModels(t *testing.T) {
	for _, name := range testmodel.Names(t, "papers", "field") {
		t.Run(name, func(t *testing.T) {
			want := testmodel.Reference(t, name)
			result, err := solver(t, asLarge(t, testmodel.Text(t, name)), runtime.Options{}).Solve(t.Context())
			isNear := func(x float64) bool { return math.Abs(result.Objective-x) <= 1e-5*math.Abs(x)+1e-7 }
			if err != nil || result.Status != runtime.Optimal || !isNear(want.Objective) && (want.LocalObjective == nil || !isNear(*want.LocalObjective)) {
				t.Errorf("%s at %v (%v), want %v", result.Status, result.Objective, err, want.Objective)
			}
		})
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	const chain = "state x[9] | control u[2] | param p | data a = 0.7 | data w(t) = sin(t) | x(0) = 0.3 | guess p = 1.5 | " +
		"x[1]' = u[1]*x[9] + w*t | x[i]' = sin(a*x[i-1]) - p*x[i]^2 + u[2] for i in 2..9 | x[2]*u[1] <= 1 | " +
		"integral(x[3]^2) <= 4 | minimize integral(x[4]*exp(u[1]) + a*sumsq(u)) + sum(x[5]^3 over t) | "
	for _, rest := range []string{
		"time t in [0, 1] steps 11",
		"time t in [0, p] steps 3 | option substeps = 3",
		"time t in [0, 1] steps 3 | option integrator = heun | option substeps = 2",
		"time t in [0, 1] steps 3 | option integrator = euler | option substeps = 4",
		"time t in [0, 1] steps 3 | option integrator = radau | option substeps = 2",
		"time t in [0, p] steps 3 | option integrator = gauss",
		"time t in [0, 1] steps 3 | option integrator = implicit_euler",
		"time t in [0, 1] steps 3 | algebraic z | z + z^3 = x[1] | z <= 2 + x[2]",
		"time t in [0, 2] steps 4 | phase one in [0, p] | phase two in [p, 2] | x[1](p+) = x[2](p)^2",
	} {
		for _, portable := range []bool{false, true} {
			report, err := solver(t, asLarge(t, chain+rest), runtime.Options{Portable: portable}).Check()
			if err != nil || !report.OK() {
				t.Errorf("%s, portable %v: %v\n%v", rest, portable, err, report)
			}
		}
	}
}

func TestDerivativesAreTheSameOnAnyNumberOfCores(t *testing.T) {
	defer goruntime.GOMAXPROCS(goruntime.GOMAXPROCS(0))
	generated := asLarge(t, strings.Replace(testmodel.Text(t, "field/spring_chain"), "n = 15", "n = 60", 1))
	numbers := func(cores int) []float64 {
		goruntime.GOMAXPROCS(cores)
		p, random := nlp.New(large.Bind(generated, false), generated.Steps), rand.New(rand.NewPCG(1, 1))
		if err := p.Prepare(); err != nil {
			t.Fatal(err)
		}
		e, d, point, next := nlp.NewEvaluator(p), p.NewDerivatives(), p.NewPoint(), p.NewStates()
		for i := range point {
			point[i] = random.Float64()
		}
		cost := e.Values(point, next)
		e.Derivatives(d, point, 1, point, next)
		if n := testing.AllocsPerRun(5, func() { e.Derivatives(d, point, 1, point, next) }); n != 0 && cores == 1 {
			t.Errorf("%v allocations", n)
		}
		return slices.Concat([]float64{cost}, next, d.Gradient, d.CostGradient, d.Jacobian[nlp.Path], d.Hessian[nlp.Path])
	}
	if !slices.Equal(numbers(1), numbers(3)) {
		t.Error("one core and three differ")
	}
}

// Each x decays at its own rate, too quickly for one explicit step but not for a few. The cost is Σ (1 - e^(-2rT))/2r.
func TestACoarseStepIsTakenInParts(t *testing.T) {
	s := solver(t, asLarge(t, "time t in [0, 4] steps 4 | state x[2] | x' = -[2.4, 1] .* x | x(0) = 1 | minimize integral(sumsq(x))"), runtime.Options{})
	want := (1-math.Exp(-19.2))/4.8 + (1-math.Exp(-8))/2
	if result, err := s.Solve(t.Context()); err != nil || math.Abs(result.Objective-want) > 0.01*want {
		t.Errorf("%s at %v (%v), want %v", result.Status, result.Objective, err, want)
	}
}
