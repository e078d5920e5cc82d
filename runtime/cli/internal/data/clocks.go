package data

import (
	"fmt"
	"math"
	"time"

	"github.com/ocpc/ocpc/runtime/cli/internal/table"
)

// followClockChanges mends local times that repeat or skip an hour. That must
// happen in the night of a change, between rows that are otherwise evenly spaced.
// It returns the rows at which it did.
func followClockChanges(at []float64, stamps []table.Timestamp, reading func(table.Timestamp) time.Time) (rows []int) {
	const hour = 3600
	if len(at) < 4 {
		return nil
	}
	direction := math.Copysign(1, at[len(at)-1]-at[0])
	for i := 1; i < len(at); i++ {
		neighbour := i - 1
		if i == 1 {
			neighbour = 2
		}
		usual, gap := direction*(at[neighbour]-at[neighbour-1]), direction*(at[i]-at[i-1])
		jump, night := gap-usual, reading(stamps[i])
		if stamps[i].HasOffset || !stamps[i].HasDate || usual <= 0 || usual > hour || math.Abs(jump) != hour || !clocksChange(night, jump > 0) {
			continue
		}
		for j := i; j < len(at); j++ {
			at[j] -= direction * jump
		}
		rows = append(rows, i)
	}
	return rows
}

// clocksChange knows the nights of Europe, North America, Australia and New Zealand.
func clocksChange(t time.Time, forwards bool) bool {
	if t.Weekday() != time.Sunday || t.Hour() > 4 {
		return false
	}
	month, week, last := t.Month(), (t.Day()-1)/7+1, t.AddDate(0, 0, 7).Month() != t.Month()
	if forwards {
		return month == time.March && (last || week == 2) || month == time.September && last || month == time.October && week == 1
	}
	return month == time.October && last || (month == time.November || month == time.April) && week == 1
}

func (l *timeline) noteClockChanges(rows []int) {
	for _, i := range rows {
		l.sheet.notes = append(l.sheet.notes, fmt.Sprintf("%s: row %d: took the jump of an hour as a change of the clocks", l.sheet.Name(), l.rows[i].Number))
	}
}
