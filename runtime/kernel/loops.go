package kernel

import "math"

// Loop is one statement of a large model's kernels. It runs it for node k, once for each turn.
type Loop func(f *Frame, k int, turns *Turns)

// Turns has a record for each turn of a loop: the places that it reads and writes, and its constants.
type Turns struct {
	Places  []int32
	Numbers []float64
	// Strides has those of the arrays that the loop names, in that order.
	Strides []int
	loop    Loop
}

// Loops returns the kernel that runs loops at each node. The packed sequences are, for each loop, its counts of places and of
// constants in a turn, its strides, and each of those places and constants; and then the order of the loops, and their turns each time.
func Loops(backwards bool, packed string, loops ...Loop) Func {
	u, all, widths := newUnpacker(packed, nil), make([]Turns, len(loops)), make([][]int64, len(loops))
	for i := range all {
		widths[i] = u.sequence()
		all[i].Strides = interleave(u, 1, func(x int64) int { return int(x) })
		all[i].Places = interleave(u, widths[i][0], func(x int64) int32 { return int32(x) })
		all[i].Numbers = interleave(u, widths[i][1], func(x int64) float64 { return math.Float64frombits(uint64(x)) })
	}
	order, counts := u.sequence(), u.sequence()
	schedule := make([]Turns, len(order))
	for n, i := range order {
		left, places, numbers := &all[i], counts[n]*widths[i][0], counts[n]*widths[i][1]
		schedule[n] = Turns{left.Places[:places], left.Numbers[:numbers], left.Strides, loops[i]}
		left.Places, left.Numbers = left.Places[places:], left.Numbers[numbers:]
	}
	return func(f *Frame, nodes int) {
		for k := range nodes {
			if backwards {
				k = nodes - 1 - k
			}
			for n := range schedule {
				schedule[n].loop(f, k, &schedule[n])
			}
		}
	}
}

// interleave reads sequences as the columns of a table, and returns that by rows.
func interleave[T any](u *unpacker, columns int64, convert func(int64) T) (table []T) {
	for j := range int(columns) {
		column := u.sequence()
		if j == 0 {
			table = make([]T, int(columns)*len(column))
		}
		for i, x := range column {
			table[i*int(columns)+j] = convert(x)
		}
	}
	return table
}
