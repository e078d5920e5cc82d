// Probe prints the compiled value and derivatives of each formula y[i] in x.
package main

import (
	"encoding/json"
	"log"
	"os"

	"github.com/ocpc/ocpc/runtime/kernel"
)

type sample struct {
	Point             [3]float64
	Formula           int
	Value             float64
	Jacobian, Adjoint [3]float64
	Hessian           [3][3]float64
}

func main() {
	model, path := &ocpRandomModel, &ocpRandomModel.Path
	room := func() []float64 { return make([]float64, 1<<16+model.Scratch) }
	f := &kernel.Frame{
		Input: room(), Node: room(), Shared: room(), Timed: room(), Limit: room(), Point: room(), Next: room(), Cost: room(),
		Tape: room(), CostWeight: room(), Costate: room(), Multiplier: room(), Gradient: room(), CostGradient: room(),
		Jacobian: room(), Hessian: room(), Out: room(), Scratch: room(),
	}
	model.Setup(f, 1)
	path.Prepare(f, 1)
	nodes, values, derivatives := 1, path.Values, path.Derivatives
	if path.WideValues != nil && path.WideDerivatives != nil {
		nodes, values, derivatives = path.Lanes, path.WideValues, path.WideDerivatives
	}
	var samples []sample
	for _, point := range [][3]float64{{0.7, -0.4, 1.3}, {-1.1, 0.9, 0.2}, {0.31, 1.7, -0.8}, {0, 0, 0}} {
		copy(f.Point, point[:])
		values(f, nodes)
		path.Forward(f, 1)
		for row := 3; row < path.States; row++ {
			s := sample{Point: point, Formula: row - 3, Value: f.Next[row]}
			clear(f.Costate)
			f.Costate[path.States+row] = 1
			derivatives(f, nodes)
			path.Backward(f, 1)
			copy(s.Adjoint[:], f.Costate)
			for n, entry := range path.Jacobian {
				if int(entry.Row) == row && entry.Column < 3 {
					s.Jacobian[entry.Column] = f.Jacobian[n]
				}
			}
			for n, entry := range path.Hessian {
				if entry.Row < 3 { // beyond that are the slacks of kinks, which are switched off
					s.Hessian[entry.Row][entry.Column] = f.Hessian[n]
				}
			}
			samples = append(samples, s)
		}
	}
	if err := json.NewEncoder(os.Stdout).Encode(samples); err != nil {
		log.Fatal(err)
	}
}
