package data

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ocpc/ocpc/runtime/cli/internal/table"
)

// isTimeHeading knows the model's own name for time, and the usual ones.
func (c *Catalog) isTimeHeading(heading string) bool {
	name, _ := cutTimeUnit(heading)
	return c.isClock(heading) || c.meanings(heading) == nil && c.others[name] == "" &&
		slices.Contains([]string{fold(c.model.Clock), "t", "time", "timestamp", "datetime", "date/time"}, fold(name))
}

// isClock reports whether a heading is the model's name for time, or was given for it.
func (c *Catalog) isClock(heading string) bool {
	if c.isMapped(c.model.Clock) {
		return c.mappedName(heading) == c.model.Clock
	}
	name, _ := cutTimeUnit(heading)
	return name == c.model.Clock && c.exact[heading] == nil
}

// countedIn is the unit that a heading such as "Hour" names, or 0.
func countedIn(heading string) time.Duration {
	return map[string]time.Duration{
		"second": time.Second, "minute": time.Minute, "hour": time.Hour, "day": day,
	}[strings.TrimSuffix(fold(withoutUnit(heading)), "s")]
}

// readTimes reads the time column, if there is one, and returns the columns that it took.
func (s *sheet) readTimes(rows []table.Row, unit time.Duration) (*timeline, []int, error) {
	index, named := s.findTimeColumn(rows[0])
	if index < 0 {
		return nil, nil, nil
	}
	columns := s.withDateOrClock(rows[0], index)
	model := s.catalog.model
	line := &timeline{
		sheet: s, rows: filled(rows, index), column: index, named: named, unit: unit,
		inModelTime: !model.Discrete || strings.EqualFold(withoutUnit(s.Header.Cell(index)), model.Clock) || s.catalog.isClock(s.Header.Cell(index)),
	}
	if _, line.written = cutTimeUnit(s.Header.Cell(index)); line.written == 0 {
		line.written = unitNamed(s.Units.Cell(index))
	}
	var err error
	if _, notNumber := s.Number(rows[0], index); notNumber == nil || !isTimestamp(rows[0].Cell(index)) {
		err = line.readNumbers()
	} else {
		err = line.readTimestamps(columns)
	}
	if err != nil && !named {
		return nil, nil, nil // it was only a guess that this column is the time
	}
	return line, columns, err
}

func isTimestamp(cell string) bool {
	_, ok := table.ParseTimestamp(cell)
	return ok
}

// findTimeColumn prefers the model's name for time, then a usual one, then any column of timestamps, then one of hours or the like.
func (s *sheet) findTimeColumn(first table.Row) (index int, named bool) {
	c := s.catalog
	for rank, fits := range []func(index int) bool{
		func(i int) bool { return c.isClock(s.Header.Cell(i)) },
		func(i int) bool { return c.isTimeHeading(s.Header.Cell(i)) },
		func(i int) bool { return strings.ContainsAny(first.Cell(i), ":-/. ") && isTimestamp(first.Cell(i)) },
		func(i int) bool { return countedIn(s.Header.Cell(i)) > 0 || isDateHeading(s.Header.Cell(i)) },
		func(i int) bool { _, unit := cutTimeUnit(s.Header.Cell(i)); return i == 0 && unit > 0 },
	} {
		if i := slices.IndexFunc(s.spare, fits); i >= 0 {
			return s.spare[i], rank < 2
		}
	}
	return -1, false
}

func isDateHeading(heading string) bool { return fold(heading) == "date" || fold(heading) == "datum" }

// withDateOrClock pairs a column of dates with one of times of day, the date first.
func (s *sheet) withDateOrClock(first table.Row, index int) []int {
	own, ok := table.ParseTimestamp(first.Cell(index))
	for _, other := range s.spare {
		switch stamp, isStamp := table.ParseTimestamp(first.Cell(other)); {
		case !ok || !isStamp:
		case !own.HasDate && !stamp.HasClock:
			return []int{other, index}
		case !own.HasClock && !stamp.HasDate:
			return []int{index, other}
		}
	}
	return []int{index}
}

func (l *timeline) readNumbers() error {
	l.at = make([]float64, len(l.rows))
	for i, row := range l.rows {
		var err error
		if l.at[i], err = l.sheet.Number(row, l.column); err != nil {
			return err
		}
		if math.IsInf(l.at[i], 0) {
			return l.errorAt(i, "a time must be finite")
		}
	}
	if unit := l.unitOfNumbers(); unit > 0 {
		l.stamped = true
		for i := range l.at {
			l.at[i] = l.at[i] * float64(unit/time.Millisecond) / 1000
		}
	}
	return l.checkOrder()
}

