// Package table reads CSV files as people and spreadsheets write them. It finds
// the header, the delimiter and the decimal mark, and refuses what stays ambiguous.
package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ocpc/ocpc/runtime/cli/internal/textfile"
)

// Row is a record that is not empty.
type Row struct {
	// Number is that of its first line.
	Number int
	// Cells are trimmed, and the last one is not empty.
	Cells []string
	// Err says why the cells cannot be trusted.
	Err error
}

// Cell returns the text in a column, counted from 0.
func (row Row) Cell(column int) string {
	if column < len(row.Cells) {
		return row.Cells[column]
	}
	return ""
}

// Reader reads the rows below a header.
type Reader struct {
	Header Row
	// Sideways is set if there is no header, and each row is a name and its values.
	Sideways bool
	// Stray is the first row above the header that is a known name and a number, if any.
	Stray Row
	// Units is the row of units below the header, if there is one. It is known once a row has been read.
	Units Row
	// Named is for the caller to set if rows may begin with any words, as a batch's do.
	Named bool

	rows      int
	notes     []string
	symbols   map[int]string // the currency of each column that has one
	lines     *textfile.Reader
	delimiter byte
	// width counts the header's cells, with empty ones at its end.
	width  int
	wanted []int
	marks  marks
	ahead  []Row
}

// NewReader finds the header, by the headings that the caller knows. If there are none it
// takes the row above the first numbers. decimal is the decimal mark, or 0 to find that out.
func NewReader(lines *textfile.Reader, known func(heading string) bool, decimal byte) (*Reader, error) {
	r := &Reader{lines: lines, marks: marks{given: decimal}, symbols: map[int]string{}}
	if err := r.findHeader(known); err != nil {
		return nil, err
	}
	for column, heading := range r.Header.Cells {
		if known(heading) {
			r.wanted = append(r.wanted, column)
		}
	}
	return r, nil
}

// Notes tell of the rows that were skipped since the last call.
func (r *Reader) Notes() []string {
	notes := r.notes
	r.notes = nil
	return notes
}

// Name is the file's.
func (r *Reader) Name() string { return r.lines.Name }

// Next returns the next row, or [io.EOF]. An error ends the file; a fault of
// one row is in [Row.Err].
func (r *Reader) Next() (Row, error) {
	if len(r.ahead) == 0 {
		if err := r.readAhead(); err != nil {
			return Row{}, err
		}
	}
	row := r.ahead[0]
	r.ahead = r.ahead[1:]
	return row, nil
}

// Rest returns all the rows that remain, or the first fault among them.
func (r *Reader) Rest() (rows []Row, err error) {
	for {
		switch row, err := r.Next(); {
		case errors.Is(err, io.EOF):
			return rows, nil
		case err != nil:
			return nil, err
		case row.Err != nil:
			return nil, row.Err
		default:
			rows = append(rows, row)
		}
	}
}

func (r *Reader) readAhead() error {
	for {
		rec, err := split(r.lines, 0, r.delimiter)
		if err != nil {
			return err
		}
		row := rec.row()
		r.lines.Skip(rec.lines)
		switch {
		case r.skipFooter(row):
			continue
		case r.rows == 0 && r.Units.Cells == nil && !r.Sideways && r.isUnits(row):
			r.Units = row
			r.notes = append(r.notes, fmt.Sprintf("%s: row %d is taken as the columns' units", r.Name(), row.Number))
			continue
		case rec.unclosed:
			row.Err = r.Errorf(row, len(rec.cells)-1, `the opening " is never closed`)
		case len(row.Cells) == 0:
			continue
		case len(row.Cells) > r.width && !r.Sideways:
			row.Err = r.tooWide(row)
		default:
			r.watchMarks(row)
		}
		r.ahead, r.rows = append(r.ahead, row), r.rows+1
		return nil
	}
}

func (r *Reader) tooWide(row Row) error {
	hint := ""
	if r.delimiter == ',' {
		hint = "; a decimal comma or a list needs quotes around its cell"
	}
	return r.Errorf(row, r.width, "the row has %d cells and the header has %d%s", len(row.Cells), r.width, hint)
}

// Place names a cell: the file, the row and the column, with its heading.
func (r *Reader) Place(row Row, column int) string {
	heading := r.Header.Cell(column)
	if r.Sideways {
		heading = row.Cell(0)
	}
	place := fmt.Sprintf("%s: row %d, column %d", r.Name(), row.Number, column+1)
	if heading == "" {
		return place
	}
	return place + " (" + Printable(heading) + ")"
}

// Errorf returns an error that begins with the place of a cell.
func (r *Reader) Errorf(row Row, column int, format string, args ...any) error {
	return fmt.Errorf("%s: %w", r.Place(row, column), fmt.Errorf(format, args...))
}

// Printable shortens text from a file and disarms its control characters, for a message.
func Printable(text string) string {
	const most = 40
	if utf8.RuneCountInString(text) > most {
		text = string([]rune(text)[:most]) + "..."
	}
	if strings.ContainsFunc(text, unicode.IsControl) {
		return strings.Trim(strconv.Quote(text), `"`)
	}
	return text
}

// record is a row as it was split, with its empty cells.
type record struct {
	number, lines int
	delimiter     byte
	cells         []string
	unclosed      bool
}

func (rec record) row() Row {
	cells := rec.cells
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return Row{Number: rec.number, Cells: slices.Clip(cells)}
}
