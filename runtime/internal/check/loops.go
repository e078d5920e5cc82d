package check

import (
	"fmt"
	"math"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Vector kernels fuse and reorder operations. A result that cancels is
// therefore judged by the size of the largest beside it, and one that is
// ill-conditioned by how much it changes when the point is jostled.
const (
	loopTolerance     = 1e-9
	cancelledFraction = 1e-3
	jostle            = 1e-12
)

var awkwardValues = [...]float64{math.NaN(), math.Inf(1), math.Inf(-1), 0}

// array is one of a frame's results.
type array struct {
	of     func(*kernel.Frame) []float64
	stride int
	name   func(i int) string
}

func (n *node) arrays() []array {
	s := n.Stage.Stage
	slot := func(variable func(j int) string) func(int) string {
		return func(j int) string {
			if j < s.Variables() {
				return variable(j)
			}
			return n.outputName(s.Next + j - s.Variables())
		}
	}
	return []array{
		{func(f *kernel.Frame) []float64 { return f.Next }, s.Next, n.outputName},
		{func(f *kernel.Frame) []float64 { return f.Point }, s.Width(), slot(func(j int) string { return s.Names[j] })},
		{func(f *kernel.Frame) []float64 { return f.Cost }, 1, func(int) string { return "cost" }},
		{func(f *kernel.Frame) []float64 { return f.Gradient }, s.Width(), slot(func(j int) string { return "∂H/∂" + s.Names[j] })},
		{func(f *kernel.Frame) []float64 { return f.CostGradient }, s.Width(), slot(func(j int) string { return n.slopeName(n.outputs()-1, j) })},
		{func(f *kernel.Frame) []float64 { return f.Jacobian }, len(s.Jacobian), func(i int) string {
			return n.slopeName(int(s.Jacobian[i].Row), int(s.Jacobian[i].Column))
		}},
		{func(f *kernel.Frame) []float64 { return f.Hessian }, len(s.Hessian), func(i int) string {
			return n.curvatureName(int(s.Hessian[i].Row), int(s.Hessian[i].Column))
		}},
	}
}

// loops compares the kernels that run over many nodes with the portable ones run on each node alone.
func (c *checker) loops(samples []*node) {
	s := &c.eval.Model.Path
	c.compareLoop(Loops, s.Values, s.Derivatives, samples, 3, false)
	if s.FusedForward != nil && s.FusedBackward != nil {
		for i, n := range samples {
			c.compareSweeps(n, i)
		}
	}
	if s.WideValues == nil && s.WideDerivatives == nil {
		return
	}
	values, derivatives := s.WideValues, s.WideDerivatives
	if values == nil {
		values = s.Values
	}
	if derivatives == nil {
		derivatives = s.Derivatives
	}
	for _, count := range [...]int{s.Lanes, s.Lanes + 1, 3*s.Lanes - 1} {
		c.compareLoop(Vector, values, derivatives, samples, count, false)
	}
	c.compareLoop(Vector, values, derivatives, samples, 4*s.Lanes+1, true)
}

func (c *checker) compareLoop(kind Kind, values, derivatives kernel.Func, samples []*node, count int, awkward bool) {
	s := &c.eval.Model.Path
	all := c.eval.NewFrame(s, count)
	all.CostWeight[0] = c.weight()
	for k := range count {
		from := samples[k%len(samples)]
		copyNode(s, &all, k, &from.frame, 0)
		if awkward && k%2 == 1 {
			all.Point[k*s.Width()+c.random.IntN(s.Variables())] = awkwardValues[k/2%len(awkwardValues)]
		}
	}
	values(&all, count)
	derivatives(&all, count)
	arrays := samples[0].arrays()
	for k := range count {
		want := c.expect(&all, k, s.Values, s.Derivatives)
		for _, a := range arrays {
			c.compareRecords(kind, fmt.Sprintf("node %d of %d", k+1, count), a, a.of(&all)[k*a.stride:], want)
		}
	}
	untouched := c.eval.NewFrame(s, 1)
	for _, a := range arrays {
		c.compareRecords(kind, fmt.Sprintf("the record after %d nodes", count), a, a.of(&all)[count*a.stride:], expectation{untouched, untouched})
	}
}

// expectation is what the portable kernels give for a node, and for the same node moved a little.
type expectation struct{ exact, jostled kernel.Frame }

func (c *checker) expect(from *kernel.Frame, k int, first, second kernel.Func) expectation {
	s := &c.eval.Model.Path
	run := func(move float64) kernel.Frame {
		f := c.eval.NewFrame(s, 1)
		f.CostWeight = from.CostWeight
		copyNode(s, &f, 0, from, k)
		for j := range s.Variables() {
			f.Point[j] *= 1 + move*c.weight()
		}
		first(&f, 1)
		second(&f, 1)
		return f
	}
	return expectation{run(0), run(jostle)}
}

// compareSweeps compares the processor's own forward and backward kernels with the portable ones, on one node.
func (c *checker) compareSweeps(n *node, turn int) {
	s := n.Stage.Stage
	own := c.eval.NewFrame(s, 1)
	own.CostWeight = n.frame.CostWeight
	copyNode(s, &own, 0, &n.frame, 0)
	if turn%2 == 1 {
		own.Point[c.random.IntN(s.Variables())] = awkwardValues[turn/2%len(awkwardValues)]
	}
	want := c.expect(&own, 0, s.Forward, s.Backward)
	s.FusedForward(&own, 1)
	s.FusedBackward(&own, 1)
	for _, a := range append(n.arrays(),
		array{func(f *kernel.Frame) []float64 { return f.Point[s.Width():] }, s.Next, n.outputName},
		array{func(f *kernel.Frame) []float64 { return f.Costate }, s.States, func(j int) string { return "∂H/∂" + s.Names[j] }},
	) {
		c.compareRecords(Vector, n.place, a, a.of(&own), want)
	}
}

// copyNode copies what Values and Derivatives read.
func copyNode(s *kernel.Stage, to *kernel.Frame, k int, from *kernel.Frame, j int) {
	copy(to.Timed[k*s.Timed:], from.Timed[j*s.Timed:][:s.Timed])
	copy(to.Point[k*s.Width():], from.Point[j*s.Width():][:s.Variables()])
	copy(to.Multiplier[k*s.Width():], from.Multiplier[j*s.Width():][:s.Width()])
	copy(to.Costate[(k+1)*s.States:], from.Costate[(j+1)*s.States:][:s.Next])
}

func (c *checker) compareRecords(kind Kind, place string, a array, got []float64, e expectation) {
	want, jostled, largest := a.of(&e.exact)[:a.stride], a.of(&e.jostled), 0.0
	for _, x := range want {
		if nlp.IsFinite(x) {
			largest = max(largest, math.Abs(x))
		}
	}
	for i, expected := range want {
		v, gap := verdict{got[i], expected, wrong}, math.Abs(got[i]-expected)
		switch {
		case !nlp.IsFinite(expected):
			if !nlp.IsFinite(got[i]) {
				v.standing = right
			}
		case gap <= loopTolerance*math.Abs(expected):
			v.standing = right
		case gap <= loopTolerance*cancelledFraction*max(1, largest), gap <= math.Abs(jostled[i]-expected):
			v.standing = undecided
		}
		c.add(kind, place, v, func() string { return a.name(i) })
	}
}