// unitOfNumbers is 0 for numbers in the model's own time. From September 2001
// on, Unix time has ten digits in seconds and thirteen in milliseconds.
func (l *timeline) unitOfNumbers() time.Duration {
	switch heading := l.sheet.Header.Cell(l.column); {
	case withoutUnit(heading) == l.sheet.catalog.model.Clock:
		return 0
	case l.at[0] >= 1e12:
		return time.Millisecond
	case l.at[0] >= 1e9:
		return time.Second
	default:
		return countedIn(heading)
	}
}

func (l *timeline) readTimestamps(columns []int) error {
	l.stamped = true
	stamps := make([]table.Timestamp, len(l.rows))
	for i, row := range l.rows {
		var parts []string
		for _, index := range columns {
			if row.Cell(index) == "" {
				return l.sheet.Errorf(row, index, "%w", table.ErrEmpty)
			}
			parts = append(parts, row.Cell(index))
		}
		var ok bool
		text := strings.Join(parts, " ")
		stamps[i], ok = table.ParseTimestamp(text)
		if len(parts) == 2 {
			stamps[i], ok = table.JoinTimestamp(parts[0], parts[1])
		}
		if !ok || stamps[i].HasDate != stamps[0].HasDate || stamps[i].Zone != stamps[0].Zone {
			return l.errorAt(i, "%q is not a timestamp like the first row's", table.Printable(text))
		}
	}
	dayFirst, dayChanges := seconds(stamps, func(s table.Timestamp) time.Time { return s.DayFirst })
	monthFirst, monthChanges := seconds(stamps, func(s table.Timestamp) time.Time { return s.MonthFirst })
	var settled bool
	if l.at, settled = chooseReading(dayFirst, monthFirst); !settled {
		i := slices.IndexFunc(stamps, func(s table.Timestamp) bool { return !s.DayFirst.Equal(s.MonthFirst) })
		return l.sheet.Errorf(l.rows[i], columns[0], "the dates do not show whether %q has the day or the month first; write them as in 2024-03-31",
			table.Printable(l.rows[i].Cell(columns[0])))
	}
	if slices.Equal(l.at, dayFirst) && dayChanges != nil {
		monthChanges = dayChanges
	}
	l.noteClockChanges(monthChanges)
	return l.checkOrder()
}

// seconds returns the times since the first under one reading, or nil if that is impossible, and the rows where the clocks changed.
func seconds(stamps []table.Timestamp, reading func(table.Timestamp) time.Time) (at []float64, changes []int) {
	at, first, midnights := make([]float64, len(stamps)), reading(stamps[0]), 0.0
	for i, stamp := range stamps {
		t := reading(stamp)
		if t.IsZero() {
			return nil, nil
		}
		at[i] = float64(t.Unix()-first.Unix()) + float64(t.Nanosecond()-first.Nanosecond())/1e9 + midnights*day.Seconds()
		if i > 0 && !stamp.HasDate && at[i] <= at[i-1]-day.Seconds()/2 {
			midnights++
			at[i] += day.Seconds()
		}
	}
	return at, followClockChanges(at, stamps, reading)
}

// chooseReading takes the only reading of the dates that is possible, in order or evenly spaced.
func chooseReading(a, b []float64) (at []float64, settled bool) {
	if slices.Equal(a, b) {
		return a, a != nil
	}
	for _, sound := range []func([]float64) bool{
		func(at []float64) bool { return at != nil },
		func(at []float64) bool { return firstOutOfOrder(at) < 0 },
		isEven,
	} {
		if sound(a) && !sound(b) {
			return a, true
		} else if sound(b) && !sound(a) {
			return b, true
		}
	}
	return nil, false
}

// firstOutOfOrder returns -1 if the times all rise or all fall.
func firstOutOfOrder(at []float64) int {
	falling := at[len(at)-1] < at[0] && at[1] < at[0]
	for i := 1; i < len(at); i++ {
		if at[i] == at[i-1] || at[i] < at[i-1] != falling {
			return i
		}
	}
	return -1
}

func (l *timeline) checkOrder() error {
	i := firstOutOfOrder(l.at)
	if l.sheet.repeats {
		return nil
	}
	if i < 0 {
		return nil
	}
	hint := ""
	if l.stamped && math.Abs(l.at[i]-l.at[i-1]) <= time.Hour.Seconds() {
		hint = "; if the clocks went back, add the offset from UTC, as in 02:00+01:00"
	}
	return l.errorAt(i, "the time repeats or is out of order after row %d%s", l.rows[i-1].Number, hint)
}
