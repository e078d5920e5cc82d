package rowops

import "slices"

// span has the ends of a row's terms. First come its runs: terms that stand
// for four, with consecutive values and sources.
type span struct{ runs, singles uint32 }

// Sparse is the plan for multiplying a sparse matrix with a vector. It takes
// four entries at once where their values are consecutive, along a row or down a column.
type Sparse struct {
	spans []span
	terms []Term
	// columns has the runs down the columns. It takes the values as its dense operand.
	columns Product
	needs   extents
}

// NewSparse plans a product from the terms of each row.
func NewSparse(rows [][]Term) Sparse {
	s := Sparse{needs: extents{result: len(rows)}}
	rest := make([][]Term, len(rows))
	for i, terms := range rows {
		s.needs.cover(terms, 1)
		rest[i] = slices.Clone(terms)
	}
	var bands []Row
	for at := 0; at+lanes <= len(rows); at += lanes {
		terms := takeColumnRuns(rest[at:][:lanes])
		if last := len(bands) - 1; last >= 0 && shifted(bands[last].Terms, terms, NewTerm(0, bands[last].Width)) {
			bands[last].Width += lanes
		} else {
			bands = append(bands, Row{At: at, Width: lanes, Terms: terms})
		}
	}
	s.columns = NewProduct(Add, bands)
	for _, terms := range rest {
		s.addRow(terms)
	}
	return s
}

// takeColumnRuns removes the runs down four rows, and returns them with the roles of value and source swapped.
func takeColumnRuns(rows [][]Term) (runs []Term) {
	for _, first := range slices.Clone(rows[0]) {
		var places [lanes]int
		for i, terms := range rows {
			places[i] = slices.Index(terms, first.plus(NewTerm(i, 0)))
		}
		if slices.Min(places[:]) < 0 {
			continue
		}
		for i, at := range places {
			rows[i] = slices.Delete(rows[i], at, at+1)
		}
		runs = append(runs, Term{first.source, first.value})
	}
	return runs
}

func (s *Sparse) addRow(terms []Term) {
	var singles []Term
	for len(terms) > 0 {
		if len(terms) >= lanes && shifted(terms[:lanes-1], terms[1:lanes], NewTerm(1, 1)) {
			s.terms, terms = append(s.terms, terms[0]), terms[lanes:]
		} else {
			singles, terms = append(singles, terms[0]), terms[1:]
		}
	}
	runs := uint32(len(s.terms))
	s.terms = append(s.terms, singles...)
	s.spans = append(s.spans, span{runs, uint32(len(s.terms))})
}
