package data

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/ocpc/ocpc/runtime/cli/internal/table"
)

const listRule = "a list takes decimal points, and either commas or spaces between its values"

// Value is a name's new content.
type Value struct {
	target  *target
	numbers []float64
	// constant marks a series that has one number an element, for all nodes. Any other has its elements node by node.
	constant bool
	// times has the time of each number of a series, or is nil for a number a node.
	times *timeline
	// origin begins a message about the value.
	origin string
}

// ParseSet reads the argument of --set.
func (c *Catalog) ParseSet(assignment string) (Value, error) {
	name, text, _ := strings.Cut(assignment, "=")
	origin := "--set " + table.Printable(strings.TrimSpace(name))
	t, err := c.find(name)
	if err != nil {
		return Value{}, fmt.Errorf("%s: %w", origin, err)
	}
	return t.parse(text, origin)
}

// parse reads a number or a list: 1,2,3 or [1 2 3], and a matrix as [1,2;3,4] or [[1,2],[3,4]].
func (t *target) parse(text, origin string) (Value, error) {
	text = strings.TrimSpace(text)
	bracketed := strings.HasPrefix(text, "[")
	var rows [][]float64
	var err error
	if len(t.Shape) == 0 && !t.series && strings.Count(text, ",") == 1 && !bracketed {
		_, err = table.ParseNumber(text) // says to use a decimal point
	}
	if err == nil {
		rows, err = parseRows(text)
	}
	if err != nil {
		return Value{}, fmt.Errorf("%s: %w", origin, err)
	}
	if t.series && len(t.Shape) == 1 && len(rows) > 1 && !slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != t.Size() }) {
		return Value{target: t, numbers: slices.Concat(rows...), origin: origin}, nil
	}
	if len(t.Shape) == 2 && len(rows) > 1 && slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != t.Shape[1] }) {
		return Value{}, fmt.Errorf("%s: %s needs %d rows of %d values", origin, t.Name, t.Shape[0], t.Shape[1])
	}
	numbers := slices.Concat(rows...)
	if len(t.Shape) < 2 && len(rows) > 1 && len(numbers) > len(rows) {
		if t.series && len(t.Shape) == 1 {
			return Value{}, fmt.Errorf("%s: %s needs a list of %d values for each node", origin, t.Name, t.Size())
		}
		return Value{}, fmt.Errorf("%s: %q is ambiguous; %s", origin, table.Printable(text), listRule)
	}
	return t.value(numbers, len(t.Shape) > 0 || !bracketed && len(numbers) == 1, origin)
}

// value checks the count of numbers, except that of a series by nodes, which depends on the steps.
func (t *target) value(numbers []float64, constant bool, origin string) (Value, error) {
	switch {
	case len(numbers) == t.Size() || t.series && !constant:
		return Value{target: t, numbers: numbers, constant: constant, origin: origin}, nil
	case t.series:
		return Value{}, fmt.Errorf("%s: %s takes %d values, to hold at all times, not %d; give values by nodes for each element, as %s",
			origin, t.Name, t.Size(), len(numbers), t.ScalarNames()[0])
	case t.Size() == 1:
		return Value{}, fmt.Errorf("%s: %s is a single number, and has %d values here", origin, t.Name, len(numbers))
	}
	return Value{}, fmt.Errorf("%s: %s needs %d values, not %d", origin, t.Name, t.Size(), len(numbers))
}

func parseRows(text string) (rows [][]float64, err error) {
	if strings.Count(text, "[") != strings.Count(text, "]") {
		return nil, errors.New("the brackets do not match; put quotes around a list with spaces")
	}
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ';' || r == ']' }) {
		if before, inside, found := strings.Cut(line, "["); found && strings.Trim(before, ", \t\n") == "" {
			line = strings.TrimLeft(inside, "[ \t\n")
		}
		if strings.TrimSpace(line) == "" {
			continue
		}
		row, err := parseRow(line)
		if err != nil {
			return nil, err
		}
		rows = append(rows, row)
	}
	if rows == nil {
		return nil, errors.New("the value is missing")
	}
	return rows, nil
}

// parseRow takes commas or spaces between numbers but not both, which might be decimal commas.
func parseRow(line string) ([]float64, error) {
	words := strings.Split(line, ",")
	if len(words) == 1 {
		words = strings.Fields(line)
	}
	row := make([]float64, len(words))
	for i, word := range words {
		word = strings.TrimSpace(word)
		var err error
		switch {
		case word == "":
			return nil, fmt.Errorf("value %d is missing", i+1)
		case strings.ContainsFunc(word, unicode.IsSpace):
			return nil, fmt.Errorf("%q is not a number; %s", table.Printable(word), listRule)
		}
		if row[i], err = table.ParseNumber(word); err != nil {
			return nil, err
		}
	}
	return row, nil
}

// Overlaps reports whether two values set the same thing.
func (v Value) Overlaps(other Value) bool { return v.target.overlaps(other.target) }

// Name is that of what the value sets.
func (v Value) Name() string { return v.target.Name }
