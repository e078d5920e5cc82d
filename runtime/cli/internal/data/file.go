package data

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ocpc/ocpc/runtime/cli/internal/table"
	"github.com/ocpc/ocpc/runtime/cli/internal/textfile"
)

// Hints settle what a CSV file leaves open. Their zero values leave it to the file.
type Hints struct {
	Decimal byte
	// TimeUnit is how long one unit of the model's time is.
	TimeUnit time.Duration
}

// ReadFile reads the CSV file of --data. Its notes tell what it skipped.
func (c *Catalog) ReadFile(lines *textfile.Reader, hints Hints) (values []Value, notes []string, err error) {
	s, err := c.openSheet(lines, c.isTimeHeading, hints.Decimal)
	if err != nil {
		return nil, nil, err
	}
	rows, err := s.Rest()
	s.notes = append(s.notes, s.Notes()...)
	switch {
	case err != nil:
		return nil, nil, err
	case s.Sideways:
		values, err = s.readSideways(rows)
	default:
		values, err = s.readColumns(rows, hints.TimeUnit)
	}
	return values, s.notes, err
}

func (s *sheet) readColumns(rows []table.Row, unit time.Duration) (values []Value, err error) {
	if len(rows) == 0 {
		return nil, fmt.Errorf("%s: there are no values below the header in row %d", s.Name(), s.Header.Number)
	}
	var times *timeline
	var timeColumns []int
	hasSeries := slices.ContainsFunc(s.columns, func(c column) bool { return c.target.series })
	if hasSeries {
		s.repeats = !slices.ContainsFunc(s.columns, func(c column) bool { return c.target.series && !s.catalog.isSampled(c.target) })
		if times, timeColumns, err = s.readTimes(rows, unit); err != nil {
			return nil, err
		}
	}
	for _, c := range s.columns {
		value, err := s.readColumn(c, filled(rows, c.index), times)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	s.noteIgnored(timeColumns...)
	if times == nil && hasSeries {
		s.noteHole(rows)
	}
	return values, nil
}

// noteHole tells of the one empty row in a lone column. It may be a missing
// value, and N + 1 values less one would still fit.
func (s *sheet) noteHole(rows []table.Row) {
	first := rows[0].Number
	if len(s.Header.Cells) > 1 || rows[len(rows)-1].Number-first != len(rows) {
		return
	}
	for i, row := range rows {
		if row.Number != first+i {
			s.notes = append(s.notes, fmt.Sprintf(
				"%s: row %d is empty and was skipped; if a value is missing there, the later ones are one step early", s.Name(), first+i))
			return
		}
	}
}

// filled returns the rows down to a column's last value, and at least one.
func filled(rows []table.Row, index int) []table.Row {
	for len(rows) > 1 && rows[len(rows)-1].Cell(index) == "" {
		rows = rows[:len(rows)-1]
	}
	return rows
}

func (s *sheet) readColumn(c column, rows []table.Row, times *timeline) (Value, error) {
	t, first := c.target, rows[0].Cell(c.index)
	repeated := !slices.ContainsFunc(rows, func(row table.Row) bool { return row.Cell(c.index) != first })
	_, notOneNumber := s.Number(rows[0], c.index)
	switch {
	case repeated && (strings.HasPrefix(first, "[") || t.Size() > 1 && notOneNumber != nil):
		return s.cellValue(t, rows[0], c.index)
	case t.series && len(t.Shape) > 0:
		return Value{}, s.Errorf(s.Header, c.index, "%s has %d elements; give each a column, such as %s", t.Name, t.Size(), t.ScalarNames()[0])
	case t.series && times != nil && len(rows) > len(times.at):
		return Value{}, s.Errorf(rows[len(times.at)], times.column, "%w", table.ErrEmpty)
	}
	numbers := make([]float64, len(rows))
	for i, row := range rows {
		var err error
		if row.Cell(c.index) == "" && times != nil && s.catalog.isSampled(t) && s.catalog.model.Grid.Series[t.Offset].Weight > 0 {
			numbers[i] = math.NaN() // no sample
		} else if numbers[i], err = s.Number(row, c.index); err != nil {
			return Value{}, err
		}
		if !t.series && t.Size() == 1 && numbers[i] != numbers[0] {
			return Value{}, s.Errorf(row, c.index, "%s is a single number, and row %d gives another; to solve once for each row, use --batch",
				t.Name, rows[0].Number)
		}
	}
	if !t.series && t.Size() == 1 {
		numbers = numbers[:1]
	}
	value, err := t.value(numbers, false, s.Place(rows[len(rows)-1], c.index))
	value.times = times
	return value, err
}

// readSideways reads rows that are each a name and its values.
func (s *sheet) readSideways(rows []table.Row) (values []Value, err error) {
	for _, row := range rows {
		t, err := s.meaning(row, 0)
		switch {
		case err != nil:
			return nil, err
		case t == nil:
			_, unknown := s.catalog.find(row.Cell(0))
			s.note(row, 0, fmt.Sprint("the row is ignored: ", unknown))
			continue
		case slices.ContainsFunc(values, func(v Value) bool { return v.target.overlaps(t) }):
			return nil, s.Errorf(row, 0, "an earlier row already gives %s", t.Name)
		}
		value, err := s.readRow(t, row)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

// readRow leaves alone the words after the last number, such as a unit or a remark.
func (s *sheet) readRow(t *target, row table.Row) (Value, error) {
	last := len(row.Cells) - 1
	for last > 1 && !table.LooksLikeValue(row.Cells[last]) {
		last--
	}
	if last <= 1 {
		return s.cellValue(t, row, 1)
	}
	numbers := make([]float64, last)
	for i := range numbers {
		var err error
		if numbers[i], err = s.Number(row, i+1); err != nil {
			return Value{}, err
		}
	}
	return t.value(numbers, len(t.Shape) > 0, s.Place(row, last))
}
