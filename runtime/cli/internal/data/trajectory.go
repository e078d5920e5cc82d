package data

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/cli/internal/table"
	"github.com/ocpc/ocpc/runtime/cli/internal/textfile"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// EndSuffix marks the column that has a control as each step ends.
const EndSuffix = " (end)"

// Unknowns looks up a model's states, controls and params by name, as a [Catalog] does its data.
type Unknowns struct {
	// catalog takes the params for data and the rest for series.
	catalog *Catalog
	data    *Catalog
}

// Unknowns returns those of the catalog's model. From then on --column may name them too.
func (c *Catalog) Unknowns() *Unknowns {
	if c.unknowns != nil {
		return c.unknowns
	}
	m := c.model
	seen := kernel.Model{Clock: m.Clock, Discrete: m.Discrete, Data: m.Params}
	variables := slices.Concat(m.States, m.Algebraics, m.Controls)
	for _, name := range scalarNames(m.Controls) {
		variables = append(variables, kernel.Variable{Name: name + EndSuffix})
	}
	for _, v := range variables {
		v.Offset = kernel.Scalars(seen.Series)
		seen.Series = append(seen.Series, v)
	}
	c.unknowns = &Unknowns{catalog: NewCatalog(&seen), data: c}
	c.unknowns.catalog.kind = "state, control or param"
	for _, v := range slices.Concat(m.Data, m.Series, m.Lets, m.WholeLets) {
		for _, name := range v.ScalarNames() {
			c.unknowns.catalog.others[name] = "not an unknown"
		}
	}
	return c.unknowns
}

func scalarNames(variables []kernel.Variable) (names []string) {
	for _, v := range variables {
		names = append(names, v.ScalarNames()...)
	}
	return names
}

// Table is a CSV file with some of a trajectory's columns.
type Table struct {
	sheet *sheet
	rows  []table.Row
	// times is nil without a time column.
	times *timeline
	// params are the columns that hold one number, and scalars those with one a row, which is NaN in an empty cell.
	params, scalars []runtime.Column
}

// ReadTable reads a file such as --csv writes, or any part of one. Its notes tell what it skipped.
func (u *Unknowns) ReadTable(lines *textfile.Reader, hints Hints) (t *Table, notes []string, err error) {
	c := u.catalog
	c.mappings = u.data.mappings
	s, err := c.openSheet(lines, c.isTimeHeading, hints.Decimal)
	if err != nil {
		return nil, nil, err
	} else if s.Sideways {
		return nil, nil, fmt.Errorf("%s: the names must head the columns, with a row for each time", s.Name())
	}
	t = &Table{sheet: s}
	if t.rows, err = s.Rest(); err != nil {
		return nil, nil, err
	} else if len(t.rows) == 0 {
		return nil, nil, fmt.Errorf("%s: there are no values below the header in row %d", s.Name(), s.Header.Number)
	}
	s.notes, s.repeats = append(s.notes, s.Notes()...), true
	var used []int
	if t.times, used, err = s.readTimes(t.rows, hints.TimeUnit); err != nil {
		return nil, nil, err
	} else if err := t.orderRows(); err != nil {
		return nil, nil, err
	}
	for _, column := range s.columns {
		if err := t.read(column); err != nil {
			return nil, nil, err
		}
	}
	for _, index := range s.spare {
		if c.others[withoutUnit(s.Header.Cell(index))] != "" {
			used = append(used, index)
		}
	}
	s.noteIgnored(used...)
	return t, s.notes, nil
}

// orderRows puts the earliest row first. Two rows may share a time, as they do where phases meet.
func (t *Table) orderRows() error {
	l := t.times
	if l == nil {
		return nil
	} else if len(l.at) < len(t.rows) {
		return t.sheet.Errorf(t.rows[len(l.at)], l.column, "%w", table.ErrEmpty)
	}
	if l.at[len(l.at)-1] < l.at[0] {
		slices.Reverse(l.at)
		slices.Reverse(t.rows)
		l.rows = t.rows
	}
	for i := 1; i < len(l.at); i++ {
		if l.at[i] < l.at[i-1] {
			return l.errorAt(i, "the time is out of order beside row %d", t.rows[i-1].Number)
		}
	}
	return nil
}

func (t *Table) read(c column) error {
	s := t.sheet
	if !c.target.series {
		rows := slices.DeleteFunc(slices.Clone(t.rows), func(row table.Row) bool { return row.Cell(c.index) == "" })
		if len(rows) == 0 {
			return nil
		}
		value, err := s.readColumn(c, rows, nil)
		t.params = append(t.params, value.columns()...)
		return err
	} else if len(c.target.Shape) > 0 && c.target.Size() > 1 {
		return s.Errorf(s.Header, c.index, "%s has %d elements; give each a column, such as %s", c.target.Name, c.target.Size(), c.target.ScalarNames()[0])
	}
	values := make([]float64, len(t.rows))
	for i, row := range t.rows {
		var err error
		if cell := row.Cell(c.index); cell == "" || strings.EqualFold(cell, "nan") {
			values[i] = math.NaN()
		} else if values[i], err = s.Number(row, c.index); err != nil {
			return err
		} else if math.IsInf(values[i], 0) {
			return s.Errorf(row, c.index, "the value must be finite")
		}
	}
	t.scalars = append(t.scalars, runtime.Column{Name: c.target.ScalarNames()[0], Values: values})
	return nil
}

// columns has a value's numbers by scalar.
func (v Value) columns() (columns []runtime.Column) {
	if v.target == nil {
		return nil
	}
	names := v.target.ScalarNames()
	for i, name := range names {
		column := runtime.Column{Name: name}
		for k := i; k < len(v.numbers); k += len(names) {
			column.Values = append(column.Values, v.numbers[k])
		}
		columns = append(columns, column)
	}
	return columns
}

// named returns the columns of some variables, each under its name with a suffix.
func named(columns []runtime.Column, variables []kernel.Variable, suffix string) (found []runtime.Column) {
	byName := map[string][]float64{}
	for _, c := range columns {
		byName[c.Name] = c.Values
	}
	for _, name := range scalarNames(variables) {
		if values := byName[name+suffix]; values != nil {
			found = append(found, runtime.Column{Name: name, Values: values})
		}
	}
	return found
}
