package diagnose

import (
	"iter"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// node is a copy of one node of a point, on which kernels can run.
type node struct {
	*nlp.Stage
	frame  kernel.Frame
	number int
}

// nodes visits the nodes in the order of time, the start stage first. It reuses a node's memory.
func (s *Scene) nodes(point []float64) iter.Seq[*node] {
	return func(yield func(*node) bool) {
		p := s.eval.Problem
		for i := range p.Stages {
			stage := &p.Stages[i]
			n := newNode(p, stage)
			for k := range stage.Nodes {
				n.number = stage.FirstNode + k
				n.frame.Node, n.frame.Timed = p.Node[n.number*p.NodeWidth():], stage.Timed[k*stage.Stage.Timed:]
				if copy(n.frame.Point, point[stage.PointAt+k*stage.Width():]); !yield(n) {
					return
				}
			}
		}
	}
}

func newNode(p *nlp.Problem, s *nlp.Stage) *node {
	n := &node{Stage: s, frame: p.NewFrame(s.Stage, 1)}
	f := &n.frame
	f.Point, f.Next, f.Cost = f.Point[:s.Width()], f.Next[:s.Next], f.Cost[:1]
	f.Gradient, f.Jacobian, f.Hessian = f.Gradient[:s.Width()], f.Jacobian[:len(s.Jacobian)], f.Hessian[:len(s.Hessian)]
	for _, weights := range [][]float64{f.CostWeight, f.Costate, f.Multiplier} {
		nlp.Fill(weights, 1)
	}
	return n
}

// sighting is one evaluation of a site.
type sighting struct {
	*kernel.Site
	reached     bool
	time, value float64
	operands    []float64
}

// watch evaluates the node's sites, operands before their users.
func (n *node) watch() []sighting {
	n.frame.Out = make([]float64, len(n.Sites)*kernel.SiteRecord)
	n.Watch(&n.frame, 1)
	sightings := make([]sighting, len(n.Sites))
	for i := range sightings {
		site, record := &n.Sites[i], n.frame.Out[i*kernel.SiteRecord:]
		sightings[i] = sighting{
			site, record[kernel.SiteReached] != 0 && site.Width == 0, record[kernel.SiteTime], record[kernel.SiteValue],
			record[kernel.SiteOperand:][:max(1, len(site.Operands))],
		}
	}
	return sightings
}

// fails reports whether this is where a number that is not finite first arises.
func (v sighting) fails() bool {
	return v.reached && !v.Kink && !nlp.IsFinite(v.value) && nlp.AllFinite(v.operands)
}

func (v sighting) name() string { return withLine(v.Text, v.Line) }
