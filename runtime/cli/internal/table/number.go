package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

const digits = "0123456789"

// maxRowsAhead is how far to look for a number that shows the decimal mark.
const maxRowsAhead = 1000

// ErrEmpty is the fault of a cell that should hold a value.
var ErrEmpty = errors.New("the cell is empty")

// marks is what is known of a file's decimal mark.
type marks struct {
	given byte
	// point and comma are set by numbers that can only be read with that mark,
	// and grouped if one of them had the other mark between its thousands.
	point, comma, grouped bool
}

func (r *Reader) watchMarks(row Row) {
	if r.Sideways {
		for _, cell := range row.Cells[1:] {
			r.marks.watch(cell)
		}
	}
	for _, column := range r.wanted {
		r.marks.watch(row.Cell(column))
	}
}

func (m *marks) watch(cell string) {
	cell, _ = cutCurrency(cell)
	_, point := readAs(cell, '.')
	_, comma := readAs(cell, ',')
	if point != comma {
		m.point, m.comma = m.point || point, m.comma || comma
		m.grouped = m.grouped || point && strings.Contains(cell, ",") || comma && strings.Contains(cell, ".")
	}
}

// Number reads a cell.
func (r *Reader) Number(row Row, column int) (float64, error) {
	cell, symbol := cutCurrency(row.Cell(column))
	if earlier := r.symbols[column]; symbol != "" && !r.Sideways {
		if earlier != "" && earlier != symbol {
			return 0, r.Errorf(row, column, "this is in %s, and an earlier row is in %s", symbol, earlier)
		}
		r.symbols[column] = symbol
	}
	withPoint, point := readAs(cell, '.')
	withComma, comma := readAs(cell, ',')
	mark := r.marks.given
	switch {
	case cell == "":
		return 0, r.Errorf(row, column, "%w", ErrEmpty)
	case !point && !comma:
		return 0, r.Errorf(row, column, "%w", notANumber(cell))
	case mark == 0 && point && comma && withPoint != withComma:
		mark = r.settle(cell)
	case mark == 0 && point:
		mark = '.'
	case mark == 0:
		mark = ','
	}
	switch {
	case mark == '.' && point:
		return withPoint, nil
	case mark == ',' && comma:
		return withComma, nil
	case mark != 0:
		return 0, r.Errorf(row, column, "%q does not have the decimal mark that --decimal gives", Printable(cell))
	}
	return 0, r.Errorf(row, column, "%q is ambiguous: give --decimal point if it is %v, or --decimal comma if it is %v",
		cell, withPoint, withComma)
}

const currencyCodes = `EUR|USD|GBP|CHF|JPY|CNY|INR|AUD|CAD|NZD|SEK|NOK|DKK|PLN|CZK|kr\.?|zł`

var money = regexp.MustCompile(`^([-−+]?)(\p{Sc}|` + currencyCodes + `)[\s\p{Zs}]*([-−]?[\d.,].*)$|` +
	`^([-−+]?[\d.,].*?)[\s\p{Zs}]*((?:\p{Sc}|` + currencyCodes + `)(?:/\pL+)?)$`)

// cutCurrency splits an amount such as -$5 or 0,30 €/kWh into its number and its symbol.
func cutCurrency(cell string) (number, symbol string) {
	if strings.Trim(cell, digits+".,+-eE") == "" {
		return cell, ""
	}
	if parts := money.FindStringSubmatch(cell); parts != nil {
		return parts[1] + parts[3] + parts[4], parts[2] + parts[5]
	}
	return cell, ""
}

// settle returns the decimal mark of a number such as 1,234, or 0 if the file does not show it.
func (r *Reader) settle(cell string) byte {
	m, hasPoint := &r.marks, strings.Contains(cell, ".")
	pointIsUsual := hasPoint && r.delimiter != ';'
	for !m.point && !m.comma && (!hasPoint || r.delimiter != ',') && len(r.ahead) < maxRowsAhead {
		if r.readAhead() != nil {
			break // Next meets the error again
		}
	}
	switch {
	case m.point && !m.comma && (hasPoint || m.grouped):
		return '.'
	case m.comma && !m.point && (!hasPoint || m.grouped):
		return ','
	case pointIsUsual && (m.point || !m.comma):
		return '.'
	}
	return 0
}

// ParseNumber reads a number with a decimal point and nothing between its thousands.
func ParseNumber(text string) (float64, error) {
	if value, ok := readAs(text, '.'); ok && !strings.Contains(text, ",") {
		return value, nil
	}
	if _, ok := readAs(text, ','); ok {
		return 0, fmt.Errorf("%q is not a number; write it with a decimal point", Printable(text))
	}
	return 0, notANumber(text)
}

func notANumber(text string) error {
	if _, err := strconv.ParseFloat(text, 64); errors.Is(err, strconv.ErrRange) {
		return fmt.Errorf("%q is too large a number", Printable(text))
	}
	bare := strings.TrimFunc(text, func(r rune) bool { return !strings.ContainsRune(digits+"-−.,(", r) })
	_, point := readAs(bare, '.')
	if _, comma := readAs(bare, ','); (point || comma) && text[0] != '#' {
		return fmt.Errorf("%q is not a number; write it without a unit or symbol", Printable(text))
	}
	return fmt.Errorf("%q is not a number", Printable(text))
}

// readAs reads a number with a decimal mark. The other mark, a space or an
// apostrophe may stand between thousands.
func readAs(text string, mark byte) (float64, bool) {
	text = strings.ReplaceAll(strings.ReplaceAll(text, "−", "-"), "–", "-")
	unsigned := strings.TrimLeft(text, "+-")
	sign := text[:len(text)-len(unsigned)]
	if strings.EqualFold(unsigned, "inf") || strings.EqualFold(unsigned, "infinity") || unsigned == "∞" {
		value, err := strconv.ParseFloat(sign+"inf", 64)
		return value, err == nil
	}
	mantissa, exponent := unsigned, ""
	if at := strings.IndexAny(unsigned, "eE"); at >= 0 {
		mantissa, exponent = unsigned[:at], unsigned[at:]
	}
	whole, fraction, _ := strings.Cut(mantissa, string(rune(mark)))
	if !allDigits(whole) && exponent == "" {
		whole = ungroup(whole)
	}
	if !allDigits(whole) || !allDigits(fraction) || strings.Contains(exponent, "_") {
		return 0, false
	}
	value, err := strconv.ParseFloat(sign+whole+"."+fraction+exponent, 64)
	return value, err == nil && !math.IsInf(value, 0)
}

func allDigits(text string) bool { return strings.TrimLeft(text, digits) == "" }

// ungroup removes what stands between thousands, if they are well formed.
func ungroup(whole string) string {
	separator, _ := utf8.DecodeRuneInString(strings.TrimLeft(whole, digits))
	if !strings.ContainsRune(".,'’ \u00a0\u2009\u202f", separator) {
		return whole
	}
	groups := strings.Split(whole, string(separator))
	if lead := groups[0]; lead == "" || len(lead) > 3 || lead[0] == '0' {
		return whole
	}
	for _, group := range groups[1:] {
		if len(group) != 3 {
			return whole
		}
	}
	return strings.Join(groups, "")
}
