package vector_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ocpc/ocpc/symbolic"
)

type function struct {
	op   symbolic.Op
	want func(x, y float64) float64
	// ulps allows for the error of package math too.
	ulps float64
	// largest is the largest size of argument that the kernel must take.
	largest float64
}

func unary(f func(float64) float64) func(x, _ float64) float64 {
	return func(x, _ float64) float64 { return f(x) }
}

var (
	inf       = math.Inf(1)
	functions = []function{
		{symbolic.OpSin, unary(sin), 3, 1 << 30},
		{symbolic.OpCos, unary(cos), 3, 1 << 30},
		{symbolic.OpTan, unary(tan), 5, 1 << 30},
		{symbolic.OpExp, unary(exp), 4, inf},
		{symbolic.OpLog, unary(log), 2, inf},
		{symbolic.OpPow, pow, 6, inf},
		{symbolic.OpAsin, unary(asin), 5, inf},
		{symbolic.OpAcos, unary(acos), 5, inf},
		{symbolic.OpAtan, unary(math.Atan), 4, inf},
		{symbolic.OpAtan2, atan2, 4, inf},
		{symbolic.OpSinh, unary(sinh), 5, inf},
		{symbolic.OpCosh, unary(cosh), 5, inf},
		{symbolic.OpTanh, unary(math.Tanh), 5, inf},
		{symbolic.OpErf, unary(math.Erf), 4, inf},
		{symbolic.OpSqrt, unary(math.Sqrt), 0, inf},
		{symbolic.OpFloor, unary(math.Floor), 0, inf},
		{symbolic.OpCeil, unary(math.Ceil), 0, inf},
		{symbolic.OpAbs, unary(math.Abs), 0, inf},
		{symbolic.OpMin, func(x, y float64) float64 { return min(x, y) }, 0, inf},
		{symbolic.OpMax, func(x, y float64) float64 { return max(x, y) }, 0, inf},
	}
)

var edges = func() (list []float64) {
	for _, x := range []float64{
		0, math.SmallestNonzeroFloat64, 0x1p-1030, 0x1p-1022, 1e-200, 1e-9, 0.5, 1 - 0x1p-53, 1, 1 + 0x1p-52, 2, 2.5, 3, 4, 6, 20,
		708.5, 709.78, 709.79, 710.47, 710.48, 745.1, 745.2, 1 << 30, 1<<53 - 1, 1 << 53, 1e200, math.MaxFloat64, inf, math.NaN(),
	} {
		list = append(list, x, -x)
	}
	return list
}()

// arguments returns every pair of edges, and then random pairs of all sizes.
func (f function) arguments() (pairs []float64) {
	add := func(x, y float64) {
		if !(math.Abs(x) > f.largest) {
			pairs = append(pairs, x, y)
		}
	}
	for _, x := range edges {
		for _, y := range edges {
			add(x, y)
		}
	}
	random := rand.New(rand.NewPCG(1, uint64(f.op)))
	for range 2500 {
		add(math.Float64frombits(random.Uint64()), math.Float64frombits(random.Uint64()))
		add(math.Float64frombits(random.Uint64()), random.NormFloat64())
		add(math.Round(math.Exp(20*random.Float64()))*(math.Pi/2), random.NormFloat64())
		for _, size := range []float64{1e-3, 1, 3, 20, 800, 1 << 30} {
			add(size*(2*random.Float64()-1), 3*random.NormFloat64())
		}
	}
	return pairs
}

func ulps(got, want float64) float64 {
	switch size := math.Abs(want); {
	case same(got, want):
		return 0
	case got == want || math.IsNaN(got-want) || math.IsInf(got-want, 0):
		return inf
	default:
		return math.Abs(got-want) / max(size-math.Nextafter(size, 0), math.SmallestNonzeroFloat64)
	}
}

// applying returns a program that applies an operation to each node's two numbers.
func applying(op symbolic.Op, order symbolic.Order) *subject {
	g := symbolic.NewGraph()
	args := []symbolic.Expr{g.Load(symbolic.Slot{Array: symbolic.ArrayPoint}), g.Load(symbolic.Slot{Array: symbolic.ArrayPoint, Index: 1})}
	return pairwise(g, order, g.Apply(op, args[:op.Arity()]...))
}

// pairwise returns a program that computes one result from each node's two numbers.
func pairwise(g *symbolic.Graph, order symbolic.Order, result symbolic.Expr) *subject {
	p := &symbolic.Program{Order: order, Stores: []symbolic.Store{{Slot: symbolic.Slot{Array: symbolic.ArrayCost}, Value: result}}}
	p.Strides[symbolic.ArrayPoint], p.Strides[symbolic.ArrayCost] = 2, 1
	return &subject{name: g.Op(result).String(), graph: g, Program: p}
}

func (m *machine) apply(t *testing.T, s *subject, pairs []float64) (results []float64, finished bool) {
	t.Helper()
	nodes := len(pairs) / 2
	after, finished := m.run(t, s, arrays{symbolic.ArrayPoint: pairs, symbolic.ArrayCost: make([]float64, nodes)}, nodes)
	return after[symbolic.ArrayCost], finished
}

func TestElementaryFunctions(t *testing.T) {
	var subjects []*subject
	for _, f := range functions {
		subjects = append(subjects, applying(f.op, symbolic.AnyOrder), applying(f.op, symbolic.Forwards))
	}
	m := start(t, subjects)
	for i, f := range functions {
		t.Run(f.op.String(), func(t *testing.T) {
			wide, scalar, pairs := subjects[2*i], subjects[2*i+1], f.arguments()
			results, finished := m.apply(t, wide, pairs)
			singly, finishedSingly := m.apply(t, scalar, pairs)
			if !finished || !finishedSingly {
				t.Fatal("gave up on an ordinary argument")
			}
			worst := 0.0
			for k, got := range results {
				x, y := pairs[2*k], pairs[2*k+1]
				off := ulps(got, f.want(x, y))
				if worst = max(worst, off); off > f.ulps || !same(got, singly[k]) {
					t.Fatalf("(%v, %v) gives %v, or %v as a scalar; want %v, which is %g ulp away", x, y, got, singly[k], f.want(x, y), off)
				}
			}
			t.Logf("within %g ulp", worst)
		})
	}
	t.Run("huge angles", func(t *testing.T) {
		for _, s := range subjects[:6] {
			for node, angle := range []float64{1<<30 + 1, -1e22, inf, -inf, 1e10, 1e300, -1e15, 1e100, 1e12} {
				pairs := make([]float64, 2*9)
				pairs[2*node] = angle
				if _, finished := m.apply(t, s, pairs); finished {
					t.Errorf("%s did not give up on %g at node %d", s.name, angle, node)
				}
			}
		}
	})
}
