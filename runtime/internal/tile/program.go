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

// RunFrom is Run with the starts in an array of their own.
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
	first, height := len(p.jobs), Side/2
	if p.avx2 {
		height = Side
	}
	var strips []int
	depth := 0
	for _, product := range s.Products {
		depth += product.Right.Down
	}
	for i := range s.Into.Down {
		for top := 0; top < Side; top += height {
			b := band{Program: p, Sum: &s, i: i, top: top, height: height, depth: depth}
			strips = b.plan(strips)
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

// band plans some rows, from top on, of row i of a sum's tiles.
type band struct {
	*Program
	*Sum
	// depth counts the rows of tiles in the right factors.
	i, top, height, depth int
	// factors are the left tiles that reach these rows.
	factors []factor
}

// factor is the tile in row k of a product's left factor, with the rows in it that count.
type factor struct {
	*Product
	k    int
	rows mask
}

// plan adds the jobs, and appends the number of each one's strip.
func (b *band) plan(strips []int) []int {
	for n := range b.Products {
		product := &b.Products[n]
		for k := range product.Left.Down {
			if rows := product.Left.mask(k, b.i).rows((1<<b.height - 1) << b.top); rows != 0 {
				b.factors = append(b.factors, factor{product, k, rows})
			}
		}
	}
	// A strip of the right factor should stay in the nearest cache.
	const cachedTiles = 160
	stripWidth := widestJob * max(1, cachedTiles/widestJob/max(1, b.depth))
	for j := 0; j < b.Into.Across; j++ {
		if b.columns(j) == 0 {
			continue
		}
		past := j + 1
		for past < b.Into.Across && b.continues(j, past) {
			past++
		}
		shared := b.addTerms(j, past)
		isIdle := shared.first == shared.end && b.Turned.masks == nil && b.Start.masks != nil && &b.Start.places[0] == &b.Into.places[0]
		for at := j; at < past && !isIdle; {
			width := min(past-at, widestJob)
			if past-at == widestJob+1 {
				width-- // the sums of a single tile would wait for each other
			}
			b.addJob(at, width, shared)
			shared.right += int32(width * Size)
			strips, at = append(strips, (at+1)/stripWidth), at+width
		}
		j = past - 1
	}
	return strips
}

// columns has a bit for each column of tile j in which the band has an element.
func (b *band) columns(j int) mask {
	return b.Into.mask(b.i, j).transposed().rows((1<<b.height - 1) << b.top)
}

// continues reports whether a tile can share its terms with those from first on.
func (b *band) continues(first, j int) bool {
	follows := func(m Matrix, i int) bool {
		before := m.place(i, j-1)
		return before == absent && m.place(i, j) == absent || before != absent && m.place(i, j) == before+Size
	}
	if b.columns(j) == 0 || !b.OnlyTurned && !follows(b.Into, b.i) || !follows(b.Start, b.i) {
		return false
	}
	if t := b.Turned; j > first+1 && t.place(j, b.i)-t.place(j-1, b.i) != t.place(first+1, b.i)-t.place(first, b.i) {
		return false
	}
	for _, f := range b.factors {
		at := f.k*f.Right.stride + j
		before, now := f.Right.masks[at-1], f.Right.masks[at]
		if before != now && before.rows(0xf)&f.rows != now.rows(0xf)&f.rows {
			return false
		}
		if f.Right.places[at] != f.Right.places[at-1]+Size && now.rows(0xf)&f.rows != 0 {
			return false
		}
	}
	return true
}

// addTerms returns a job that has only its terms.
func (b *band) addTerms(j, past int) job {
	first := len(b.terms)
	for _, f := range b.factors {
		left, right := f.Left.place(f.k, b.i), f.Right.place(f.k, j)
		for row, rows := int32(0), f.rows&f.Right.mask(f.k, j).rows(0xf); rows != 0; row, rows = row+1, rows>>1 {
			if rows&1 != 0 {
				b.terms = append(b.terms, term{left + row*Side + int32(b.top), right + row*Side})
				b.lefts, b.rights = max(b.lefts, left+Size), max(b.rights, right+int32((past-j)*Size))
			}
		}
	}
	terms := b.terms[first:]
	if len(terms) == 0 {
		return job{}
	}
	// In a dense or a banded matrix most lists are the one before, moved. Sharing them keeps them in the cache.
	origin := terms[0]
	for n, t := range terms {
		terms[n] = term{t.left - origin.left, t.right - origin.right}
	}
	if slices.Equal(terms, b.terms[b.lastList:first]) {
		b.terms = b.terms[:first]
	} else {
		b.lastList = first
	}
	return job{first: int32(b.lastList), end: int32(len(b.terms)), left: origin.left, right: origin.right}
}

func (b *band) addJob(j, width int, added job) {
	last := j + width - 1
	added.into, added.turned, added.width = absent, absent, int32(width)
	within := func(m Matrix, length *int32) int32 {
		if m.place(b.i, j) == absent {
			return absent
		}
		*length = max(*length, m.place(b.i, last)+Size)
		return m.place(b.i, j) + int32(b.top*Side)
	}
	if added.start = within(b.Start, &b.starts); !b.OnlyTurned {
		added.into = within(b.Into, &b.results)
	}
	if at := b.Turned.place(j, b.i); at != absent {
		added.turned, added.turnStep = at+int32(b.top), b.Turned.place(min(j+1, last), b.i)-at
		b.results = max(b.results, at+Size, b.Turned.place(last, b.i)+Size)
	}
	if !b.avx2 {
		if added.width *= 2; b.columns(last) < 1<<2 {
			added.width--
		}
	}
	b.jobs = append(b.jobs, added)
}
