package order_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ocpc/ocpc/codegen/internal/order"
)

type step = order.Step[int32]

func TestOrdersRunWhatIsNeededOnceAndAfterItsInputs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		steps, results := []step{{}}, []int32{0}
		for id := int32(1); id < 400; id++ {
			s := step{Latency: random.IntN(20), Effect: random.IntN(9) == 0, Moves: random.IntN(5) == 0}
			for range random.IntN(4) {
				s.Inputs = append(s.Inputs, results[random.IntN(len(results))])
			}
			if steps = append(steps, s); !s.Effect {
				results = append(results, id)
			}
		}
		needed := make([]bool, len(steps))
		for id, s := range slices.Backward(steps) {
			needed[id] = needed[id] || s.Effect
			for _, input := range s.Inputs {
				needed[input] = needed[input] || needed[id]
			}
		}
		g := order.New(steps)
		for _, ids := range [][]int32{g.AsDerived(), g.ByResult()} {
			done := make([]bool, len(steps))
			for _, id := range ids {
				if done[id] || slices.ContainsFunc(steps[id].Inputs, func(input int32) bool { return !done[input] }) {
					t.Fatalf("step %d is out of place in %v", id, ids)
				}
				done[id] = true
			}
			if !slices.Equal(done, needed) {
				t.Fatalf("%v is not the needed steps", ids)
			}
		}
	}
}

func TestIndependentChainsAreNotAllStartedAtOnce(t *testing.T) {
	const chains, length = 200, 5
	var steps []step
	for id := range int32(chains * length) {
		s := step{Latency: 4, Effect: id >= chains*(length-1)}
		if id >= chains {
			s.Inputs = []int32{id - chains}
		}
		steps = append(steps, s)
	}
	g := order.New(steps)
	for _, ids := range [][]int32{g.AsDerived(), g.ByResult()} {
		if alive := g.Load(ids) / len(ids); alive > 16 {
			t.Errorf("%d values are alive on average, more than fit in registers", alive)
		}
	}
}
