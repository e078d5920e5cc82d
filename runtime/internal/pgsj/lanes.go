package pgsj

import (
	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// lanes integrates several samples side by side. The vector kernel takes
// independent nodes, so it is handed the same step of each sample.
type lanes struct {
	*nlp.Evaluator
	frame kernel.Frame
}

// laneCount is how many samples go side by side, 1 without a vector kernel.
func laneCount(p *nlp.Problem) int {
	if p.Model.Path.WideValues == nil || p.Portable {
		return 1
	}
	return p.Model.Path.Lanes
}

func newLanes(e *nlp.Evaluator) lanes {
	path, n := &e.Model.Path, laneCount(e.Problem)
	return lanes{e, kernel.Frame{
		Shared: e.Shared, Scratch: e.Frames[nlp.Path].Scratch, Timed: make([]float64, n*path.Timed),
		Point: make([]float64, n*path.Width()), Next: make([]float64, n*path.Next), Cost: make([]float64, n),
	}}
}

// rollout is [nlp.Evaluator.Rollout] for a point in each lane.
func (l *lanes) rollout(points [][]float64, costs []float64) {
	if len(points) == 1 {
		costs[0] = l.Rollout(points[0])
		return
	}
	for i, point := range points {
		costs[i] = l.single(nlp.Start, point)
	}
	path, f := &l.Stages[nlp.Path], &l.frame
	states, variables, width, timed := path.States, path.Variables(), path.Width(), path.Stage.Timed
	for k := range l.Steps {
		at := l.StateAt(k)
		for i, point := range points {
			move(f.Point[i*width:], point[at:at+variables])
			move(f.Timed[i*timed:], path.Timed[k*timed:][:timed])
		}
		path.WideValues(f, len(points))
		for i, point := range points {
			move(point[at+variables:], f.Point[i*width:][variables:width])
			move(point[at+width:], f.Next[i*states:][:states])
			costs[i] += f.Cost[i]
		}
	}
	for i, point := range points {
		costs[i] += l.single(nlp.End, point)
	}
}

// single runs a stage of one node, and returns its cost.
func (l *lanes) single(stage int, point []float64) float64 {
	s, f := &l.Stages[stage], &l.Frames[stage]
	f.Point = point[s.PointAt:]
	s.Forward(f, 1)
	return f.Cost[0]
}

// move is copy for a few elements, where a call would cost more than the loop.
func move(dst, src []float64) {
	dst = dst[:len(src)]
	for i, x := range src { //nolint:staticcheck // as above
		dst[i] = x
	}
}
