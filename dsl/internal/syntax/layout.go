package syntax

import (
	"strings"

	"github.com/ocpc/ocpc/dsl/internal/source"
)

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

// hang is the indent of a continued line that has nothing to line up with.
const hang = 4

// margin is where continued lines start inside a bracket: those that close it, and the others.
type margin struct{ closing, inner int }

// pen writes the lines of one entry.
type pen struct {
	lines   []line
	text    strings.Builder
	comment string
	// column is the width of text, and indent that of its leading space.
	column, indent int
	margins        []margin
}

func (e entry) lines() []line {
	p := &pen{margins: []margin{{inner: hang}}}
	next := 0 // in e.code, which lacks the semicolons at the end
	for i, t := range e.all {
		switch {
		case t.kind == kindNewline:
			p.endLine()
		case t.kind == kindComment && p.column == 0 && next > 0:
			p.comment = spaces(p.margin().inner) + t.text
		case t.kind == kindComment:
			p.comment = t.text
		case next < len(e.code):
			p.place(e.code[next])
			p.moveMargin(t, !e.all.at(i+1).isCode())
			next++
		}
	}
	p.endLine()
	return p.lines
}

func spaces(count int) string { return strings.Repeat(" ", min(count, widestAligned)) }

func (p *pen) margin() *margin { return &p.margins[len(p.margins)-1] }

func (p *pen) endLine() {
	p.lines = append(p.lines, line{p.text.String(), p.comment})
	p.text.Reset()
	p.comment, p.column = "", 0
}

func (p *pen) place(t token) {
	gap := ""
	switch {
	case p.column == 0 && len(p.lines) > 0:
		p.indent = p.margin().inner
		if t.closes() {
			p.indent = p.margin().closing
		}
		gap = spaces(p.indent)
	case t.spaced:
		gap = " "
	}
	p.text.WriteString(gap + t.text)
	p.column += len(gap) + source.Width(t.text)
}

// moveMargin makes a continued line start under the first operand in the open
// bracket, or else under the first after the keyword or the equals sign.
func (p *pen) moveMargin(t token, endsLine bool) {
	switch {
	case t.opens() && endsLine:
		p.margins = append(p.margins, margin{p.indent, p.indent + hang})
	case t.opens():
		p.margins = append(p.margins, margin{p.column - 1, p.column})
	case t.closes():
		p.margins = p.margins[:len(p.margins)-1]
	case len(p.lines) == 0 && len(p.margins) == 1 && !endsLine && (t.is("=") || t.is(statementWords...)):
		p.margin().inner = p.column + 1
	}
}
