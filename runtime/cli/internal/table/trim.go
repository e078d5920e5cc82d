package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// maxFooterRows is how many rows of text may follow a table.
const maxFooterRows = 50

var (
	// missing matches what stands for a value that is not there. Skipping that would move the other rows.
	missing = regexp.MustCompile(`(?i)^(#[a-z/0]+[!?]?|n/?[ae]|n\.a\.|nan|null|none|nil|missing|error|[-–—?.]+)$`)
	unit    = regexp.MustCompile(`^[\[(].*[\])]$|[/%°²³\p{Sc}]|` +
		`^([pnuµμmcdhkMGT]?(m|g|s|A|K|C|F|N|J|W|Wh|Ah|V|Pa|bar|Hz|Nm|[lL]|t|mol|Ohm|Ω)|h|hrs?|d|min|sec|rad|deg|degC|rpm|psi|ppm|ct|` +
		currencyCodes + `|UTC|(second|minute|hour|day)s?)$`)
	total   = regexp.MustCompile(`(?i)^(grand )?(totals?|totale|totaal|sum|summe|summa|somme|gesamt\w*)(:|$| )`)
	summary = regexp.MustCompile(`(?i)^(average|avg|mean|median|min|max|minimum|maximum|count|mittel\w*|durchschnitt|moyenne)[.:]?($| )`)
)

// isUnits reports whether the row below the header gives the columns' units.
func (r *Reader) isUnits(row Row) bool {
	return !slices.ContainsFunc(row.Cells, holdsValue) && slices.ContainsFunc(r.wanted, func(column int) bool {
		cell := strings.TrimPrefix(row.Cell(column), "1/")
		return unit.MatchString(cell) && !missing.MatchString(cell) && !unicode.IsDigit(rune(cell[0]))
	})
}

func holdsValue(cell string) bool {
	if LooksLikeValue(cell) || strings.EqualFold(strings.TrimLeft(cell, "+-"), "inf") {
		return true
	}
	_, isTime := ParseTimestamp(cell)
	return isTime
}

// label returns a row's first cell if that is words.
func label(row Row) string {
	for _, cell := range row.Cells {
		switch {
		case cell == "":
		case !strings.ContainsFunc(cell, unicode.IsLetter) || holdsValue(cell) || missing.MatchString(cell):
			return ""
		default:
			return cell
		}
	}
	return ""
}

// opensFooter reports whether a row is a total or a remark. Where rows have names
// of their own, it takes a plain total or a whole sentence.
func (r *Reader) opensFooter(row Row) bool {
	text := label(row)
	switch {
	case text == "" || r.Sideways || r.rows == 0:
		return false
	case total.MatchString(text):
		return !r.Named || total.FindString(text) == text
	case summary.MatchString(text) && !r.Named:
		return true
	case slices.ContainsFunc(r.wanted, func(column int) bool { return holdsValue(row.Cell(column)) }):
		return false
	}
	prose := len(strings.Fields(text)) > 2 || strings.ContainsAny(text, ":©#*")
	return prose && !unicode.IsDigit(rune(text[0])) || !r.Named && len(row.Cells) > 1 && !missing.MatchString(row.Cells[1]) ||
		!r.Named && r.width > 1 && len(row.Cells) == 1 && !unicode.IsDigit(rune(text[0]))
}

// skipFooter drops the rest of the file if that is all remarks and totals, and reports whether it was.
func (r *Reader) skipFooter(first Row) bool {
	if !r.opensFooter(first) {
		return false
	}
	lines := 0
	for range maxFooterRows {
		rec, err := split(r.lines, lines, r.delimiter)
		if err != nil {
			r.lines.Skip(lines)
			r.notes = append(r.notes, fmt.Sprintf("%s: row %d: the table ends above %q", r.Name(), first.Number, Printable(label(first))))
			return true
		}
		lines += rec.lines
		row := rec.row()
		if text := label(row); len(row.Cells) > 0 && (text == "" || r.Named && !r.opensFooter(row) && !summary.MatchString(text)) {
			break
		}
	}
	return false
}
