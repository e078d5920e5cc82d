// Package rowops multiplies sparse matrices with dense ones, and transposes
// dense ones, in AVX2 or in portable Go.
//
// A dense matrix is stored by rows, each padded to a multiple of four. The
// padding is computed along with the rest and may hold anything: it never
// reaches a real element. A product is planned once, from the sparsity, and
// then run with any values.
package rowops

import (
	"cmp"
	"slices"
)

// The assembly relies on these numbers and on the layouts of Term, job and span.
const (
	lanes = 4
	// widestJob and widestBlock are the numbers of columns whose sums fit in
	// the vector registers, for one row and for the rows of a block.
	widestJob, widestBlock = 8 * lanes, 3 * lanes
	blockRows              = 4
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
//
// A block is a job for four rows, stride apart, whose terms differ only in
// that each row takes the following values. It loads the dense operand once for all.
type job struct{ at, column, width, first, end, stride uint32 }

// Product is the plan for multiplying a sparse matrix with a dense one.
type Product struct {
	mode         Mode
	jobs, blocks []job
	terms        []Term
	needs        extents
}

// NewProduct plans a product.
func NewProduct(mode Mode, rows []Row) Product {
	p := Product{mode: mode}
	rows = slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return r.Width == 0 || mode == Add && len(r.Terms) == 0 })
	for _, row := range rows {
		p.needs.cover(row.Terms, Pad(row.Width))
		p.needs.result = max(p.needs.result, row.At+Pad(row.Width))
	}
	for len(rows) > 0 {
		row, first := rows[0], uint32(len(p.terms))
		p.terms = append(p.terms, row.Terms...)
		whole := job{at: uint32(row.At), width: uint32(Pad(row.Width)), first: first, end: uint32(len(p.terms))}
		if startsBlock(rows) {
			whole.stride = uint32(rows[1].At - row.At)
			p.blocks, rows = whole.split(p.blocks, widestBlock), rows[blockRows:]
		} else {
			p.jobs, rows = whole.split(p.jobs, widestJob), rows[1:]
		}
	}
	// Going strip by strip keeps the part of the dense operand that is in use in the cache.
	for _, jobs := range [][]job{p.jobs, p.blocks} {
		slices.SortStableFunc(jobs, func(a, b job) int { return cmp.Compare(a.column, b.column) })
	}
	return p
}

func startsBlock(rows []Row) bool {
	if len(rows) < blockRows || len(rows[0].Terms) == 0 || rows[1].At < rows[0].At {
		return false
	}
	first, stride := rows[0], rows[1].At-rows[0].At
	for i, row := range rows[:blockRows] {
		if row.At != first.At+i*stride || Pad(row.Width) != Pad(first.Width) || !shifted(first.Terms, row.Terms, NewTerm(i, 0)) {
			return false
		}
	}
	return true
}

func (t Term) plus(shift Term) Term { return Term{t.value + shift.value, t.source + shift.source} }

// shifted reports whether each term of b is that of a plus a shift.
func shifted(a, b []Term, shift Term) bool {
	return slices.EqualFunc(a, b, func(x, y Term) bool { return x.plus(shift) == y })
}

// split appends a job in strips. It leaves no single vector over, whose sums would wait for each other.
func (j job) split(jobs []job, widest uint32) []job {
	for column := uint32(0); column < j.width; {
		width := min(j.width-column, widest)
		if j.width-column == widest+lanes {
			width -= lanes
		}
		jobs = append(jobs, job{j.at + column, column, width, j.first, j.end, j.stride})
		column += width
	}
	return jobs
}
