package data

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
)

const (
	day  = 24 * time.Hour
	week = 7 * day
)

// plainUnits are those in which people write a model's time.
var plainUnits = []time.Duration{time.Microsecond, time.Millisecond, time.Second, time.Minute, time.Hour, day, week}

// marketSteps are the lengths of step that a model of one day or week usually has. Half
// an hour is not among them, since 48 steps are as often two days.
var marketSteps = []time.Duration{time.Minute, 5 * time.Minute, 10 * time.Minute, 15 * time.Minute, time.Hour, day}

// unitNamed returns the unit of time that a word such as "ms" or "Hours" names, or 0.
func unitNamed(word string) time.Duration {
	for i, names := range []string{
		"us µs μs usec microsecond", "ms msec millisecond", "s sec sek second sekunde", "min minute", "h hr hour std stunde", "d day tag", "wk week",
	} {
		word := strings.ToLower(strings.Trim(word, "[]() ."))
		if list := strings.Fields(names); slices.Contains(list, word) || len(word) > 2 && slices.Contains(list, word[:len(word)-1]) {
			return plainUnits[i]
		}
	}
	return 0
}

var lastWord = regexp.MustCompile(`^(.+?)(?: in | ?[/,] ?|[ _]| ?[(\[])(\pL+)[.)\]]*$`)

// cutTimeUnit splits a heading such as "Time [ms]", "time_s" or "t/min".
func cutTimeUnit(heading string) (name string, unit time.Duration) {
	if parts := lastWord.FindStringSubmatch(heading); parts != nil && unitNamed(parts[2]) > 0 {
		return strings.TrimSpace(parts[1]), unitNamed(parts[2])
	}
	return withoutUnit(heading), 0
}

// spell writes a round duration as --time-unit takes it.
func spell(unit time.Duration) string {
	switch {
	case unit%day == 0:
		return fmt.Sprintf("%dd", unit/day)
	case unit%time.Minute == 0:
		return strings.Replace(strings.TrimSuffix(unit.String(), "0s"), "h0m", "h", 1)
	}
	return unit.String()
}

// spanningUnits returns the units in which the last row holds over the end of the horizon, or stands at it. at is in seconds.
func spanningUnits(at []float64, g grid) (units []time.Duration) {
	if len(at) < 2 {
		return nil
	}
	span, lastGap := at[len(at)-1]-at[0], at[len(at)-1]-at[len(at)-2]
	for _, covered := range []float64{span + lastGap, span} {
		units = append(units, roundUnit(covered/g.length()))
	}
	return slices.DeleteFunc(units, func(unit time.Duration) bool { return unit == 0 })
}

// roundUnit returns the seconds as a duration if they are a whole number of a plain unit, and otherwise 0.
func roundUnit(seconds float64) time.Duration {
	for _, unit := range slices.Backward(plainUnits) {
		if count := seconds / unit.Seconds(); count < 100 && math.Abs(count/math.Round(count)-1) < 1e-6 {
			return unit * time.Duration(math.Round(count))
		}
	}
	return 0
}

// isLikely reports whether a unit may be taken on the evidence that the rows span the horizon in it.
func isLikely(unit time.Duration, g grid) bool {
	horizon := unit * time.Duration(g.steps())
	return !g.model.Discrete && slices.Contains(plainUnits, unit) ||
		g.step() == 1 && slices.Contains(marketSteps, unit) && (horizon == day || horizon == week)
}

// isCalendarUnit reports whether seconds are about a month, a quarter or a year.
func isCalendarUnit(seconds float64) bool {
	months := seconds / day.Seconds() / 30.44
	return slices.ContainsFunc([]float64{1, 3, 12}, func(n float64) bool { return math.Abs(months/n-1) < 0.05 })
}
