package vector_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ocpc/ocpc/symbolic"
)

// randomProgram builds from operations that round alike everywhere, and shares
// every product so that none is fused. Its results are therefore known to the bit.
type randomProgram struct {
	*rand.Rand
	*symbolic.Graph
	numbers []symbolic.Expr
}

func (r *randomProgram) pick() symbolic.Expr {
	if r.IntN(2) == 0 {
		return r.numbers[r.IntN(len(r.numbers))]
	}
	return r.numbers[len(r.numbers)-1-r.IntN(min(4, len(r.numbers)))]
}

func (r *randomProgram) oneOf(ops ...symbolic.Op) symbolic.Op { return ops[r.IntN(len(ops))] }

func (r *randomProgram) comparison() symbolic.Expr {
	return r.Apply(r.oneOf(symbolic.OpLess, symbolic.OpLessEq, symbolic.OpEqual), r.pick(), r.pick())
}

func (r *randomProgram) table() symbolic.Expr {
	var knots []float64
	heights := []float64{r.NormFloat64()}
	for i := range 1 + r.IntN(1<<r.IntN(7)) {
		knots, heights = append(knots, float64(i-8)/4), append(heights, r.NormFloat64())
	}
	return r.Piecewise(r.pick(), knots, [][]float64{heights})
}

func (r *randomProgram) operation() symbolic.Expr {
	switch r.IntN(12) {
	case 0:
		return r.Apply(r.oneOf(symbolic.OpNeg, symbolic.OpAbs, symbolic.OpFloor, symbolic.OpCeil, symbolic.OpSquare), r.pick())
	case 1:
		return r.Apply(r.oneOf(symbolic.OpMin, symbolic.OpMax), r.pick(), r.pick())
	case 2:
		return r.Select(r.Apply(r.oneOf(symbolic.OpAnd, symbolic.OpOr), r.comparison(), r.Apply(symbolic.OpNot, r.comparison())), r.pick(), r.pick())
	case 3:
		return r.table()
	case 4:
		return r.Div(r.pick(), r.Add(symbolic.One, r.Apply(symbolic.OpSqrt, r.Apply(symbolic.OpAbs, r.pick()))))
	case 5, 6, 7:
		// Products of small whole numbers are exact, so these may be fused.
		whole := func() symbolic.Expr {
			return r.Apply(symbolic.OpMax, r.Const(-99), r.Apply(symbolic.OpMin, r.Const(99), r.Apply(symbolic.OpCeil, r.pick())))
		}
		terms := []symbolic.Expr{r.Mul(whole(), whole()), r.pick()}
		first := r.IntN(2)
		return r.Apply(r.oneOf(symbolic.OpAdd, symbolic.OpSub), terms[first], terms[1-first])
	}
	return r.Apply(r.oneOf(symbolic.OpAdd, symbolic.OpSub, symbolic.OpMul), r.pick(), r.pick())
}

