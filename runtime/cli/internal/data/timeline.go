package data

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ocpc/ocpc/runtime/cli/internal/show"
	"github.com/ocpc/ocpc/runtime/cli/internal/table"
)

const day = 24 * time.Hour

var roundUnits = [...]time.Duration{
	time.Second, time.Minute, 5 * time.Minute, 10 * time.Minute, 15 * time.Minute, 20 * time.Minute, 30 * time.Minute,
	time.Hour, 2 * time.Hour, 3 * time.Hour, 4 * time.Hour, 6 * time.Hour, day, 7 * day,
}

// timeline is a file's time column.
type timeline struct {
	sheet  *sheet
	rows   []table.Row
	column int
	// at has each row's time, all rising or all falling. They are seconds if stamped.
	at      []float64
	stamped bool
	unit    time.Duration
	// named is set if the heading says that this is the time.
	named bool
	// inModelTime is unset where numbers may well be in another unit: under
	// "time", for a model that counts steps.
	inModelTime bool
}

func (l *timeline) errorAt(i int, format string, args ...any) error {
	return l.sheet.Errorf(l.rows[i], l.column, format, args...)
}

// grid is a solver's nodes.
type grid struct {
	start, step float64
	steps       int
}

func (g grid) at(node int) float64 { return g.start + float64(node)*g.step }

// fits reports whether there is a row a node.
func (g grid) fits(rows int) bool { return rows == g.steps || rows == g.steps+1 }

// hold gives each node the value of the last row that is not after it.
func (l *timeline) hold(v Value, g grid) (byNode []float64, note string, err error) {
	at, values, earliest := slices.Clone(l.at), slices.Clone(v.numbers), 0
	if at[len(at)-1] < at[0] {
		if len(values) < len(at) {
			return nil, "", fmt.Errorf("%s: the series ends here, and the rows below have earlier times", v.origin)
		}
		slices.Reverse(at)
		slices.Reverse(values)
		earliest = len(at) - 1
	}
	if note, err = l.toModelTime(at, g); err != nil {
		return nil, "", err
	}
	// Times rounded to a few digits must still meet their nodes.
	shortest, longest := gaps(at)
	slack := 0.02 * min(g.step, shortest)
	clock := l.sheet.catalog.model.Clock
	if at[0] > g.start+slack {
		return nil, "", l.errorAt(earliest, "the times start at %s = %.6g, after the horizon does at %.6g%s",
			clock, at[0], g.start, l.rowANodeHint(g))
	}
	until := at[len(at)-1] + longest
	if len(values) < len(at) {
		until = at[len(values)]
	}
	if last := at[len(values)-1]; last < g.at(g.steps-1)-slack && until <= g.at(g.steps-1)+slack {
		return nil, "", fmt.Errorf("%s: the series ends at %s = %.6g, and the horizon goes on to %.6g; add rows up to there%s",
			v.origin, clock, last, g.at(g.steps), l.rowANodeHint(g))
	}
	byNode = make([]float64, g.steps+1)
	row := 0
	for node := range byNode {
		for row+1 < len(values) && at[row+1] <= g.at(node)+slack {
			row++
		}
		byNode[node] = values[row]
	}
	return byNode, note, nil
}

func (l *timeline) rowANodeHint(g grid) string {
	if !g.fits(len(l.at)) {
		return ""
	}
	return " (to take a row a node, remove the time column)"
}

// toModelTime rewrites rising times in the model's unit. Its note tells of any assumption.
func (l *timeline) toModelTime(at []float64, g grid) (note string, err error) {
	place := fmt.Sprintf("%s: column %d (%s)", l.sheet.Name(), l.column+1, table.Printable(l.sheet.Header.Cell(l.column)))
	clock, first := l.sheet.catalog.model.Clock, at[0]
	rowANode := g.fits(len(at)) && (isEven(at) || !l.named)
	onNodes := math.Abs(at[len(at)-1]-g.at(len(at)-1)) < g.step/2
	unit := l.unit
	switch {
	case !l.stamped && (rowANode && onNodes || !rowANode && l.inModelTime):
		return "", nil
	case !l.stamped && !rowANode:
		return fmt.Sprintf("%s: took these times as values of %s, which counts steps", place, clock), nil
	case !l.stamped && l.inModelTime:
		return fmt.Sprintf("%s: there is a row for each node, but the times are not the nodes'; values are placed by their times%s",
			place, l.rowANodeHint(g)), nil
	case rowANode && (unit == 0 || !l.stamped):
		for i := range at {
			at[i] = g.at(i)
		}
		return fmt.Sprintf("%s: took a row a node, the earliest as %s = %.6g", place, clock, g.start), nil
	case unit == 0:
		if unit, err = l.inferUnit(at, g); err != nil {
			return "", err
		}
		note = fmt.Sprintf("%s: took one unit of %s as %s, so that the rows span the horizon; --time-unit changes that",
			place, clock, spell(unit))
	}
	for i := range at {
		at[i] = g.start + (at[i]-first)/unit.Seconds()
	}
	return note, nil
}

// inferUnit accepts a unit in which the rows span the horizon exactly, if that
// is no accident: a second, minute, hour or day in continuous time, and any round
// step that makes a discrete horizon one day or week. Another the user must confirm.
func (l *timeline) inferUnit(at []float64, g grid) (time.Duration, error) {
	model, units := l.sheet.catalog.model, spanningUnits(at, g)
	for _, unit := range units {
		horizon := unit * time.Duration(g.steps)
		if model.Discrete && (horizon == day || horizon == 7*day) ||
			!model.Discrete && slices.Contains([]time.Duration{time.Second, time.Minute, time.Hour, day}, unit) {
			return unit, nil
		}
	}
	suggestion := "such as --time-unit 1h"
	if units != nil {
		suggestion = "and with --time-unit " + spell(units[0]) + " the rows would span the horizon"
	}
	return 0, l.errorAt(0, "the timestamps are not one a node (%s for %d steps); say how long one unit of %s is, %s",
		show.CountOf(len(at), "row"), g.steps, model.Clock, suggestion)
}

// spanningUnits returns the round units in which the last row holds over the end of the horizon, or stands at it.
func spanningUnits(at []float64, g grid) (units []time.Duration) {
	if len(at) < 2 {
		return nil
	}
	span, lastGap := at[len(at)-1]-at[0], at[len(at)-1]-at[len(at)-2]
	for _, covered := range []float64{span + lastGap, span} {
		for _, unit := range roundUnits {
			if math.Abs(covered/unit.Seconds()/(float64(g.steps)*g.step)-1) < 1e-9 {
				units = append(units, unit)
			}
		}
	}
	return units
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

// gaps returns the shortest and the longest time between two rows.
func gaps(at []float64) (shortest, longest float64) {
	shortest = math.Inf(1)
	for i := 1; i < len(at); i++ {
		gap := math.Abs(at[i] - at[i-1])
		shortest, longest = min(shortest, gap), max(longest, gap)
	}
	return shortest, longest
}

// isEven allows for the lengths of months.
func isEven(at []float64) bool {
	shortest, longest := gaps(at)
	return longest <= 1.125*shortest
}
