package vector

import (
	"math"

	"github.com/ocpc/ocpc/symbolic"
)

// vectorLanes is how many numbers a register holds.
const vectorLanes = 4

// pattern is the bits of a constant, lane by lane.
type pattern [vectorLanes]uint64

const (
	signBit      = 1 << 63
	allBits      = 1<<64 - 1
	fractionBits = 52
)

// builder collects instructions, arguments before their users and none twice.
type builder struct {
	// lanes is vectorLanes, or 1 for scalar code.
	lanes     int
	code      []instruction
	known     map[instruction]value
	patterns  []pattern
	constants map[pattern]value
	tables    [][]float64
	carries   []carry
}

func newBuilder(lanes int) *builder {
	return &builder{lanes: lanes, known: map[instruction]value{}, constants: map[pattern]value{}}
}

func (b *builder) intern(in instruction) value {
	if forms[in.op].commutes && in.args[0] > in.args[1] {
		in.args[0], in.args[1] = in.args[1], in.args[0]
	}
	v, found := b.known[in]
	if !found {
		v = value(len(b.code))
		b.code, b.known[in] = append(b.code, in), v
	}
	return v
}

func (b *builder) apply(op opcode, args ...value) value {
	in := instruction{op: op}
	copy(in.args[:], args)
	return b.intern(in)
}

// access loads from an array, or stores its argument there.
func (b *builder) access(op opcode, array symbolic.Array, index int, args ...value) value {
	in := instruction{op: op, array: array, number: int32(index)}
	copy(in.args[:], args)
	return b.intern(in)
}

func (b *builder) constant(p pattern) value {
	v, found := b.constants[p]
	if !found {
		v = b.intern(instruction{op: opConstant, number: int32(len(b.patterns))})
		b.patterns, b.constants[p] = append(b.patterns, p), v
	}
	return v
}

func (b *builder) patternOf(v value) (p pattern, isConstant bool) {
	if in := b.code[v]; in.op == opConstant {
		return b.patterns[in.number], true
	}
	return p, false
}

func (b *builder) bits(x uint64) value    { return b.constant(pattern{x, x, x, x}) }
func (b *builder) number(x float64) value { return b.bits(math.Float64bits(x)) }

// lanesInUse is a mask that leaves out the rest of a scalar's register, which holds anything.
func (b *builder) lanesInUse() value {
	var p pattern
	for i := range b.lanes {
		p[i] = allBits
	}
	return b.constant(p)
}

func (b *builder) add(x, y value) value          { return b.apply(opAdd, x, y) }
func (b *builder) sub(x, y value) value          { return b.apply(opSub, x, y) }
func (b *builder) mul(x, y value) value          { return b.apply(opMul, x, y) }
func (b *builder) div(x, y value) value          { return b.apply(opDiv, x, y) }
func (b *builder) mulAdd(x, y, z value) value    { return b.apply(opMulAdd, x, y, z) }
func (b *builder) negMulAdd(x, y, z value) value { return b.apply(opNegMulAdd, x, y, z) }
func (b *builder) less(x, y value) value         { return b.apply(opLess, x, y) }
func (b *builder) equal(x, y value) value        { return b.apply(opEqual, x, y) }
func (b *builder) and(x, y value) value          { return b.apply(opAnd, x, y) }
func (b *builder) or(x, y value) value           { return b.apply(opOr, x, y) }
func (b *builder) xor(x, y value) value          { return b.apply(opXor, x, y) }
func (b *builder) without(x, mask value) value   { return b.apply(opAndNot, mask, x) }
func (b *builder) sign(x value) value            { return b.and(x, b.bits(signBit)) }
func (b *builder) abs(x value) value             { return b.and(x, b.bits(signBit-1)) }

// choose gives yes where the mask has its sign bit, and no elsewhere.
func (b *builder) choose(mask, yes, no value) value { return b.apply(opBlend, no, yes, mask) }

// atMost and atLeast keep a NaN.
func (b *builder) atMost(x value, limit float64) value  { return b.apply(opMin, b.number(limit), x) }
func (b *builder) atLeast(x value, limit float64) value { return b.apply(opMax, b.number(limit), x) }

// confine turns a NaN into low.
func (b *builder) confine(x value, low, high float64) value {
	return b.apply(opMin, b.apply(opMax, x, b.number(low)), b.number(high))
}

func (b *builder) shift(op opcode, x value, bits int) value {
	return b.intern(instruction{op: op, number: int32(bits), args: [3]value{x}})
}

// polynomial uses Estrin's scheme, whose chain of dependent steps is short.
func (b *builder) polynomial(x value, coefficients []float64) value {
	terms := make([]value, len(coefficients))
	for i, c := range coefficients {
		terms[i] = b.number(c)
	}
	for power := x; len(terms) > 1; power = b.mul(power, power) {
		var merged []value
		for ; len(terms) > 1; terms = terms[2:] {
			merged = append(merged, b.mulAdd(terms[1], power, terms[0]))
		}
		terms = append(merged, terms...)
	}
	return terms[0]
}
