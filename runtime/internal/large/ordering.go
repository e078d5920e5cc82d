package large

import (
	"iter"
	"math/bits"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// set has a bit for each state.
type set []uint64

func (s set) add(i int) { s[i/64] |= 1 << (i % 64) }

func (s set) remove(i int) { s[i/64] &^= 1 << (i % 64) }

func (s set) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*w + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// orderStates eliminates, each time, a state with the fewest neighbours, which keeps the factors
// sparse. It returns each state's turn, and the neighbours that it has by then.
func orderStates(states int, jacobian []kernel.Entry) (turns []int, neighbours []set) {
	turns, neighbours = make([]int, states), make([]set, states)
	for i := range neighbours {
		neighbours[i] = make(set, (states+63)/64)
	}
	for _, e := range jacobian {
		if row, column := int(e.Row), int(e.Column); column < states && row != column {
			neighbours[row].add(column)
			neighbours[column].add(row)
		}
	}
	degrees := make([]int, states)
	join := func(i int, others set) {
		degrees[i] = 0
		for w := range others {
			neighbours[i][w] |= others[w]
			degrees[i] += bits.OnesCount64(neighbours[i][w])
		}
	}
	for i := range states {
		join(i, neighbours[i])
	}
	for turn := range states {
		least := 0
		for i, degree := range degrees {
			if degree < degrees[least] {
				least = i
			}
		}
		turns[least], degrees[least] = turn, states+1
		for i := range neighbours[least].members() {
			join(i, neighbours[least])
			neighbours[i].remove(i)
			neighbours[i].remove(least)
			degrees[i] -= 2
		}
	}
	return turns, neighbours
}
