package vector

import (
	"math"
	"math/bits"
	"slices"

	"github.com/ocpc/ocpc/symbolic"
)

const (
	// longestScan is the longest table in which comparing with every knot beats a binary search.
	longestScan = 24
	// longestBlend is the longest for which choosing among all entries beats a gather.
	longestBlend = 8
)

// segment counts the knots that are at most x.
func (b *builder) segment(knots []float64, x value) value {
	if len(knots) <= longestScan {
		return b.scan(knots, x)
	}
	// Entry i is the knot that makes the count i. No x reaches the padding.
	padded := slices.Repeat([]float64{math.NaN()}, 1<<bits.Len(uint(len(knots))))
	copy(padded[1:], knots)
	count := b.number(0)
	for step := len(padded) / 2; step > 0; step /= 2 {
		further := b.add(count, b.number(float64(step)))
		count = b.choose(b.apply(opLessEq, b.entry(padded, further), x), further, count)
	}
	return count
}

func (b *builder) scan(knots []float64, x value) value {
	switch half := len(knots) / 2; len(knots) {
	case 0:
		return b.number(0)
	case 1:
		return b.and(b.apply(opLessEq, b.number(knots[0]), x), b.number(1))
	default:
		return b.add(b.scan(knots[:half], x), b.scan(knots[half:], x))
	}
}

// lookup stays inside the table even if the position was loaded from a damaged array.
func (l *lowering) lookup(table []float64, position symbolic.Expr) value {
	at := l.values[position]
	if l.graph.Op(position) != symbolic.OpSegment {
		at = l.confine(at, 0, float64(len(table)-1))
	}
	return l.entry(table, at)
}

func (b *builder) entry(table []float64, position value) value {
	if b.lanes > 1 && len(table) <= longestBlend {
		result := b.number(table[0])
		for i, entry := range table[1:] {
			result = b.choose(b.less(b.number(float64(i)), position), b.number(entry), result)
		}
		return result
	}
	id := slices.IndexFunc(b.tables, func(other []float64) bool { return &other[0] == &table[0] })
	if id < 0 {
		id, b.tables = len(b.tables), append(b.tables, table)
	}
	if b.lanes == 1 {
		return b.intern(instruction{op: opIndex, number: int32(id), args: [3]value{position}})
	}
	shift := b.number(roundingShift)
	index := b.apply(opSubBits, b.add(position, shift), shift)
	return b.intern(instruction{op: opGather, number: int32(id), args: [3]value{index, b.bits(allBits)}})
}
