package vector

import (
	"math"
	"math/bits"
	"slices"
)

// longestScan is the longest table in which comparing with every knot beats a binary search.
const longestScan = 24

// segment counts the knots that are at most x.
func (b *builder) segment(knots []float64, x value) value {
	count := b.number(0)
	advance := func(knot value, step int) {
		count = b.add(count, b.and(b.apply(opLessEq, knot, x), b.number(float64(step))))
	}
	if len(knots) <= longestScan {
		for _, knot := range knots {
			advance(b.number(knot), 1)
		}
		return count
	}
	// Entry i is the knot that makes the count i. No x reaches the padding.
	padded := slices.Repeat([]float64{math.NaN()}, 1<<bits.Len(uint(len(knots))))
	copy(padded[1:], knots)
	for step := len(padded) / 2; step > 0; step /= 2 {
		advance(b.gather(padded, b.add(count, b.number(float64(step)))), step)
	}
	return count
}

// lookup stays inside the table even if the position was loaded from a damaged array.
func (b *builder) lookup(table []float64, position value) value {
	return b.gather(table, b.confine(position, 0, float64(len(table)-1)))
}

func (b *builder) gather(table []float64, position value) value {
	id := slices.IndexFunc(b.tables, func(other []float64) bool { return &other[0] == &table[0] })
	if id < 0 {
		id, b.tables = len(b.tables), append(b.tables, table)
	}
	shift := b.number(roundingShift)
	index := b.apply(opSubBits, b.add(position, shift), shift)
	return b.intern(instruction{op: opGather, number: int32(id), args: [3]value{index, b.lanesInUse()}})
}
