// Package source holds a model's text, and what is wrong with parts of it.
package source

import (
	"fmt"
	"slices"
	"strings"
)

// Span is the bytes of a [Text] from Start up to End.
type Span struct{ Start, End int }

// Where returns the span, so that whatever embeds one is [Located].
func (s Span) Where() Span { return s }

// To returns the span from the start of s to the end of last.
func (s Span) To(last Located) Span { return Span{s.Start, last.Where().End} }

// Located is anything with a place in the text.
type Located interface{ Where() Span }

// Text is a decoded file, whose lines end in "\n".
type Text struct {
	Content    string
	lineStarts []int
}

// newText indexes the lines of content.
func newText(content string) *Text {
	t := &Text{Content: content, lineStarts: []int{0}}
	for i := range len(content) {
		if content[i] == '\n' {
			t.lineStarts = append(t.lineStarts, i+1)
		}
	}
	return t
}

// Line is the number, from 1, of the line on which a span starts.
func (t *Text) Line(at Located) int {
	line, _ := slices.BinarySearch(t.lineStarts, at.Where().Start+1)
	return line
}

// Raw returns a span exactly as it was written.
func (t *Text) Raw(at Located) string { return t.Content[at.Where().Start:at.Where().End] }

// Split cuts the line on which a span starts into the parts before, in and after it.
func (t *Text) Split(s Span) (before, within, after string) {
	rest, _, _ := strings.Cut(t.Content[s.Start:], "\n")
	length := min(len(rest), s.End-s.Start)
	return t.Content[t.lineStarts[t.Line(s)-1]:s.Start], rest[:length], rest[length:]
}

// MaxFaults is how many errors are worth finding in one file.
const MaxFaults = 20

// Fault is a mistake, or a likely one, in a part of the text.
type Fault struct {
	Span
	Cause string
	Fix   string // may be empty
}

// Faultf returns a fault with a formatted cause.
func Faultf(at Located, format string, args ...any) *Fault {
	return &Fault{Span: at.Where(), Cause: fmt.Sprintf(format, args...)}
}

// Fixf sets the way to put a fault right, and returns the fault.
func (f *Fault) Fixf(format string, args ...any) *Fault {
	f.Fix = fmt.Sprintf(format, args...)
	return f
}
