package nlp

import "sort"

// Grid says where a problem's nodes lie. A position is the number of a phase plus a fraction of it.
type Grid struct {
	// Position and Phase have an entry for each node. Both ends of a step of no length have one position.
	Position []float64
	Phase    []int32
	// Cuts are the positions that were asked for, beside the times that the model and its data name.
	Cuts []float64
	// Reference has the ends of the phases for which those times were given their positions.
	Reference []float64
	// Moved is set if those are not the ends at the guess.
	Moved bool
	// Origin has, for each series and node, the index of the value that it holds, unless the problem is its source's own.
	Origin [][]int32
}

// Near is the distance below which two positions are one.
const Near = 1e-10

// IsStill reports whether step k has no length.
func (g *Grid) IsStill(k int) bool { return g.Position[k+1] == g.Position[k] }

// Find returns the step that has a position of a phase, and how far into it that is. It has some length.
func (g *Grid) Find(phase int32, position float64) (k int, fraction float64) {
	steps := len(g.Position) - 1
	k = sort.Search(steps, func(k int) bool {
		return g.Phase[k+1] > phase || g.Phase[k+1] == phase && g.Position[k+1] > position+Near
	})
	for k > 0 && (k == steps || g.IsStill(k)) {
		k--
	}
	return k, min(1, max(0, (position-g.Position[k])/(g.Position[k+1]-g.Position[k])))
}

// Split returns the cuts that divide each step into some equal pieces.
func (g *Grid) Split(pieces func(k int) int) []float64 {
	cuts := []float64{0}
	for k, end := range g.Position[1:] {
		if g.IsStill(k) {
			continue
		}
		for i, n := 1, pieces(k); i < n; i++ {
			cuts = append(cuts, g.Position[k]+(end-g.Position[k])*float64(i)/float64(n))
		}
		cuts = append(cuts, end)
	}
	return cuts
}
