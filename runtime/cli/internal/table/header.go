package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// maxTitleLines is how far down the header may stand.
const maxTitleLines = 200

// noDelimiter is that of a file with one column, where a comma is a decimal mark.
const noDelimiter = '\n'

// candidate is a record that might be the header.
type candidate struct {
	record
	at    int
	known []int // the columns with known headings
}

// findHeader takes the row with the most known headings above the first values.
func (r *Reader) findHeader(known func(string) bool) error {
	var fallback, best, sideways *candidate
	valuesSeen := false
	for at := range maxTitleLines {
		c, err := r.bestSplit(at, known)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		cells := c.row().Cells
		valuesSeen = valuesSeen || slices.ContainsFunc(cells, LooksLikeValue)
		if len(cells) > 0 && (fallback == nil || !valuesSeen) {
			fallback = c
		}
		if best != nil && r.hasValues(at, best) {
			break
		}
		switch {
		case len(c.known) == 0:
		case c.known[0] == 0 && LooksLikeValue(c.row().Cell(1)):
			if sideways == nil {
				sideways = c
			}
		case best == nil || len(c.known) >= len(best.known):
			best = c
		}
	}
	return r.chooseHeader(fallback, best, sideways)
}

func (r *Reader) chooseHeader(fallback, best, sideways *candidate) error {
	switch {
	case fallback == nil:
		return fmt.Errorf("%s is empty", r.Name())
	case best == nil && sideways != nil:
		r.Sideways, r.delimiter = true, sideways.delimiter
		r.lines.Skip(sideways.at)
		return nil
	case best == nil:
		best = fallback
	case sideways != nil && sideways.at < best.at:
		r.Stray = sideways.row()
	}
	r.Header, r.width, r.delimiter = best.row(), len(best.cells), best.delimiter
	r.lines.Skip(best.at + best.lines)
	return nil
}

// bestSplit splits a record by the delimiter that gives the most known headings,
// and among equals the most cells.
func (r *Reader) bestSplit(at int, known func(string) bool) (best *candidate, err error) {
	for _, delimiter := range []byte{noDelimiter, '\t', ';', ',', '|'} {
		rec, err := split(r.lines, at, delimiter)
		if err != nil {
			return nil, err
		}
		rec.cells = joinIndices(rec.cells)
		rec.cells[0] = strings.TrimLeft(rec.cells[0], "#% ") // as NumPy and MATLAB write a header
		c := &candidate{record: rec, at: at}
		for column, cell := range rec.cells {
			if known(cell) {
				c.known = append(c.known, column)
			}
		}
		if best == nil || len(c.known) > len(best.known) || len(c.known) == len(best.known) && len(c.cells) > len(best.cells) {
			best = c
		}
	}
	return best, nil
}

// joinIndices mends a heading such as A[1,2] that was written without quotes.
func joinIndices(cells []string) (joined []string) {
	for i := 0; i < len(cells); i++ {
		cell := cells[i]
		if strings.Index(cell, "[") > 0 && !strings.Contains(cell, "]") && i+1 < len(cells) &&
			strings.TrimLeft(cells[i+1], digits) == "]" {
			i++
			cell += "," + cells[i]
		}
		joined = append(joined, cell)
	}
	return joined
}

// hasValues reports whether a record has a value under one of a header's known headings.
func (r *Reader) hasValues(at int, header *candidate) bool {
	rec, err := split(r.lines, at, header.delimiter)
	if err != nil {
		return false
	}
	for _, column := range header.known {
		if LooksLikeValue(rec.row().Cell(column)) {
			return true
		}
	}
	return false
}

// LooksLikeValue reports whether a cell seems to be a number or a list, not words.
func LooksLikeValue(cell string) bool {
	cell, _ = cutCurrency(cell)
	return strings.ContainsAny(cell, digits) && strings.Trim(cell, digits+".,;eE+-−[] \u00a0\u202f'") == ""
}
