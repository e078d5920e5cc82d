package codegen

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
)

// printer collects source text.
type printer struct{ bytes.Buffer }

func (p *printer) line(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

// comment writes the user's text as a comment. The space after each // keeps it from being a directive.
func (p *printer) comment(text string) {
	for line := range strings.Lines(text) {
		p.line("// %s", oneLine(line))
	}
}

// oneLine makes the user's text safe within a line comment.
func oneLine(text string) string {
	text = strings.TrimSpace(strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text))
	// gofmt would turn a line that starts so into a build constraint.
	if strings.HasPrefix(text, "+build") {
		return "(" + text + ")"
	}
	return text
}

// remark is a comment for the end of a line, or nothing.
func remark(note string) string {
	if note == "" {
		return ""
	}
	return " // " + oneLine(note)
}
