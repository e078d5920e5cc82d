package syntax

import (
	"strings"

	"github.com/ocpc/ocpc/dsl/internal/source"
)

// space decides where the canonical layout of a statement has spaces.
func (ts tokens) space() {
	// Sums are tight in indices, in ranges and in x(k+1). There is a flag for each open bracket.
	tight := []bool{false}
	for i := 1; i < len(ts); i++ {
		before, t := ts[i-1], ts[i]
		inner := &tight[len(tight)-1]
		switch {
		case before.opens():
			isIndex := before.is("[") && !ts.opensList(i-1)
			isNextStep := ts.at(i+1).is("+") && ts.at(i+2).is("1") && ts.at(i+3).is(")") && ts.at(i+4).is("=") && !ts[0].is(statementWords...)
			tight = append(tight, isIndex || isNextStep)
		case before.kind == kindKeyword:
			*inner = before.is("in")
		}
		ts[i].spaced = ts.spacedAt(i, tight[len(tight)-1])
		if t.closes() && len(tight) > 1 {
			tight = tight[:len(tight)-1]
		}
	}
}

func (ts tokens) spacedAt(i int, tight bool) bool {
	before, t := ts[i-1], ts[i]
	isSign := func(t token) bool { return t.is("+", "-") }
	switch {
	case before.kind == kindNumber && strings.HasSuffix(before.text, ".") && t.is("*", "/", "^", ".."),
		before.is("..") && strings.HasPrefix(t.text, "."):
		return true // the point would join the sign
	case before.opens(), t.closes(), t.is(",", ";", ":", "'"):
		return false
	case before.is("*", "/", "^", ".."), t.is("*", "/", "^", ".."):
		return false
	case isSign(before):
		return ts.at(i-2).endsOperand() && !tight
	case isSign(t) && before.endsOperand():
		return !tight
	}
	return !t.opens() || !before.endsOperand()
}

// Layout returns a file without faults in the canonical layout. Line breaks
// stay where the author put them.
func (f *File) Layout() string {
	var lines []line
	for _, e := range f.entries {
		lines = append(lines, e.lines()...)
	}
	var out strings.Builder
	for len(lines) > 0 {
		// Comments at the ends of neighbouring lines start in one column.
		count, column := 0, 0
		for count < len(lines) && lines[count].code != "" && lines[count].comment != "" {
			column = max(column, source.Width(lines[count].code))
			count++
		}
		count = max(count, 1)
		for _, l := range lines[:count] {
			out.WriteString(l.text(column))
		}
		lines = lines[count:]
	}
	return squeeze(out.String())
}

// squeeze leaves one empty line of several, and none at either end.
func squeeze(text string) string {
	var out strings.Builder
	gap := false
	for l := range strings.Lines(text) {
		if l == "\n" {
			gap = out.Len() > 0
			continue
		}
		if gap {
			out.WriteByte('\n')
		}
		out.WriteString(l)
		gap = false
	}
	return out.String()
}

type line struct{ code, comment string }

// widestAligned is the column past which nothing is lined up, so that a long line costs no other any space.
const widestAligned = 100

func (l line) text(commentColumn int) string {
	if l.code == "" || l.comment == "" {
		return l.code + l.comment + "\n"
	}
	return l.code + strings.Repeat(" ", max(min(commentColumn, widestAligned)-source.Width(l.code), 0)+2) + l.comment + "\n"
}

// lines lays out one entry. A continued line starts under the first operand
// in the open bracket, or else under the first after the keyword or equals sign.
func (e entry) lines() []line {
	const hang = 4
	var (
		lines   []line
		text    strings.Builder
		comment string
		column  int
		indents = []int{hang}
		next    int // in e.code
	)
	write := func(s string) {
		text.WriteString(s)
		column += source.Width(s)
	}
	indent := func() string { return strings.Repeat(" ", min(indents[len(indents)-1], widestAligned)) }
	lineIndent := 0
	for i, t := range e.all {
		switch {
		case t.kind == kindNewline:
			lines = append(lines, line{text.String(), comment})
			text.Reset()
			comment, column = "", 0
		case t.kind == kindComment && column == 0 && next > 0:
			comment = indent() + t.text
		case t.kind == kindComment:
			comment = t.text
		case next < len(e.code):
			t = e.code[next]
			if column == 0 && next > 0 {
				write(indent())
				lineIndent = column
			} else if t.spaced {
				write(" ")
			}
			write(t.text)
			endsLine := !e.all.at(i + 1).isCode()
			switch {
			case t.opens() && endsLine:
				indents = append(indents, lineIndent+hang)
			case t.opens():
				indents = append(indents, column)
			case t.closes():
				indents = indents[:len(indents)-1]
			case len(lines) == 0 && len(indents) == 1 && !endsLine && (t.is("=") || t.is(statementWords...)):
				indents[0] = column + 1
			}
			next++
		}
	}
	return append(lines, line{text.String(), comment})
}
