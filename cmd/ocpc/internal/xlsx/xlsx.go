// Package xlsx turns the sheets of a workbook into CSV.
package xlsx

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// largestUnpacked bounds what a small archive may unfold to.
const largestUnpacked = 1 << 30

// Convert passes on each visible sheet that has cells, or only the one that is named. Rows keep their numbers.
func Convert(path, only string, each func(name string, csv []byte) error) error {
	file, err := excelize.OpenFile(path, excelize.Options{RawCellValue: true, UnzipSizeLimit: largestUnpacked})
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // only read
	names := file.GetSheetList()
	if only != "" && !slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, only) }) {
		return fmt.Errorf("it has no sheet %q, only %s", only, strings.Join(names, ", "))
	}
	properties, _ := file.GetWorkbookProps() // without them, dates count from 1900
	b := book{file, properties.Date1904 != nil && *properties.Date1904, map[int]bool{}}
	found := false
	for _, name := range names {
		if visible, _ := file.GetSheetVisible(name); !strings.EqualFold(name, only) && (only != "" || !visible) {
			continue
		}
		text, err := b.sheet(name)
		if err == nil && len(bytes.Trim(text, ",\n")) > 0 {
			found, err = true, each(name, text)
		}
		if err != nil {
			return err
		}
	}
	if !found {
		return errors.New("it is empty")
	}
	return nil
}

type book struct {
	*excelize.File
	from1904 bool
	// timeStyles remembers which styles show a number as a date or a time.
	timeStyles map[int]bool
}

func (b book) sheet(name string) ([]byte, error) {
	rows, err := b.GetRows(name)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	writer := csv.NewWriter(&text)
	for r, row := range rows {
		for c := range row {
			address, _ := excelize.CoordinatesToCellName(c+1, r+1) // it was read from there
			row[c] = b.cell(name, address, row[c])
		}
		// The last, empty cell shows a reader the delimiter even in a single column.
		_ = writer.Write(append(row, "")) // memory does not fail
	}
	writer.Flush()
	return text.Bytes(), nil
}

// cell gives a number in full, however few digits the sheet shows.
func (b book) cell(sheet, address, raw string) string {
	if formula, _ := b.GetCellFormula(sheet, address); raw == "" && formula != "" {
		raw, _ = b.CalcCellValue(sheet, address, excelize.Options{RawCellValue: true}) // a failure leaves it empty, which is refused
	}
	days, err := strconv.ParseFloat(raw, 64)
	if style, _ := b.GetCellStyle(sheet, address); err != nil || !b.showsTime(style) || days < 0 || days > 1e6 {
		return strings.ReplaceAll(raw, "\n", " ")
	}
	origin := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if b.from1904 {
		origin = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	whole, part := math.Modf(days)
	t := origin.AddDate(0, 0, int(whole)).Add(time.Duration(part * 24 * float64(time.Hour)).Round(time.Millisecond))
	const firstDate = 366 // below that it is a time of day, or a duration
	switch {
	case days < firstDate:
		return t.Format("15:04:05.999")
	case part == 0:
		return t.Format(time.DateOnly)
	}
	return t.Format("2006-01-02 15:04:05.999")
}

var literals = regexp.MustCompile(`"[^"]*"|\\.|\[[^\]hms][^\]]*\]|(?i:general)`)

func (b book) showsTime(id int) bool {
	shows, known := b.timeStyles[id]
	if known {
		return shows
	}
	if style, err := b.GetStyle(id); err == nil {
		n := style.NumFmt // the built-in formats are numbered in ECMA-376, part 1, 18.8.30
		shows = 14 <= n && n <= 22 || 45 <= n && n <= 47 ||
			style.CustomNumFmt != nil && strings.ContainsAny(literals.ReplaceAllString(*style.CustomNumFmt, ""), "ydhsYDHS")
		b.timeStyles[id] = shows
	}
	return shows
}
