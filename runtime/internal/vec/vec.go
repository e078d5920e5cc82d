// Package vec has the passes over long vectors that an interior-point
// iteration is made of, in AVX2 or in portable Go.
//
// The first vector of a call sets the length; the others may be longer. A
// result may be one of the operands. In each pass the assembly takes as many
// elements as it can, and the portable loop takes the rest.
package vec

import "github.com/ocpc/ocpc/runtime/kernel"

//go:generate go run ../../../codegen/internal/asmgen vec

const (
	lanes = 4
	// turn is the number of elements that the assembly takes at a time.
	turn = 2 * lanes
)

// Unit runs the passes with the instructions that it was made for.
type Unit struct {
	// mask rounds a length down to what the assembly takes.
	mask int
}

// Plain is the portable unit, for what is to be the same on every processor.
var Plain Unit

// NewUnit returns the fastest unit for this processor, or else the portable one.
func NewUnit(portable bool) Unit {
	if portable || !kernel.HasAVX2() {
		return Unit{}
	}
	return Unit{mask: -turn}
}

// Fill sets every element.
func (u Unit) Fill(to []float64, value float64) {
	done := len(to) & u.mask
	if done > 0 {
		fillAVX2(to[:done], value)
	}
	for i := done; i < len(to); i++ {
		to[i] = value
	}
}

// Scale writes factor·a.
func (u Unit) Scale(to []float64, factor float64, a []float64) {
	a = a[:len(to)]
	done := len(to) & u.mask
	if done > 0 {
		scaleAVX2(to[:done], factor, a)
	}
	for i := done; i < len(to); i++ {
		to[i] = factor * a[i]
	}
}

// AddScaled writes a + factor·b.
func (u Unit) AddScaled(to, a []float64, factor float64, b []float64) {
	a, b = a[:len(to)], b[:len(to)]
	done := len(to) & u.mask
	if done > 0 {
		addScaledAVX2(to[:done], a, factor, b)
	}
	for i := done; i < len(to); i++ {
		to[i] = a[i] + factor*b[i]
	}
}

// AddProduct writes a + factor·b·c.
func (u Unit) AddProduct(to, a []float64, factor float64, b, c []float64) {
	a, b, c = a[:len(to)], b[:len(to)], c[:len(to)]
	done := len(to) & u.mask
	if done > 0 {
		addProductAVX2(to[:done], a, factor, b, c)
	}
	for i := done; i < len(to); i++ {
		to[i] = a[i] + factor*b[i]*c[i]
	}
}

// Multiply writes a·b.
func (u Unit) Multiply(to, a, b []float64) {
	a, b = a[:len(to)], b[:len(to)]
	done := len(to) & u.mask
	if done > 0 {
		multiplyAVX2(to[:done], a, b)
	}
	for i := done; i < len(to); i++ {
		to[i] = a[i] * b[i]
	}
}

// Invert writes 1/a.
func (u Unit) Invert(to, a []float64) {
	a = a[:len(to)]
	done := len(to) & u.mask
	if done > 0 {
		invertAVX2(to[:done], a)
	}
	for i := done; i < len(to); i++ {
		to[i] = 1 / a[i]
	}
}

// StepSlacks writes the steps of the slacks that bring their products with
// their multipliers to the targets, to first order. perDual is the inverse of
// the multipliers. It returns the largest parts of a slack and of a multiplier
// that the steps take away, or 0.
func (u Unit) StepSlacks(step, slack, dualStep, perDual, target []float64) (slackLoss, dualLoss float64) {
	slack, dualStep, perDual, target = slack[:len(step)], dualStep[:len(step)], perDual[:len(step)], target[:len(step)]
	slackRate, dualRate, done := 0.0, 0.0, len(step)&u.mask
	if done > 0 {
		slackRate, dualRate = stepSlacksAVX2(step[:done], slack, dualStep, perDual, target)
	}
	for i := done; i < len(step); i++ {
		rate := dualStep[i] * perDual[i]
		change := target[i]*perDual[i] - slack[i]*(rate+1)
		if step[i] = change; change < slackRate*slack[i] {
			slackRate = change / slack[i]
		}
		if rate < dualRate {
			dualRate = rate
		}
	}
	return -slackRate, -dualRate
}
