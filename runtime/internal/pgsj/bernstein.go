package pgsj

import (
	"math"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// coding maps the unknowns of the search to the problem's inputs. They are the
// params and free initial values, and then each control's Bernstein coefficients.
type coding struct {
	*nlp.Problem
	terms int
	// basis has the terms' values at the middle of each step.
	basis []float64
}

func newCoding(p *nlp.Problem, degree int) *coding {
	c := &coding{Problem: p, terms: degree + 1, basis: make([]float64, p.Steps*(degree+1))}
	for k := range p.Steps {
		t, row := (p.Position[k]+p.Position[k+1])/2/p.Position[p.Steps], c.basis[k*c.terms:][:c.terms]
		row[0] = 1
		for n := 1; n <= degree; n++ {
			for i := n; i > 0; i-- {
				row[i] = (1-t)*row[i] + t*row[i-1]
			}
			row[0] *= 1 - t
		}
	}
	return c
}

func (c *coding) params() int { return c.Model.Start.Inputs }

func (c *coding) unknowns() int { return c.params() + c.Model.Path.Inputs*c.terms }

// decode writes the inputs of a point, clipped to their bounds.
func (c *coding) decode(point, unknowns []float64) {
	params, controls := c.params(), c.Model.Path.Inputs
	for i, at := range c.InputAt[:params] {
		point[at] = unknowns[i]
	}
	for j := range controls {
		coefficients := unknowns[params+j*c.terms:][:c.terms]
		for k := range c.Steps {
			at, u := c.InputAt[params+k*controls+j], 0.0
			for i, term := range c.basis[k*c.terms:][:len(coefficients)] {
				u += term * coefficients[i]
			}
			if u < c.Lower[at] {
				u = c.Lower[at]
			} else if u > c.Upper[at] {
				u = c.Upper[at]
			}
			point[at] = u
		}
	}
}

// domains sets the box D. Clipping lets coefficients usefully range wider than
// their control. It returns the name of an unknown that lacks a bound, if any.
func (c *coding) domains(densities []density, spread float64) (unbounded string) {
	for i := range c.params() {
		if densities[i].domain = c.paramRange(i); !nlp.IsFinite(densities[i].domain.width()) {
			return c.Model.Start.Names[i]
		}
	}
	for j := range c.Model.Path.Inputs {
		r := c.controlRange(j)
		if !nlp.IsFinite(r.width()) {
			return c.Model.Path.Names[c.Model.Path.States+j]
		}
		extra := (spread - 1) * r.width() / 2
		for i := range c.terms {
			densities[c.params()+j*c.terms+i].domain = interval{r.low - extra, r.high + extra}
		}
	}
	return ""
}

// paramRange lets a free initial value take its state's bounds too.
func (c *coding) paramRange(i int) interval {
	at := int(c.InputAt[i])
	r := interval{c.Lower[at], c.Upper[at]}
	if free := i - (c.params() - len(c.Model.FreeStates)); free >= 0 {
		at = c.StateAt(0) + c.Model.FreeStates[free]
		r = interval{min(max(r.low, c.Lower[at]), r.high), max(min(r.high, c.Upper[at]), r.low)}
	}
	return r
}

// controlRange spans a control's bounds at all steps.
func (c *coding) controlRange(j int) interval {
	r := interval{math.Inf(1), math.Inf(-1)}
	for k := range c.Steps {
		at := c.StateAt(k) + c.Model.Path.States + j
		r = interval{min(r.low, c.Lower[at]), max(r.high, c.Upper[at])}
	}
	return r
}

func needsBounds(name string) error {
	return &runtime.OptionError{
		Option: "method",
		Reason: "pgsj searches a box, and " + name + " is unbounded; give it finite bounds on both sides, or use another method",
	}
}
