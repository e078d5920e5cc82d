package data

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime/cli/internal/table"
	"github.com/ocpc/ocpc/runtime/cli/internal/textfile"
	"github.com/ocpc/ocpc/runtime/internal/jsonio"
)

// Scenario is one row of a batch.
type Scenario struct {
	// ID is the row's id as JSON, or nil.
	ID json.RawMessage
	// Place names the file and the row.
	Place  string
	Values []Value
	// Err says why the row cannot be solved.
	Err error
}

// Scenarios reads a batch one row at a time.
type Scenarios struct {
	// Notes tell of what is skipped in every row.
	Notes []string

	catalog *Catalog
	lines   *textfile.Reader
	sheet   *sheet // nil for JSONL
	id      int    // the column, or -1
}

// OpenScenarios tells JSONL from CSV, and reads the header of the latter.
func (c *Catalog) OpenScenarios(lines *textfile.Reader, hints Hints) (*Scenarios, error) {
	s := &Scenarios{catalog: c, lines: lines, id: -1}
	first, err := s.peekContent()
	switch {
	case errors.Is(err, io.EOF):
		return s, nil
	case err != nil:
		return nil, err
	case first == "[" || first == "{" || strings.HasPrefix(strings.ReplaceAll(first, " ", ""), "[{"):
		return nil, fmt.Errorf("%s: a batch in JSON has one whole object on each line, with no array around them; jq -c converts to that",
			lines.Name)
	case s.isJSON(first):
		return s, nil
	}
	if s.sheet, err = c.openSheet(lines, c.isID, hints.Decimal); err != nil {
		return nil, err
	}
	s.sheet.Named = true
	if s.sheet.Sideways {
		return nil, fmt.Errorf("%s: a batch has the names in a header, and a scenario in each row below it", lines.Name)
	}
	if i := slices.IndexFunc(s.sheet.spare, func(i int) bool { return c.isID(s.sheet.Header.Cell(i)) }); i >= 0 {
		s.id = s.sheet.spare[i]
	}
	s.sheet.noteIgnored(s.id)
	s.Notes = s.sheet.notes
	return s, nil
}

// Skipped tells of the rows that were no scenarios. Call it once Next has ended.
func (s *Scenarios) Skipped() []string {
	if s.sheet == nil {
		return nil
	}
	return s.sheet.Notes()
}

// isJSON looks at the second line too, so that a bad first row spoils only itself.
func (s *Scenarios) isJSON(first string) bool {
	if strings.HasPrefix(first, "{") || slices.Contains([]string{".jsonl", ".ndjson", ".json"}, strings.ToLower(filepath.Ext(s.lines.Name))) {
		return true
	}
	second, _ := s.lines.Peek(1) // the next read meets any error again
	return strings.HasPrefix(second, `{"`)
}

func (c *Catalog) isID(name string) bool {
	return fold(name) == "id" && c.exact[name] == nil || c.mappedName(name) == "id"
}

// peekContent skips empty lines and returns the next one.
func (s *Scenarios) peekContent() (string, error) {
	for {
		line, err := s.lines.Peek(0)
		if line = strings.TrimSpace(line); err != nil || line != "" {
			return line, err
		}
		s.lines.Skip(1)
	}
}

// Next returns a function that gives the next scenario, or [io.EOF]. Any
// goroutine may call that function, so the reader is spared the rows' JSON.
func (s *Scenarios) Next() (func() Scenario, error) {
	if s.sheet != nil {
		row, err := s.sheet.Next()
		if err != nil {
			return nil, err
		}
		scenario := s.fromRow(row)
		return func() Scenario { return scenario }, nil
	}
	line, err := s.peekContent()
	if err != nil {
		return nil, err
	}
	number := s.lines.Number(0)
	s.lines.Skip(1)
	return func() Scenario { return s.catalog.fromJSON(line, fmt.Sprintf("%s: line %d", s.lines.Name, number)) }, nil
}

func (s *Scenarios) fromRow(row table.Row) Scenario {
	scenario := Scenario{Place: fmt.Sprintf("%s: row %d", s.lines.Name, row.Number), Err: row.Err}
	if s.id >= 0 && row.Cell(s.id) != "" {
		scenario.ID = jsonio.AppendString(nil, row.Cell(s.id))
	}
	for _, c := range s.sheet.columns {
		if scenario.Err != nil {
			break
		}
		var value Value
		value, scenario.Err = s.sheet.cellValue(c.target, row, c.index)
		scenario.Values = append(scenario.Values, value)
	}
	return scenario
}

// fromJSON reads on after a bad value, since the id may come last.
func (c *Catalog) fromJSON(line, place string) (scenario Scenario) {
	scenario.Place = place
	if !strings.HasPrefix(line, "{") {
		scenario.Err = fmt.Errorf(`%s: a row must be a JSON object, such as {"id": "a", "mass": 2}`, place)
		return scenario
	}
	var members jsonio.Members[json.RawMessage]
	_ = members.UnmarshalJSON([]byte(line)) // a broken row keeps its id, and the whole line is checked below
	for _, member := range members {
		if name := strings.TrimSpace(member.Name); c.isID(name) {
			scenario.ID = member.Value
		} else if scenario.Err == nil {
			scenario.Err = c.addJSON(&scenario, name, member.Value, place)
		}
	}
	if err := json.Unmarshal([]byte(line), new(json.RawMessage)); err != nil {
		scenario.Err = fmt.Errorf("%s: not valid JSON: %w", place, err)
	}
	return scenario
}

func (c *Catalog) addJSON(scenario *Scenario, name string, raw json.RawMessage, place string) error {
	t, err := c.find(name)
	if err != nil {
		return fmt.Errorf("%s: %w", place, err)
	}
	if slices.ContainsFunc(scenario.Values, func(v Value) bool { return v.target.overlaps(t) }) {
		return fmt.Errorf("%s: %s is given twice", place, t.Name)
	}
	// JSON's numbers and arrays are among the spellings of --set, and a string may hold any other.
	text := string(raw)
	switch raw[0] {
	case '"':
		_ = json.Unmarshal(raw, &text) // the decoder has checked it
	case '{':
		return fmt.Errorf("%s: %s must be a number or an array, not an object", place, t.Name)
	}
	value, err := t.parse(strings.ReplaceAll(text, `"`, ""), place+" ("+t.Name+")")
	scenario.Values = append(scenario.Values, value)
	return err
}
