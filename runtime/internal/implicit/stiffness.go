package implicit

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Stiffness estimates the largest size of an eigenvalue of the rates' Jacobian times the step, at a sample of a point's
// nodes. It returns the largest of those, and their sum over all steps. The explicit methods need it below about 2.
func Stiffness(p *nlp.Problem, point []float64) (largest, sum float64) {
	const samples = 16
	model := p.Model
	f := p.NewFrame(&model.Path, 1)
	f.Point, f.Next, f.Jacobian = make([]float64, model.Path.Variables()+1), make([]float64, model.Flowing+1), make([]float64, len(model.Rates.Jacobian))
	x, y, stride := make([]float64, model.Flowing), make([]float64, model.Flowing), 1+p.Steps/samples
	flowEntries := len(model.Rates.Jacobian)
	for flowEntries > 0 && int(model.Rates.Jacobian[flowEntries-1].Row) == model.Flowing {
		flowEntries--
	}
	last, growth := make([]float64, len(f.Jacobian)), math.Inf(-1)
	for k := 0; k < p.Steps; k += stride {
		f.Node, f.Timed = p.Fields(k), p.Stages[nlp.Path].Timed[k*model.Path.Timed:]
		copy(f.Point[:model.Path.Variables()], point[p.StateAt(k):])
		model.Rates.Linearize(&f, 1)
		if !slices.Equal(f.Jacobian[:flowEntries], last[:flowEntries]) {
			growth = meanGrowth(model.Rates.Jacobian[:flowEntries], f.Jacobian, x, y)
			copy(last, f.Jacobian)
		}
		if radius := math.Exp(growth); nlp.IsFinite(radius) {
			largest, sum = max(largest, radius), sum+radius*float64(min(stride, p.Steps-k))
		}
	}
	return largest, sum
}

// meanGrowth is the logarithm of that of x over many products. It does not depend on the units, and suits complex pairs too.
func meanGrowth(pattern []kernel.Entry, slopes, x, y []float64) (growth float64) {
	const warmUp, powers = 10, 20
	for i := range x {
		x[i] = nlp.Irregular(i) - 0.4
	}
	for power := 0; power < warmUp+powers && growth > math.Inf(-1); power++ {
		clear(y)
		for n, e := range pattern {
			if int(e.Column) < len(x) {
				y[e.Row] += slopes[n] * x[e.Column]
			}
		}
		size := nlp.Largest(y)
		for i := range x {
			x[i] = y[i] / size
		}
		if power >= warmUp || size == 0 {
			growth += math.Log(size)
		}
	}
	return growth / powers
}
