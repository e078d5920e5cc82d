package main

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// table is a Markdown table of a name and some numbers in each row.
type table struct {
	header []string
	rows   [][]string
}

func newTable(header ...string) *table { return &table{header: header} }

// add appends a row, which may be shorter than the header.
func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

// String lines the columns up, so that the text also reads well in a terminal.
func (t *table) String() string {
	widths, rule := make([]int, len(t.header)), make([]string, len(t.header))
	for _, row := range append([][]string{t.header}, t.rows...) {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for i, width := range widths {
		rule[i] = strings.Repeat("-", width-1) + ":"
	}
	rule[0] = strings.Repeat("-", widths[0])

	var text strings.Builder
	for _, row := range append([][]string{t.header, rule}, t.rows...) {
		for i, cell := range append(row, make([]string, len(widths)-len(row))...) {
			padding := strings.Repeat(" ", widths[i]-utf8.RuneCountInString(cell))
			if i == 0 {
				text.WriteString("| " + cell + padding + " |")
			} else {
				text.WriteString(" " + padding + cell + " |")
			}
		}
		text.WriteByte('\n')
	}
	return text.String()
}

// figure writes a positive number to three digits, or to the unit if it has more.
func figure(x float64) string {
	return strconv.FormatFloat(x, 'f', max(0, 2-int(math.Floor(math.Log10(x)))), 64)
}
