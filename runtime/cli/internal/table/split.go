package table

import (
	"strings"
	"unicode"

	"github.com/ocpc/ocpc/runtime/cli/internal/textfile"
)

// maxCellLines limits a quoted cell, so that a stray quote spoils only its own row.
const maxCellLines = 50

// split reads the record that starts some lines ahead. It is not encoding/csv
// because the search for the header tries each delimiter on the same lines, and
// because the rows after a stray quote must still be read.
func split(lines *textfile.Reader, at int, delimiter byte) (record, error) {
	rest, err := lines.Peek(at)
	if err != nil {
		return record{}, err
	}
	rec := record{number: lines.Number(at), lines: 1, delimiter: delimiter}
	for more := true; more; {
		quoted := ""
		if inside, ok := strings.CutPrefix(strings.TrimLeft(rest, " "), `"`); ok {
			if quoted, rest, ok = rec.unquote(lines, at, inside); !ok {
				rec.cells, rec.lines, rec.unclosed = append(rec.cells, trim(inside)), 1, true
				break
			}
		}
		var plain string
		plain, rest, more = strings.Cut(rest, string(rune(delimiter)))
		rec.cells = append(rec.cells, trim(quoted+plain))
	}
	return rec, nil
}

// unquote reads up to the closing quote, through further lines if need be.
func (rec *record) unquote(lines *textfile.Reader, at int, text string) (cell, rest string, closed bool) {
	var content strings.Builder
	for first := rec.lines; ; {
		before, after, found := strings.Cut(text, `"`)
		content.WriteString(before)
		switch {
		case found && strings.HasPrefix(after, `"`):
			content.WriteByte('"')
			text = after[1:]
		case found:
			// A quote on a later line that does not end a cell opens one of that line's own.
			next := strings.TrimLeft(after, " ")
			return content.String(), after, rec.lines == first || next == "" || next[0] == rec.delimiter
		case rec.lines >= maxCellLines:
			return "", "", false
		default:
			line, err := lines.Peek(at + rec.lines)
			if err != nil {
				return "", "", false
			}
			content.WriteByte('\n')
			text = line
			rec.lines++
		}
	}
}

func trim(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r) })
}
