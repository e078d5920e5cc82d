package dsl

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ocpc/ocpc/dsl/internal/source"
)

// Diagnostic is an error or a warning about one place in a model.
type Diagnostic struct {
	Path string
	// Line and Column count from 1, and columns count characters.
	Line, Column int
	Cause        string
	Fix          string // may be empty

	isWarning bool
	excerpt   string
}

// String returns the position and the cause, the source line with a caret,
// and the fix. It does not end in a newline.
func (d Diagnostic) String() string {
	severity := ""
	if d.isWarning {
		severity = "warning: "
	}
	text := fmt.Sprintf("%s:%d:%d: %s%s%s", printable(d.Path), d.Line, d.Column, severity, d.Cause, d.excerpt)
	if d.Fix != "" {
		text += indent + d.Fix
	}
	return text
}

const indent = "\n    "

// listing is the error for a model with mistakes.
type listing []Diagnostic

func (l listing) Error() string {
	var texts []string
	for _, d := range l {
		texts = append(texts, d.String())
	}
	if len(l) >= source.MaxFaults {
		texts = append(texts, fmt.Sprintf("%s: stopped after %d errors", printable(l[0].Path), len(l)))
	}
	return strings.Join(texts, "\n")
}

func describe(path string, text *source.Text, faults []*source.Fault, isWarning bool) []Diagnostic {
	var list []Diagnostic
	for _, f := range slices.SortedStableFunc(slices.Values(faults), func(a, b *source.Fault) int { return a.Start - b.Start }) {
		before, within, after := text.Split(f.Span)
		list = append(list, Diagnostic{
			Path: path, Line: text.Line(f), Column: utf8.RuneCountInString(before) + 1,
			Cause: printable(head(f.Cause, longestMessage)), Fix: printable(head(f.Fix, longestMessage)),
			isWarning: isWarning, excerpt: excerpt(before, within, after),
		})
	}
	return list
}

// How many characters are shown of a message, and of a line on either side of the caret.
const (
	longestMessage = 500
	longestContext = 80
)

// excerpt shows a line, or the part of a long one that matters, with the fault underlined.
func excerpt(before, within, after string) string {
	lead := []rune(strings.TrimLeftFunc(before, unicode.IsSpace))
	if len(lead) > longestContext {
		lead = append([]rune(ellipsis), lead[len(lead)-longestContext/2:]...)
	}
	before, rest := printable(string(lead)), printable(head(within+after, longestContext))
	line := strings.TrimRight(before+rest, " ")
	if line == "" {
		return ""
	}
	underline := max(min(source.Width(within), source.Width(rest))-1, 0)
	return indent + line + indent + strings.Repeat(" ", source.Width(before)) + "^" + strings.Repeat("~", underline)
}

const ellipsis = "..."

func head(text string, most int) string {
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most]) + ellipsis
	}
	return text
}

// printable keeps a file's text from steering the terminal or misplacing the caret.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r) || unicode.Is(unicode.Cf, r):
			return ' '
		case !unicode.IsGraphic(r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
