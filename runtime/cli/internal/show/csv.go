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
// controls, which are empty at the last node, any algebraic variables and ends of controls, the params,
// and those of the added columns that are new. With fill, the last node has the values with which the last step ends.
func Trajectory(r *runtime.Report, added []runtime.Column, fill bool) []byte {
	columns := slices.Concat([]runtime.Column{{Name: r.Clock, Values: r.Time}}, r.States, r.Controls, r.Algebraics)
	for i := 0; fill && i < len(r.Controls); i++ {
		columns[1+len(r.States)+i] = withLastEnd(r, r.Controls[i])
	}
	for _, end := range r.ControlEnds {
		columns = append(columns, runtime.Column{Name: end.Name + " (end)", Values: end.Values})
	}
	isSingle, isThere := map[string]bool{}, map[string]bool{}
	for _, c := range slices.Concat(r.Params, r.WholeLets, r.Data) {
		isSingle[c.Name] = true
	}
	columns = slices.DeleteFunc(slices.Concat(columns, r.Params, added), func(c runtime.Column) bool {
		isRepeated := isThere[c.Name]
		isThere[c.Name] = true
		return isRepeated
	})
	for i, c := range columns {
		if count := len(c.Values); count > 0 && (fill || isSingle[c.Name]) {
			columns[i].Values = slices.Concat(c.Values, slices.Repeat(c.Values[count-1:], len(r.Time)-count))
		}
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
			if fill && cells[i] == "" && node < len(c.Values) {
				cells[i] = strconv.FormatFloat(c.Values[node], 'g', -1, 64) // NaN or Inf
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
