package show

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/jsonio"
)

// Trajectory returns a CSV file with a row a node: the time, the states, the
// controls, which are empty at the last node, any algebraic variables and ends of controls, and the params.
func Trajectory(r *runtime.Report) []byte {
	columns := slices.Concat([]runtime.Column{{Name: r.Clock, Values: r.Time}}, r.States, r.Controls, r.Algebraics)
	for _, end := range r.ControlEnds {
		columns = append(columns, runtime.Column{Name: end.Name + " (end)", Values: end.Values})
	}
	for _, p := range r.Params {
		columns = append(columns, runtime.Column{Name: p.Name, Values: slices.Repeat(p.Values, len(r.Time))})
	}
	var text bytes.Buffer
	table := csv.NewWriter(&text)
	cells := make([]string, len(columns))
	for i, c := range columns {
		cells[i] = TextCell(c.Name)
	}
	_ = table.Write(cells) // a bytes.Buffer cannot fail
	for node := range r.Time {
		for i, c := range columns {
			if cells[i] = ""; node < len(c.Values) {
				cells[i] = NumberCell(c.Values[node])
			}
		}
		_ = table.Write(cells)
	}
	table.Flush()
	return text.Bytes()
}

// NumberCell writes a number with all its digits, and nothing for one that is not finite.
func NumberCell(x float64) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return ""
	}
	return string(jsonio.AppendNumber(nil, x))
}

// TextCell puts an apostrophe before whatever a spreadsheet would take for a
// formula. That includes text after a semicolon, where some of them start a new cell.
func TextCell(text string) string {
	if _, err := strconv.ParseFloat(text, 64); err == nil && !strings.ContainsAny(text, "nNxX_") {
		return text
	}
	parts := strings.Split(strings.ReplaceAll(Plain(text), "\n", " "), ";")
	for i, part := range parts {
		bare := strings.TrimLeftFunc(part, func(r rune) bool { return unicode.IsSpace(r) || r == '"' })
		if strings.IndexAny(bare, "=+-@＝＋－＠") == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}
