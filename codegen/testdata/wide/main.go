// Wide compares the assembly of two models with their portable kernels, and prints each fault.
package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// This is set before any init function runs.
var lanesOfAGlobalSolver = func() int {
	solver, _ := NewSwing(runtime.Options{})
	return solver.engine.Model().Path.Lanes
}()

func main() {
	if lanesOfAGlobalSolver == 0 {
		fmt.Println("a solver in a package-level variable was made without the assembly")
	}
	for _, model := range []*kernel.Model{&ocpSwingModel, &ocpÉté2Model} {
		s, r := &model.Path, model.Path.Riccati
		for name, pair := range map[string][2]kernel.Func{
			"Values": {s.Values, s.WideValues}, "Derivatives": {s.Derivatives, s.WideDerivatives},
			"Forward": {s.Forward, s.FusedForward}, "Backward": {s.Backward, s.FusedBackward},
			"Riccati.Factor": {r.Factor, r.FusedFactor}, "Riccati.Backward": {r.Backward, r.FusedBackward},
			"Riccati.Forward": {r.Forward, r.FusedForward},
		} {
			if pair[1] == nil {
				fmt.Println(name, "has no assembly")
				continue
			}
			for nodes := 1; nodes <= 2*s.Lanes+1; nodes++ {
				for _, x := range []float64{0.3, -0.3, 0, 1e15, math.Inf(1), math.NaN()} {
					compare(name, model, pair, nodes, x)
				}
			}
			if !panics(func() { pair[1](newFrame(model, 0, 0), 1<<20) }) {
				fmt.Println(name, "ran on arrays that are too short")
			}
		}
	}
}

// newFrame returns the same random numbers each time, with x in one place of the point.
func newFrame(model *kernel.Model, place int, x float64) *kernel.Frame {
	f, random := &kernel.Frame{}, rand.New(rand.NewPCG(1, 2))
	for _, field := range reflect.ValueOf(f).Elem().Fields() {
		array := make([]float64, 4000)
		for i := range array {
			array[i] = 0.01 + 0.1*random.Float64()
		}
		field.Set(reflect.ValueOf(array))
	}
	for i := range f.Weight {
		f.Weight[i]++ // keeps the pivots away from 0
	}
	f.Point[place], f.Scratch = x, make([]float64, model.Scratch)
	return f
}

func compare(name string, model *kernel.Model, pair [2]kernel.Func, nodes int, x float64) {
	var frames [2]reflect.Value
	for i, run := range pair {
		f := newFrame(model, nodes/2*model.Path.Width(), x)
		run(f, nodes)
		f.Scratch = nil
		frames[i] = reflect.ValueOf(*f)
	}
	for field, array := range frames[0].Fields() {
		for i, want := range array.Interface().([]float64) {
			got := frames[1].Field(field.Index[0]).Index(i).Float()
			if got != want && !(math.IsNaN(got) && math.IsNaN(want)) && !(math.Abs(got-want) <= 1e-11*max(1, math.Abs(want))) {
				fmt.Printf("%s over %d nodes with %v: %s[%d] = %v, want %v\n", name, nodes, x, field.Name, i, got, want)
				return
			}
		}
	}
}

func panics(f func()) (did bool) {
	defer func() { did = recover() != nil }()
	f()
	return false
}
