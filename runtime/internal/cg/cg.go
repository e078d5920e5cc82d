// Package cg is the conjugate gradient method of Boček, "Conjugate gradient
// algorithm for optimal control problems with parameters", Kybernetika 16(5),
// 1980. Numbers in brackets are its equations.
//
// As printed the method stalls at bounds and can climb. Here the gradient is
// zero at active bounds, and a direction that does not descend is dropped.
package cg

import (
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/descent"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/internal/shooting"
	"github.com/ocpc/ocpc/runtime/internal/vec"
)

// New returns the method. Controls and params share one line search (20).
func New(p *nlp.Problem, o *runtime.Options) *descent.Descent {
	s := shooting.New(p)
	return descent.New(s, &conjugate{shooter: s, restart: o.Descent.Restart, previous: s.NewVector()}, o, descent.Exact)
}

type conjugate struct {
	shooter  *shooting.Shooter
	restart  float64
	previous []float64 // the last gradient
	// age is the number of directions since the last restart.
	age int
}

func (c *conjugate) Direct(direction, gradient []float64) bool {
	s := c.shooter
	// Powell's test: on a quadratic, successive gradients are orthogonal.
	if c.age > 2 && math.Abs(s.Dot(gradient, c.previous)) > c.restart*s.Dot(gradient, gradient) {
		c.age = 0
	}
	if c.age == 0 {
		clear(c.previous)
	}
	fletcherReeves(direction[s.Params:], gradient[s.Params:], c.previous[s.Params:]) // (12), (13)
	fletcherReeves(direction[:s.Params], gradient[:s.Params], c.previous[:s.Params]) // (15), (16)
	copy(c.previous, gradient)
	c.age++
	return false
}

func fletcherReeves(direction, gradient, previous []float64) {
	before := vec.Plain.Dot(previous, previous)
	if before == 0 {
		vec.Plain.Scale(direction, -1, gradient)
		return
	}
	vec.Plain.Scale(direction, vec.Plain.Dot(gradient, gradient)/before, direction)
	vec.Plain.AddScaled(direction, direction, -1, gradient)
}

func (*conjugate) Learn(_, _ *shooting.Iterate) {}

func (c *conjugate) Forget() { c.age = 0 }
