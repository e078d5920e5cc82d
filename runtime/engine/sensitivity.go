package engine

import (
	"errors"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

var (
	errNoOptimum = errors.New("there is no optimum to differentiate: call this straight after a solve that ended optimal, or a real-time one")
	errNoGain    = errors.New("the gain needs the method auto or newton")
	errFlat      = errors.New("the optimum is not isolated, so it has no gain")
)

// slopes is room for the derivatives of an optimum.
type slopes struct {
	gain []float64
	// input has a slope for each element of a frame's Input from the data on, and series one for each node.
	input  []float64
	series [][]float64
	// out is one node's share of both.
	out []float64
}

func newSlopes(p *nlp.Problem) slopes {
	s := slopes{
		gain:   make([]float64, p.Model.Path.Inputs*kernel.Scalars(p.Model.States)),
		input:  make([]float64, len(p.Input)-kernel.InputData),
		series: make([][]float64, p.NodeWidth()-1),
	}
	s.out = make([]float64, len(s.input)+len(s.series))
	for i := range s.series {
		s.series[i] = make([]float64, p.Steps+1)
	}
	return s
}

func (s *Solver) hasOptimum() bool {
	status := s.result.Status
	return s.current && (status == runtime.Optimal || status == runtime.IterationLimit && s.options.RealTime > 0)
}

// Gain returns the slopes of the first controls in the initial states, by rows.
func (s *Solver) Gain() ([]float64, error) {
	method, has := s.method.(nlp.Linearizer)
	switch {
	case !has:
		return nil, errNoGain
	case !s.hasOptimum():
		return nil, errNoOptimum
	case !method.Gain(s.solution, s.slopes.gain):
		return nil, errFlat
	}
	return s.slopes.gain, nil
}

// Sensitivity returns the slopes of the optimal objective in the data's scalars and in each series at each node.
func (s *Solver) Sensitivity() (data []float64, series [][]float64, err error) {
	if !s.hasOptimum() {
		return nil, nil, errNoOptimum
	}
	p, total := s.problem, &s.slopes
	clear(total.input)
	for _, values := range total.series {
		clear(values)
	}
	for i := range p.Stages {
		if p.Stages[i].Sensitivity != nil {
			s.addSensitivity(&p.Stages[i], &s.eval.Frames[i])
		}
	}
	data, ends := total.input[:len(p.Model.DataDefaults)], total.input[len(p.Model.DataDefaults):]
	for i, values := range total.series {
		values[0] += ends[i]
		values[p.Steps] += ends[len(total.series)+i]
	}
	if p.Model.SeriesSensitivity != nil {
		s.addThroughDefaults(data)
	}
	return data, total.series, nil
}

// addThroughDefaults adds what the data do by way of the series that still follow their default expression.
func (s *Solver) addThroughDefaults(data []float64) {
	total, f := &s.slopes, &s.eval.Frames[nlp.End]
	node := f.Node
	f.Out, f.Multiplier = total.out, total.out[len(total.input):]
	for k := range s.Steps() + 1 {
		for i, values := range total.series {
			f.Multiplier[i] = 0
			if s.data.series[i].isDefault {
				f.Multiplier[i] = values[k]
			}
		}
		f.Node = s.problem.Node[k*s.problem.NodeWidth():]
		s.Model().SeriesSensitivity(f, 1)
		for j := range data {
			data[j] += total.out[j]
		}
	}
	f.Node = node
}

func (s *Solver) addSensitivity(stage *nlp.Stage, f *kernel.Frame) {
	total, nodes, sign := &s.slopes, f.Node, s.sign()
	for k := range stage.Nodes {
		f.Node, f.Out = nodes[k*s.problem.NodeWidth():], total.out
		f.Point, f.Costate = s.solution.Point[stage.PointAt+k*stage.Width():], s.solution.Costate[stage.CostateAt+k*stage.States:]
		f.Multiplier = s.solution.Multipliers[stage.ConditionAt+k*len(stage.Conditions):]
		stage.Sensitivity(f, 1)
		for j := range total.input {
			total.input[j] += sign * total.out[j]
		}
		for j, values := range total.series {
			values[stage.FirstNode+k] += sign * total.out[len(total.input)+j]
		}
	}
	f.Node = nodes
}
