package engine

import (
	"cmp"
	"errors"
	"math"
	"slices"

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
	// given has the slopes in the values as the user gave them, where those are not one a node.
	given [][]float64
	// out is one node's share of both.
	out []float64
}

func newSlopes(p *nlp.Problem, baseSteps int) slopes {
	s := slopes{
		gain:   make([]float64, kernel.Scalars(p.Model.Controls)*kernel.Scalars(p.Model.States)),
		input:  make([]float64, p.Inputs()),
		series: make([][]float64, len(p.Model.SeriesLists)), given: make([][]float64, len(p.Model.SeriesLists)),
	}
	s.out = make([]float64, len(s.input)+len(s.series))
	for i := range s.series {
		s.series[i], s.given[i] = make([]float64, p.Steps+1), make([]float64, baseSteps+1)
	}
	return s
}

func (s *Solver) hasOptimum() bool {
	status := s.result.Status
	return s.current && (status == runtime.Optimal || status == runtime.IterationLimit && s.options.RealTime > 0)
}

// Gain returns the slopes of the first controls in the initial states, by rows.
func (s *Solver) Gain() ([]float64, error) {
	switch method := s.job.Linearizer; {
	case method == nil:
		return nil, errNoGain
	case !s.hasOptimum():
		return nil, errNoOptimum
	case !method.Gain(s.job.Solution, s.slopes.gain):
		return nil, errFlat
	}
	return s.slopes.gain, nil
}

// Sensitivity returns the slopes of the optimal objective in the data's scalars and in each series at each node.
func (s *Solver) Sensitivity() (data []float64, series [][]float64, err error) {
	if !s.hasOptimum() {
		return nil, nil, errNoOptimum
	}
	p, total := s.job.Problem, &s.slopes
	if p.Model.Path.Sensitivity == nil && s.Model().Path.Sensitivity != nil {
		return nil, nil, errors.New("the solve had to take more substeps than the model has, and those have no sensitivities; raise option substeps")
	}
	clear(total.input)
	for _, values := range total.series {
		clear(values)
	}
	for i := range p.Stages {
		if p.Stages[i].Sensitivity != nil {
			s.addSensitivity(&p.Stages[i], &s.job.Frames[i])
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
	s.forgetPlacingData(data)
	if p == s.data.problem {
		return data, total.series, nil
	}
	for i, values := range total.series {
		count := cmp.Or(len(s.workshop.Source.Series[i].At), s.data.problem.Steps+1)
		total.given[i] = slices.Grow(total.given[i][:0], count)[:count]
		clear(total.given[i])
		for k, slope := range values {
			total.given[i][p.Origin[i][k]] += slope
		}
	}
	return data, total.given, nil
}

// forgetPlacingData gives NaN for the data that no kernel has a slope in: those that place a node, delays, and large tables.
func (s *Solver) forgetPlacingData(slopes []float64) {
	model := s.Model()
	for _, datum := range model.Data {
		marks := func(m kernel.Mark) bool { return m.Exact && m.Boundary == 0 && slices.Contains(m.Data, datum.Name) }
		delays := func(lag kernel.Lag) bool { return slices.Contains(lag.Data, datum.Name) }
		fills := func(table kernel.Surface) bool { return table.Values == kernel.InputData+datum.Offset }
		if model.Grid != nil && slices.ContainsFunc(model.Grid.Marks, marks) || slices.ContainsFunc(model.Lags, delays) || slices.ContainsFunc(model.Surfaces, fills) {
			nlp.Fill(slopes[datum.Offset:][:datum.Size()], math.NaN())
		}
	}
}

// addThroughDefaults adds what the data do by way of the series that still follow their default expression.
func (s *Solver) addThroughDefaults(data []float64) {
	total, f := &s.slopes, &s.job.Frames[nlp.End]
	node := f.Node
	f.Out, f.Multiplier = total.out, total.out[len(total.input):]
	for k := range s.Steps() + 1 {
		for i, values := range total.series {
			f.Multiplier[i] = 0
			if s.workshop.Source.Series[i].IsDefault {
				f.Multiplier[i] = values[k]
			}
		}
		f.Node = s.job.Node[k*s.job.NodeWidth():]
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
		f.Node, f.Out = nodes[k*s.job.NodeWidth():], total.out
		f.Point, f.Costate = s.job.Solution.Point[stage.PointAt+k*stage.Width():], s.job.Solution.Costate[stage.CostateAt+k*stage.States:]
		f.Multiplier = s.job.Solution.Multipliers[stage.ConditionAt+k*len(stage.Conditions):]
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
