package interpret

import (
	"context"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync"
	"testing"
	"unsafe"

	"github.com/ocpc/ocpc/dsl"
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/engine"
	"github.com/ocpc/ocpc/runtime/kernel"
	"github.com/ocpc/ocpc/symbolic"
)

const cases = "../../testdata/cases/"

func derive(t testing.TB, path string) *symbolic.Model {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	problem, _, err := dsl.Parse(path, text)
	if err != nil {
		t.Fatal(err)
	}
	derived, err := symbolic.Derive(problem)
	if err != nil {
		t.Fatal(err)
	}
	return derived
}

type arrays [symbolic.ArrayCount][]float64

// randomArrays are just long enough for the program, apart from Input, which may hold a table.
func randomArrays(g *symbolic.Graph, p *symbolic.Program, nodes int) (a arrays) {
	random := rand.New(rand.NewPCG(1, 2))
	reach := func(slot symbolic.Slot) {
		for len(a[slot.Array]) <= (nodes-1)*p.Strides[slot.Array]+slot.Index {
			a[slot.Array] = append(a[slot.Array], 2*random.Float64()-0.5)
		}
	}
	for _, e := range g.Cone(p.Values()...) {
		if g.Op(e) == symbolic.OpLoad {
			reach(g.Slot(e))
		}
	}
	for _, store := range p.Stores {
		reach(store.Slot)
	}
	reach(symbolic.Slot{Array: symbolic.ArrayInput, Index: 2000})
	return a
}

// evaluate runs a program by its definition.
func evaluate(g *symbolic.Graph, p *symbolic.Program, a arrays, nodes int) {
	cone, values := g.Cone(p.Values()...), make([]float64, g.Len())
	for k := range nodes {
		if p.Order == symbolic.Backwards {
			k = nodes - 1 - k
		}
		element := func(slot symbolic.Slot) *float64 { return &a[slot.Array][k*p.Strides[slot.Array]+slot.Index] }
		for _, e := range cone {
			var x [3]float64
			for i, arg := range g.Args(e) {
				x[i] = values[arg]
			}
			switch g.Op(e) {
			case symbolic.OpConst:
				values[e], _ = g.Value(e)
			case symbolic.OpLoad:
				values[e] = *element(g.Slot(e))
			case symbolic.OpFetch:
				_, base := g.Fetched(e)
				values[e] = a[symbolic.ArrayInput][base+int(x[0])]
			case symbolic.OpSin:
				values[e] = kernel.Sin(x[0])
			case symbolic.OpCos:
				values[e] = kernel.Cos(x[0])
			case symbolic.OpExp:
				values[e] = kernel.Exp(x[0])
			default:
				values[e] = g.Compute(e, x[0], x[1], x[2])
			}
		}
		for _, store := range p.Stores {
			*element(store.Slot) = values[store.Value]
		}
	}
}

func sameBits(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func TestKernelsGiveTheBitsOfTheirDefinition(t *testing.T) {
	var paths []string
	for _, pattern := range []string{"field/*", "papers/*", "users/*", "written/tables/*", "written/kinks/*", "written/stiff/*", "written/phases/*"} {
		found, _ := filepath.Glob(cases + pattern + ".ocp")
		if len(found) == 0 {
			t.Fatalf("no cases in %s", pattern)
		}
		paths = append(paths, found...)
	}
	for _, path := range paths {
		derived := derive(t, path)
		model := Model(derived, Options{Unrolled: true})
		for _, k := range derived.Kernels {
			for _, nodes := range []int{1, fewestWide, 2*lanes + 1} {
				want, got := randomArrays(derived.Graph, k.Program, nodes), randomArrays(derived.Graph, k.Program, nodes)
				evaluate(derived.Graph, k.Program, want, nodes)
				// The scratch is dirty, and starts off a cache line.
				frame := kernel.Frame{Scratch: slices.Repeat([]float64{math.NaN()}, model.Scratch+1)[1:]}
				for array, values := range got {
					reflect.ValueOf(&frame).Elem().FieldByName(symbolic.Array(array).String()).Set(reflect.ValueOf(slices.Clip(values)))
				}
				field(model, k.Field()).Interface().(kernel.Func)(&frame, nodes)
				for array := range symbolic.ArrayCount {
					if !slices.EqualFunc(got[array], want[array], sameBits) {
						t.Fatalf("%s: %s on %d nodes writes another %s", path, k.Field(), nodes, array)
					}
				}
			}
		}
	}
}

func TestTheAssemblyMatchesThePortableLoop(t *testing.T) {
	const registers = 12
	random := rand.New(rand.NewPCG(3, 4))
	got, sums := make([]float64, registers*lanes), make([]mulAdd, 30)
	for i := range got {
		got[i] = random.NormFloat64()
	}
	pick := func() register { return register(random.IntN(registers)) }
	for i := range sums {
		sums[i] = mulAdd{pick(), pick(), pick(), pick(), float64(1 - i%2*2)}
	}
	want := slices.Clone(got)
	sumWide(unsafe.Pointer(&got[0]), sums)
	sumPortable(unsafe.Pointer(&want[0]), sums)
	if !slices.EqualFunc(got, want, sameBits) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAShortArrayIsRefused(t *testing.T) {
	model := Model(derive(t, cases+"papers/scalar_lq.ocp"), Options{})
	for _, nodes := range []int{2, lanes} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%d nodes ran on the records of one", nodes)
				}
			}()
			room := make([]float64, 100)
			model.Path.Values(&kernel.Frame{
				Point: make([]float64, model.Path.Width()), Shared: room, Timed: room, Next: room, Cost: room, Scratch: make([]float64, model.Scratch),
			}, nodes)
		}()
	}
}

func solver(t testing.TB, model *kernel.Model) *engine.Solver {
	t.Helper()
	s, err := engine.New(model, runtime.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestConcurrentSolversShareAModel(t *testing.T) {
	model := Model(derive(t, cases+"papers/scalar_lq.ocp"), Options{})
	var solves sync.WaitGroup
	for range 4 {
		s := solver(t, model)
		solves.Go(func() {
			for range 50 {
				s.ColdStart()
				if result, err := s.Solve(t.Context()); err != nil || math.Abs(result.Objective-21.0/26) > 1e-9 {
					t.Errorf("%+v, %v", result, err)
				}
			}
		})
	}
	solves.Wait()
}

func TestASolveDoesNotAllocate(t *testing.T) {
	s := solver(t, Model(derive(t, cases+"field/crane.ocp"), Options{}))
	if count := testing.AllocsPerRun(3, func() {
		s.ColdStart()
		if result, _ := s.Solve(context.Background()); result.Status != runtime.Optimal {
			t.Error(result.Message)
		}
	}); count != 0 {
		t.Errorf("%v allocations", count)
	}
}

// BenchmarkRiccati shows why the unrolled recursion is left out.
func BenchmarkRiccati(b *testing.B) {
	derived := derive(b, cases+"field/crane.ocp")
	for name, options := range map[string]Options{"general": {}, "unrolled": {Unrolled: true}} {
		b.Run(name, func(b *testing.B) {
			s := solver(b, Model(derived, options))
			for b.Loop() {
				s.ColdStart()
				if _, err := s.Solve(b.Context()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
