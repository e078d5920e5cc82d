package data

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime/cli/internal/table"
	"github.com/ocpc/ocpc/runtime/cli/internal/textfile"
	"github.com/ocpc/ocpc/runtime/spelling"
)

// sheet is a CSV file whose headings have been matched with the model's data.
type sheet struct {
	*table.Reader
	catalog *Catalog
	columns []column
	// spare are the other columns that have headings.
	spare []int
	notes []string
	// repeats is set if rows may share a time and come in any order, as samples of a fit do.
	repeats bool
}

type column struct {
	index  int
	target *target
}

// openSheet finds the header. special picks the headings that mean something besides data.
func (c *Catalog) openSheet(lines *textfile.Reader, special func(heading string) bool, decimal byte) (*sheet, error) {
	reader, err := table.NewReader(lines, func(heading string) bool { return special(heading) || c.meanings(heading) != nil }, decimal)
	if err != nil {
		return nil, err
	}
	s := &sheet{Reader: reader, catalog: c}
	if reader.Sideways {
		return s, nil
	}
	for index, heading := range s.Header.Cells {
		if err := s.match(index, heading, special); err != nil {
			return nil, err
		}
	}
	if s.columns == nil {
		return nil, s.noData()
	}
	if s.Stray.Cells != nil {
		s.notes = append(s.notes, fmt.Sprintf("%s: row %d: %s is above the header, so it is taken as part of a title and skipped",
			s.Name(), s.Stray.Number, table.Printable(s.Stray.Cell(0))))
	}
	return s, nil
}

func (s *sheet) match(index int, heading string, special func(string) bool) error {
	t, err := s.meaning(s.Header, index)
	switch {
	case t != nil && (t.Name == heading || s.catalog.isMapped(t.Name)):
	case heading == "":
		return nil
	case special(heading) || t == nil && err == nil:
		s.spare = append(s.spare, index)
		return nil
	case err != nil:
		return err
	}
	if i := slices.IndexFunc(s.columns, func(c column) bool { return c.target.overlaps(t) }); i >= 0 {
		return s.Errorf(s.Header, index, "column %d already gives %s; remove or rename one of them",
			s.columns[i].index+1, s.columns[i].target.Name)
	}
	s.columns = append(s.columns, column{index, t})
	return nil
}

// meaning returns what the name in a cell stands for, or nil.
func (s *sheet) meaning(row table.Row, index int) (*target, error) {
	heading := row.Cell(index)
	s.catalog.markUsed(heading)
	switch targets := s.catalog.meanings(heading); len(targets) {
	case 0:
		if base, _, indexed := strings.Cut(heading, "["); indexed && s.catalog.exact[base] != nil {
			return nil, s.Errorf(row, index, "%w", s.catalog.exact[base].badIndex(heading))
		}
		return nil, nil
	case 1:
		return targets[0], nil
	default:
		return nil, s.Errorf(row, index, "this could be %s or %s; spell it as the model does", targets[0].Name, targets[1].Name)
	}
}

// NoDataError is that of a table with none of the model's names.
type NoDataError struct{ error }

func (s *sheet) noData() error {
	for _, index := range s.spare {
		if meant, ok := s.misspelt(s.Header.Cell(index)); ok {
			return NoDataError{s.Errorf(s.Header, index, "the model has no such %s; did you mean %s?", s.catalog.kind, meant)}
		}
	}
	return NoDataError{fmt.Errorf("%s: row %d: no column is named after %s; %s; --column NAME=HEADING says which column has one",
		s.Name(), s.Header.Number, s.catalog.anyKind(), s.catalog.listing())}
}

func (c *Catalog) anyKind() string {
	if c.kind == "data" {
		return c.kind
	}
	return "a " + c.kind
}

// misspelt returns data that no column gives and that a heading is close to.
func (s *sheet) misspelt(heading string) (string, bool) {
	missing := slices.DeleteFunc(slices.Clone(s.catalog.names), func(name string) bool {
		return slices.ContainsFunc(s.columns, func(c column) bool { return c.target.overlaps(s.catalog.exact[name]) })
	})
	return spelling.Likeliest(withoutUnit(heading), missing)
}

// noteIgnored tells of the spare columns other than those in use, since one may be misspelt.
func (s *sheet) noteIgnored(used ...int) {
	var ignored []string
	for _, index := range s.spare {
		if slices.Contains(used, index) {
			continue
		}
		if meant, ok := s.misspelt(s.Header.Cell(index)); ok {
			s.note(s.Header, index, "the model has no such "+s.catalog.kind+", so the column is ignored; did you mean "+meant+"?")
		} else {
			ignored = append(ignored, table.Printable(s.Header.Cell(index)))
		}
	}
	const most = 8
	if len(ignored) > most {
		ignored = append(ignored[:most], "...")
	}
	if ignored != nil {
		s.notes = append(s.notes, fmt.Sprintf("%s: ignored as not %s of the model: %s", s.Name(), s.catalog.anyKind(), strings.Join(ignored, ", ")))
	}
}

func (s *sheet) note(row table.Row, index int, text string) {
	s.notes = append(s.notes, s.Place(row, index)+": "+text)
}

// cellValue reads a cell that holds a target's whole value.
func (s *sheet) cellValue(t *target, row table.Row, index int) (Value, error) {
	cell, place := row.Cell(index), s.Place(row, index)
	if cell != "" && (t.Size() > 1 || strings.HasPrefix(cell, "[")) {
		return t.parse(cell, place)
	}
	number, err := s.Number(row, index)
	if err == nil {
		return t.value([]float64{number}, true, place)
	}
	if t.series && len(strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(" ,;", r) })) > 2 {
		return t.parse(cell, place)
	}
	return Value{}, err
}
