package table

import (
	"regexp"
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
	// HasOffset is set if the distance from UTC is known. Otherwise Zone is the name of any zone.
	HasOffset bool
	Zone      string
}

// ParseTimestamp reads the spellings of ISO 8601, of databases and of spreadsheets. An interval stands for its start.
func ParseTimestamp(text string) (Timestamp, bool) {
	if !strings.ContainsAny(text, digits) {
		return Timestamp{}, false
	}
	text = strings.Join(strings.FieldsFunc(text, unicode.IsSpace), " ")
	if stamp, ok := parseInstant(text); ok && !twoClocks.MatchString(text) {
		return stamp, true
	}
	if hours := twoHours.FindStringSubmatch(text); hours != nil {
		return parseInstant(hours[1] + hours[2] + ":00")
	}
	for _, between := range dash.FindAllStringIndex(text, -1) {
		start, isStart := parseInstant(text[:between[0]])
		if _, isEnd := parseInstant(text[between[1]:]); isStart && isEnd {
			return start, true
		}
	}
	return Timestamp{}, false
}

var (
	dash = regexp.MustCompile(` ?(?:[-–—/]|to|bis) ?`)
	// twoHours is an interval such as "00 - 01", alone or after a date.
	twoHours = regexp.MustCompile(`^(.* )?([01]\d|2[0-3]) ?[-–] ?([01]\d|2[0-4])$`)
	// twoClocks would also read as a time with an offset from UTC, which a time without a date does not have.
	twoClocks = regexp.MustCompile(`^\d\d?:\d\d ?[-–]|:\d\d [-–] `)
	zoneName  = regexp.MustCompile(`(?: \(?([A-Z]{3,5}|[A-Z][a-z]+/[\w/-]+)\)?|\[([\w/-]+)\])$`)
)

// zoneHours has the zones whose summer and winter names may stand in one file. Only their differences matter.
var zoneHours = map[string]float64{
	"UTC": 0, "GMT": 0, "BST": 1, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3,
	"AST": -4, "ADT": -3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8,
	"ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
}

func parseInstant(text string) (Timestamp, bool) {
	zone := ""
	if name := zoneName.FindStringSubmatch(text); name != nil {
		text, zone = strings.TrimSuffix(text, name[0]), name[1]+name[2]
	}
	date, clock := cutClock(text)
	stamp := Timestamp{HasDate: date != "", HasClock: clock != "", HasOffset: strings.ContainsAny(clock, "+-Z")}
	sinceMidnight, ok := parseClock(clock)
	if !ok || date == "" && clock == "" {
		return stamp, false
	}
	if hours, known := zoneHours[zone]; known && !stamp.HasOffset {
		sinceMidnight, stamp.HasOffset = sinceMidnight-time.Duration(hours*float64(time.Hour)), true
	} else if !stamp.HasOffset {
		stamp.Zone = zone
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

// JoinTimestamp reads a date and a time of day, or an interval of the day, from a cell each.
func JoinTimestamp(date, clock string) (Timestamp, bool) {
	stamp, isDate := ParseTimestamp(date)
	within, isClock := ParseTimestamp(clock)
	for _, reading := range []*time.Time{&stamp.DayFirst, &stamp.MonthFirst} {
		if !reading.IsZero() {
			*reading = reading.Add(within.DayFirst.Sub(time.Unix(0, 0)))
		}
	}
	stamp.HasClock, stamp.HasOffset, stamp.Zone = true, within.HasOffset, within.Zone
	return stamp, isDate && isClock && !within.HasDate
}
