// Package rowops multiplies sparse matrices with dense ones, and transposes
// dense ones, in AVX2 or in portable Go.
//
// A dense matrix is stored by rows, each padded to a multiple of four. The
// padding is computed along with the rest and may hold anything: it never
// reaches a real element. A product is planned once, from the sparsity, and
// then run with any values.
package rowops

// The assembly relies on these numbers and on the layouts of Term and job.
const (
	lanes = 4
	// widestJob is the number of columns whose sums fit in the vector registers.
	widestJob = 8 * lanes
)

// Pad rounds a length up to a whole number of vectors.
func Pad(n int) int { return (n + lanes - 1) / lanes * lanes }

// Term is one entry of a sparse matrix.
type Term struct{ value, source uint32 }

// NewTerm returns the entry that is kept at an index of the sparse matrix's
// values, and multiplies the row or element at an index of the dense operand.
func NewTerm(value, source int) Term { return Term{uint32(value), uint32(source)} }

// Row describes one row of a product: Width columns from index At of the
// result on are the sum of Terms.
type Row struct {
	At, Width int
	Terms     []Term
}

// Mode says what a product does with the result's old content.
type Mode bool

// The modes.
const (
	Set Mode = false
	Add Mode = true
)

// extents are the lengths that a plan needs of its operands. Checking them
// once makes the unchecked assembly safe.
type extents struct{ result, values, source int }

func (e *extents) cover(terms []Term, width int) {
	for _, t := range terms {
		e.values, e.source = max(e.values, int(t.value)+1), max(e.source, int(t.source)+width)
	}
}

// job is a stretch of a row: the sum of the terms from first to before end,
// over width columns that begin at column, goes to index at of the result.
type job struct{ at, column, width, first, end uint32 }

// Product is the plan for multiplying a sparse matrix with a dense one.
type Product struct {
	mode  Mode
	jobs  []job
	terms []Term
	needs extents
}

// NewProduct plans a product. It goes strip by strip, so that the part of the
// dense operand in use stays in the cache.
func NewProduct(mode Mode, rows []Row) Product {
	p := Product{mode: mode}
	var whole []job
	widest := 0
	for _, row := range rows {
		if width := Pad(row.Width); width > 0 && (mode == Set || len(row.Terms) > 0) {
			first := uint32(len(p.terms))
			p.terms = append(p.terms, row.Terms...)
			whole = append(whole, job{at: uint32(row.At), width: uint32(width), first: first, end: uint32(len(p.terms))})
			p.needs.cover(row.Terms, width)
			p.needs.result, widest = max(p.needs.result, row.At+width), max(widest, width)
		}
	}
	for column := uint32(0); column < uint32(widest); column += widestJob {
		for _, j := range whole {
			if column < j.width {
				p.jobs = append(p.jobs, job{j.at + column, column, min(j.width-column, widestJob), j.first, j.end})
			}
		}
	}
	return p
}

// Sparse is the plan for multiplying a sparse matrix with a vector.
type Sparse struct {
	ends  []uint32 // of each row's terms
	terms []Term
	needs extents
}

// NewSparse plans a product from the terms of each row.
func NewSparse(rows [][]Term) Sparse {
	s := Sparse{needs: extents{result: len(rows)}}
	for _, terms := range rows {
		s.terms = append(s.terms, terms...)
		s.ends = append(s.ends, uint32(len(s.terms)))
	}
	s.needs.cover(s.terms, 1)
	return s
}
