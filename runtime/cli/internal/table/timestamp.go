package table

import (
	"strings"
	"time"
	"unicode"
)

// Timestamp is a cell read as a date, a time of day or both.
type Timestamp struct {
	// DayFirst and MonthFirst are the readings of a date such as 01/02/2024, with
	// zero for one that is impossible. For other spellings they are equal.
	DayFirst, MonthFirst time.Time
	HasDate, HasClock    bool
}

// ParseTimestamp reads the spellings of ISO 8601, of databases and of spreadsheets.
func ParseTimestamp(text string) (Timestamp, bool) {
	date, clock := cutClock(strings.Join(strings.FieldsFunc(text, unicode.IsSpace), " "))
	stamp := Timestamp{HasDate: date != "", HasClock: clock != ""}
	sinceMidnight, ok := parseClock(clock)
	if !ok || date == "" && clock == "" {
		return stamp, false
	}
	stamp.DayFirst, stamp.MonthFirst = parseDate(date)
	for _, reading := range []*time.Time{&stamp.DayFirst, &stamp.MonthFirst} {
		if !reading.IsZero() {
			*reading = reading.Add(sinceMidnight)
		}
	}
	return stamp, !stamp.DayFirst.IsZero() || !stamp.MonthFirst.IsZero()
}

func cutClock(text string) (date, clock string) {
	toHour, _, found := strings.Cut(text, ":")
	if !found {
		return text, ""
	}
	date = strings.TrimRight(toHour, digits)
	return strings.TrimRight(date, "T ,_"), text[len(date):]
}

func parseDate(date string) (dayFirst, monthFirst time.Time) {
	if date == "" {
		anyDay := time.Unix(0, 0)
		return anyDay, anyDay
	}
	if plain := parseAny(date, "2006-1-2", "2006/1/2", "2006.1.2", "20060102", "2006-01", "2.1.2006", "2.1.06",
		"2 Jan 2006", "2-Jan-2006", "2-Jan-06", "2 January 2006", "Jan 2, 2006", "Jan 2 2006", "January 2, 2006",
		"Mon, 2 Jan 2006", "Monday, January 2, 2006"); !plain.IsZero() {
		return plain, plain
	}
	return parseAny(date, "2/1/2006", "2-1-2006", "2/1/06"), parseAny(date, "1/2/2006", "1-2-2006", "1/2/06")
}

// parseClock returns the time since midnight, in UTC if a zone is given.
func parseClock(clock string) (time.Duration, bool) {
	if clock == "" {
		return 0, true
	}
	clock = strings.ReplaceAll(strings.ToUpper(clock), " ", "")
	clock = strings.TrimSuffix(strings.TrimSuffix(clock, "UTC"), "GMT")
	var extra time.Duration
	if rest, ok := strings.CutPrefix(clock, "24:"); ok {
		clock, extra = "00:"+rest, 24*time.Hour
	}
	midnight := time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC)
	for _, zone := range []string{"", "Z07:00", "Z0700", "Z07"} {
		if t := parseAny(clock, "15:04"+zone, "15:04:05"+zone, "3:04PM"+zone, "3:04:05PM"+zone); !t.IsZero() {
			return t.Sub(midnight) + extra, true
		}
	}
	return 0, false
}

func parseAny(text string, layouts ...string) time.Time {
	for _, layout := range layouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t
		}
	}
	return time.Time{}
}