func newRandomProgram(seed, size int) *subject {
	r := &randomProgram{Rand: rand.New(rand.NewPCG(2, uint64(seed))), Graph: symbolic.NewGraph()}
	p := &symbolic.Program{Order: [...]symbolic.Order{symbolic.AnyOrder, symbolic.Forwards, symbolic.AnyOrder, symbolic.Backwards}[seed%4]}
	r.numbers = []symbolic.Expr{symbolic.Zero, r.Const(r.NormFloat64())}
	for i, array := range []symbolic.Array{symbolic.ArrayShared, symbolic.ArrayTimed, symbolic.ArrayPoint, symbolic.ArrayCostate} {
		length := 1 + r.IntN(7)
		if i > 0 {
			p.Strides[array] = length
		}
		for range length {
			// The costate is that of the following node.
			r.numbers = append(r.numbers, r.Load(symbolic.Slot{Array: array, Index: i/3*length + r.IntN(length)}))
		}
	}
	for range size {
		r.numbers = append(r.numbers, r.operation())
	}
	store := func(array symbolic.Array, index int, e symbolic.Expr) {
		p.Stores = append(p.Stores, symbolic.Store{Slot: symbolic.Slot{Array: array, Index: index}, Value: e})
	}
	p.Strides[symbolic.ArrayCost], p.Strides[symbolic.ArrayJacobian] = 1, 2+size/2
	store(symbolic.ArrayCost, 0, r.pick())
	for i := range p.Strides[symbolic.ArrayJacobian] {
		if uniform := i%16 > 8; uniform {
			store(symbolic.ArrayJacobian, i, r.numbers[r.IntN(3)])
		} else if r.IntN(6) > 0 {
			store(symbolic.ArrayJacobian, i, r.numbers[r.IntN(len(r.numbers))])
		}
	}
	// An ordered program passes a value on to the node that it visits next.
	switch p.Order {
	case symbolic.Forwards:
		store(symbolic.ArrayPoint, p.Strides[symbolic.ArrayPoint], r.pick())
	case symbolic.Backwards:
		store(symbolic.ArrayCostate, 0, r.pick())
	default:
	}
	for _, e := range r.Cone(p.Values()...) {
		if op := r.Op(e); op == symbolic.OpSquare || op == symbolic.OpMul && (r.Op(r.Args(e)[0]) != symbolic.OpMax || r.Op(r.Args(e)[1]) != symbolic.OpMax) {
			store(symbolic.ArrayHessian, p.Strides[symbolic.ArrayHessian], e)
			p.Strides[symbolic.ArrayHessian]++
		}
	}
	return &subject{name: fmt.Sprint("program ", seed), graph: r.Graph, Program: p}
}

// sometimesAwkward gives numbers of which about one in every so many is not finite, or zero.
func sometimesAwkward(random *rand.Rand, every int, ordinary func() float64) func() float64 {
	return func() float64 {
		if awkward := [...]float64{math.NaN(), inf, -inf, 0}; random.IntN(every) == 0 {
			return awkward[random.IntN(len(awkward))]
		}
		return ordinary()
	}
}

func TestRandomProgramsAreExact(t *testing.T) {
	var subjects []*subject
	for seed := range 120 {
		subjects = append(subjects, newRandomProgram(seed, []int{0, 5, 30, 100, 400}[seed%5]))
	}
	m, random := start(t, subjects), rand.New(rand.NewPCG(3, 4))
	for _, s := range subjects {
		for nodes := s.Nodes; nodes <= 2*s.Nodes+1; nodes++ {
			before := s.fill(nodes, sometimesAwkward(random, 40, func() float64 { return 3 * random.NormFloat64() }))
			got, finished := m.run(t, s, before, nodes)
			for array, want := range s.interpret(before, nodes, unchanged) {
				for i := range want {
					if !finished || !same(got[array][i], want[i]) {
						t.Fatalf("%s over %d nodes: %s[%d] = %v, want %v", s.name, nodes, symbolic.Array(array), i, got[array][i], want[i])
					}
				}
			}
		}
	}
}

func TestRootOfAnExactZeroIsZero(t *testing.T) {
	g := symbolic.NewGraph()
	x, squared := g.Load(symbolic.Slot{Array: symbolic.ArrayPoint}), g.Load(symbolic.Slot{Array: symbolic.ArrayPoint, Index: 1})
	s := pairwise(g, symbolic.AnyOrder, g.Apply(symbolic.OpSqrt, g.Mul(g.Const(3), g.Sub(squared, g.Mul(x, x)))))
	var pairs []float64
	for i := range 20 {
		x := 0.1 * float64(i)
		pairs = append(pairs, x, x*x)
	}
	roots, _ := start(t, []*subject{s}).apply(t, s, pairs)
	if !slices.Equal(roots, make([]float64, 20)) {
		t.Errorf("√(3(x² - x²)) = %v", roots)
	}
}
