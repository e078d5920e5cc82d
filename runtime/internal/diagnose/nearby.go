package diagnose

import (
	"fmt"
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// nearness is the move, relative to each variable's size, within which a point lies on a kink or an edge.
const nearness = 1e-4

// pattern is a different factor near 1 for each variable, so that moves do not cancel in a - b.
func pattern(j int) float64 { return 0.5 + nlp.Irregular(j) }

// watchMoved is watch with each variable moved.
func (n *node) watchMoved(move func(j int) float64) []sighting {
	saved := slices.Clone(n.frame.Point)
	defer copy(n.frame.Point, saved)
	for j := range n.Variables() {
		n.frame.Point[j] += move(j)
	}
	return n.watch()
}

// sizes returns the largest size that each variable of a stage has at any of its nodes.
func (s *Scene) sizes(stage *nlp.Stage) []float64 {
	sizes := make([]float64, stage.Variables())
	for k := range stage.Nodes {
		for j := range sizes {
			sizes[j] = max(sizes[j], math.Abs(s.point[stage.PointAt+k*stage.Width()+j]))
		}
	}
	return sizes
}

// mostOften returns the site that passes a test on small moves at the most nodes, at the first of them.
func (s *Scene) mostOften(test func(here, moved sighting) bool, keepBounds bool) (first sighting, nodes int) {
	type tally struct {
		first       sighting
		nodes, last int
	}
	tallies, sizes := map[string]*tally{}, map[*nlp.Stage][]float64{}
	for n := range s.nodes(s.point) {
		if sizes[n.Stage] == nil {
			sizes[n.Stage] = s.sizes(n.Stage)
		}
		here, record := n.watch(), n.PointAt+(n.number-n.FirstNode)*n.Width()
		for _, sign := range [...]float64{1, -1} {
			moved := n.watchMoved(func(j int) float64 {
				x, move := n.frame.Point[j], sign*nearness*pattern(j)*max(sizes[n.Stage][j], 0.01)
				if keepBounds && j >= n.States && (x+move <= s.eval.Lower[record+j] || x+move >= s.eval.Upper[record+j]) {
					return 0
				}
				return move
			})
			for i, v := range here {
				if !v.reached || !test(v, moved[i]) {
					continue
				}
				t := tallies[v.name()]
				if t == nil {
					t = &tally{first: v, last: -1}
					tallies[v.name()] = t
				}
				if t.last != n.number {
					t.nodes, t.last = t.nodes+1, n.number
				}
				if t.nodes > nodes {
					first, nodes = t.first, t.nodes
				}
			}
		}
	}
	return first, nodes
}

// kink describes a kink on which the point lies.
func (s *Scene) kink() (string, bool) {
	v, nodes := s.mostOften(func(here, moved sighting) bool {
		return here.Kink && moved.operands[0] != here.operands[0] && moved.operands[0]*here.operands[0] <= 0
	}, false)
	if nodes == 0 {
		return "", false
	}
	return fmt.Sprintf("the kink of %s at %s%s", v.name(), s.at(v.time), others(nodes-1)), true
}

// edge describes an operation whose domain ends at the point, unguarded by a bound.
func (s *Scene) edge() (string, bool) {
	v, nodes := s.mostOften(func(here, moved sighting) bool { return !here.fails() && moved.fails() }, true)
	if nodes == 0 {
		return "", false
	}
	return fmt.Sprintf("The point lies at the edge of the domain of %s at %s%s. Add a constraint that keeps it inside, with a small margin",
		v.name(), s.at(v.time), v.where()), true
}

func others(nodes int) string {
	switch nodes {
	case 0:
		return ""
	case 1:
		return " and 1 other node"
	}
	return fmt.Sprintf(" and %d other nodes", nodes)
}
