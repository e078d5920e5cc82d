package tile

import (
	"cmp"
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

//go:generate go run ../../../codegen/internal/asmgen tile

// Unit says which instructions a plan is for.
type Unit struct{ avx2 bool }

// NewUnit returns the fastest unit for this processor, or else the portable one.
func NewUnit(portable bool) Unit { return Unit{avx2: !portable && kernel.HasAVX2()} }

// The assembly relies on this number and on the layouts of term, job and line.
const widestJob = 3

// term has the places of two factors.
type term struct{ left, right int32 }

// job sums the terms from first to before end for some tiles side by side. A term is a row of the left factor's tile
// times the same row of the right factor's tiles, and their places count from left and right.
// The sum begins with the tiles at start, and goes to those at into, and transposed to those at turned, turnStep apart.
//
// In plain Go a job has two rows, and its width counts pairs of columns. With no width it copies a tile's lower triangle to its upper.
type job struct{ into, start, turned, turnStep, first, end, left, right, width int32 }

// Product is Leftᵀ·Right.
type Product struct{ Left, Right Matrix }

// Sum adds products to a start. It computes the elements that Into has, and may overwrite others in their tiles, of which none may be a factor.
// The factors must hold 0 where their tiles have no element, or else that must not reach an element of the result.
type Sum struct {
	// Start may be left out, and may be Into. Turned, if given, takes the transpose as well, or instead if OnlyTurned.
	Into, Start, Turned Matrix
	OnlyTurned          bool
	Products            []Product
}

// Program is a list of sums, which run in order.
type Program struct {
	Unit
	jobs  []job
	terms []term
	// lastList is where the terms that were added last begin.
	lastList int
	// Checking the lengths that the jobs need, once, makes the unchecked kernels safe.
	results, starts, lefts, rights int32
}

// NewProgram returns an empty program.
func (u Unit) NewProgram() *Program { return &Program{Unit: u} }

// Run takes the arrays that hold the results with their starts, the left factors and the right factors. They may be one.
func (p *Program) Run(results, lefts, rights []float64) { p.RunFrom(results, results, lefts, rights) }

// RunFrom is Run with the starts in an array of their own. It is for sums without products.
func (p *Program) RunFrom(results, starts, lefts, rights []float64) {
	if len(p.jobs) == 0 {
		return
	}
	results, starts, lefts, rights = results[:p.results], starts[:p.starts], lefts[:p.lefts], rights[:p.rights]
	if p.avx2 {
		sumTilesAVX2(p.jobs, p.terms, results, starts, lefts, rights)
	} else {
		sumTiles(p.jobs, p.terms, results, starts, lefts, rights)
	}
}

// Symmetrize adds the copying of the lower triangle of each tile on the diagonal to its upper.
func (p *Program) Symmetrize(m Matrix) {
	for i := range m.Down {
		if at := m.place(i, i); at != absent {
			p.jobs, p.results = append(p.jobs, job{into: at}), max(p.results, at+Size)
		}
	}
}

// Add appends a sum.
func (p *Program) Add(s Sum) {
	if len(s.Products) != 1 || s.OnlyTurned || !isDeep(s.Products[0].Left) {
		p.add(s)
		return
	}
	whole, turned := s.Products[0], s.Turned
	for top := 0; top < whole.Left.Down; top += panelDepth {
		bottom := min(top+panelDepth, whole.Left.Down)
		if s.Turned = (Matrix{}); bottom == whole.Left.Down {
			s.Turned = turned
		}
		s.Products = []Product{{whole.Left.Rows(top, bottom), whole.Right.Rows(top, bottom)}}
		p.add(s)
		s.Start = s.Into
	}
}

const (
	// panelDepth is how many rows of tiles a dense product takes at a time, so that a strip of the right factor stays in the nearest cache.
	panelDepth = 48
	// cachedTiles is how many of the left factor's stay in the second, while the strips go by.
	cachedTiles = 1000
)

func isDeep(left Matrix) bool {
	return left.Down > 2*panelDepth && left.Across > widestJob && 2*left.Tiles() > left.Down*left.Across
}

func (p *Program) add(s Sum) {
	first, height := len(p.jobs), Side/2
	if p.avx2 {
		height = Side
	}
	var strips []int
	depth, leftTiles := 0, 0
	for _, product := range s.Products {
		depth += product.Right.Down
	}
	for i := range s.Into.Down {
		for top := 0; top < Side; top += height {
			b := band{Program: p, Sum: &s, i: i, top: top, height: height, depth: depth}
			strips = b.plan(strips, leftTiles/cachedTiles*s.Into.Across)
			leftTiles += len(b.factors) * height / Side
		}
	}
	// Going strip by strip keeps the part of the right factor that is in use in the cache.
	jobs, order := slices.Clone(p.jobs[first:]), make([]int, len(strips))
	for n := range order {
		order[n] = n
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(strips[a], strips[b]) })
	for n, from := range order {
		p.jobs[first+n] = jobs[from]
	}
}
