package large

import (
	"cmp"
	"slices"

	"github.com/ocpc/ocpc/runtime/internal/tile"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// results are a step's derivatives.
type results struct{ jacobian, hessian result }

// newResults takes the Jacobian of a step's change, and its Hessian's lower triangle. They have the generated stage's entries too.
func newResults(unit tile.Unit, in *integrator, change, curvature tile.Matrix) results {
	return results{
		newResult(unit, change, in.own.Jacobian, len(in.flowing(in.own.Jacobian))),
		newResult(unit, curvature, in.own.Hessian, len(in.own.Hessian)),
	}
}

// flowing returns the entries of a Jacobian that are in the rows of the flowing states.
func (in *integrator) flowing(entries []kernel.Entry) []kernel.Entry {
	count, _ := slices.BinarySearchFunc(entries, in.states, func(e kernel.Entry, row int) int { return cmp.Compare(int(e.Row), row) })
	return entries[:count]
}

func patternOf(size int, entries []kernel.Entry) tile.Matrix {
	m := tile.NewMatrix(size, size)
	for _, e := range entries {
		m.Set(int(e.Row), int(e.Column))
	}
	return m
}

// result lists a matrix in tiles with the generated stage's own entries added.
type result struct {
	pattern []kernel.Entry
	gather  tile.Copy
	// own has the place in the list of each of those, and flowing counts the entries that come from the tiles.
	own     []int32
	flowing int
}

// newResult takes the generated stage's entries, of which m has the first few.
func newResult(unit tile.Unit, m tile.Matrix, own []kernel.Entry, few int) result {
	r := result{gather: tile.Copy{Unit: unit}}
	for row, column := range m.Elements() {
		e := kernel.Entry{Row: int32(row), Column: int32(column)}
		if len(r.own) < few && own[len(r.own)] == e {
			r.own = append(r.own, int32(len(r.pattern)))
		}
		r.gather.Add(len(r.pattern), m.At(row, column))
		r.pattern = append(r.pattern, e)
	}
	r.flowing = len(r.pattern)
	for _, e := range own[few:] {
		r.own, r.pattern = append(r.own, int32(len(r.pattern))), append(r.pattern, e)
	}
	return r
}

func (r *result) write(list, work, own []float64) {
	r.gather.Run(list, work)
	clear(list[r.flowing:len(r.pattern)])
	for n, at := range r.own {
		list[at] += own[n]
	}
}

func include(m tile.Matrix, products []tile.Product) tile.Matrix {
	for _, p := range products {
		m.IncludeProduct(p.Left, p.Right)
	}
	return m
}
