package data

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ocpc/ocpc/runtime/cli/internal/show"
	"github.com/ocpc/ocpc/runtime/cli/internal/table"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// timeline is a file's time column.
type timeline struct {
	sheet  *sheet
	rows   []table.Row
	column int
	// at has each row's time, all rising or all falling. They are seconds if stamped.
	at      []float64
	stamped bool
	// unit is that of the model's time, and written that of the numbers, where they are known.
	unit, written time.Duration
	// named is set if the heading says that this is the time.
	named bool
	// inModelTime is unset where numbers may well be in another unit: under
	// "time", for a model that counts steps.
	inModelTime bool
}

func (l *timeline) errorAt(i int, format string, args ...any) error {
	return l.sheet.Errorf(l.rows[i], l.column, format, args...)
}

// grid has the nodes at which a model takes a series.
type grid struct {
	nodes []float64
	model *kernel.Model
}

func (g grid) steps() int          { return len(g.nodes) - 1 }
func (g grid) start() float64      { return g.nodes[0] }
func (g grid) end() float64        { return g.nodes[g.steps()] }
func (g grid) length() float64     { return g.end() - g.start() }
func (g grid) step() float64       { return g.length() / float64(g.steps()) }
func (g grid) at(node int) float64 { return g.nodes[node] }

// fits reports whether there is a row a node. A model without steps has no nodes of its own.
func (g grid) fits(rows int) bool {
	return g.model.Accuracy == 0 && (rows == g.steps() || rows == g.steps()+1)
}

// inOrder returns a series' rows at rising times of the model, and the index of the file's row that is first.
func (l *timeline) inOrder(v Value, g grid) (at, values []float64, earliest int, note string, err error) {
	at, values = slices.Clone(l.at), slices.Clone(v.numbers)
	if l.sheet.repeats {
		rows := make([]int, len(values))
		for i := range rows {
			rows[i] = i
		}
		slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(l.at[a], l.at[b]) })
		for i, row := range rows {
			at[i], values[i] = l.at[row], v.numbers[row]
		}
		at, earliest = at[:len(rows)], rows[0]
	} else if at[len(at)-1] < at[0] {
		if len(values) < len(at) {
			return nil, nil, 0, "", fmt.Errorf("%s: the series ends here, and the rows below have earlier times", v.origin)
		}
		slices.Reverse(at)
		slices.Reverse(values)
		earliest = len(at) - 1
	}
	note, err = l.toModelTime(at, g)
	return at, values, earliest, note, err
}

// samples returns a series' rows at their own times. If a sum runs over them, they need
// not cover the horizon, and an empty cell is no sample.
func (l *timeline) samples(v Value, g grid, summed bool) (at, values []float64, note string, err error) {
	if !summed && !g.model.FreeTime && !slices.ContainsFunc(v.numbers, math.IsNaN) {
		if _, _, err := l.hold(v, g); err != nil {
			return nil, nil, "", err
		}
	}
	if summed {
		g.model = &kernel.Model{Accuracy: 1, FreeTime: g.model.FreeTime} // that the rows number the nodes is then chance
	}
	all, numbers, _, note, err := l.inOrder(v, g)
	outside, slack := 0, 1e-8*g.length()
	for i, number := range numbers {
		if err != nil || math.IsNaN(number) {
			continue
		}
		if at, values = append(at, all[i]), append(values, number); all[i] < g.start()-slack || all[i] > g.end()+slack && !g.model.FreeTime {
			outside++
		}
	}
	switch {
	case err != nil || !summed:
	case outside == len(at):
		err = fmt.Errorf("%s: no sample lies on the horizon, from %s = %.6g to %.6g", v.origin, l.clock(), g.start(), g.end())
	case outside > 0:
		note = fmt.Sprintf("%s: %d of the samples of %s lie outside the horizon, and do not count", l.sheet.Name(), outside, v.target.Name)
	}
	return at, values, note, err
}

// roundedTimes is the part of a step by which a time that was rounded to a few digits may miss its node.
const roundedTimes = 0.02

// hold gives each node the value of the last row that is not after it.
func (l *timeline) hold(v Value, g grid) (byNode []float64, note string, err error) {
	at, values, earliest, note, err := l.inOrder(v, g)
	if err != nil {
		return nil, "", err
	}
	shortest, longest := gaps(at)
	slack := roundedTimes * min(g.step(), shortest)
	clock := l.sheet.catalog.model.Clock
	if at[0] > g.start()+slack {
		return nil, "", l.errorAt(earliest, "the times start at %s = %.6g, after the horizon does at %.6g%s",
			clock, at[0], g.start(), l.rowANodeHint(g))
	}
	until := at[len(at)-1] + longest
	if len(values) < len(at) {
		until = at[len(values)]
	}
	if last := at[len(values)-1]; last < g.at(g.steps()-1)-slack && until <= g.at(g.steps()-1)+slack {
		return nil, "", fmt.Errorf("%s: the series ends at %s = %.6g, and the horizon goes on to %.6g; add rows up to there%s",
			v.origin, clock, last, g.at(g.steps()), l.rowANodeHint(g))
	}
	byNode = make([]float64, g.steps()+1)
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
	if l.written > 0 && l.unit == 0 {
		return fmt.Sprintf(" (if %s is not in %s, say what it is in with --time-unit)", l.sheet.catalog.model.Clock, spell(l.written))
	}
	if !g.fits(len(l.at)) {
		return ""
	}
	return " (to take a row a node, remove the time column)"
}

// toModelTime rewrites rising times in the model's unit. Its note tells of any assumption.
func (l *timeline) toModelTime(at []float64, g grid) (note string, err error) {
	switch {
	case l.stamped:
		note, err = l.placeStamps(at, g)
	case l.written > 0 && (l.unit > 0 || !g.model.Discrete):
		note, err = l.convert(at, g)
	case l.areSerialDates(at, g):
		note, err = l.placeStamps(at, g)
		note = strings.TrimSuffix("took these numbers as a spreadsheet's dates; "+note, "; ")
	default:
		note = l.placeNumbers(at, g)
	}
	if note != "" {
		note = fmt.Sprintf("%s: column %d (%s): %s", l.sheet.Name(), l.column+1, table.Printable(l.sheet.Header.Cell(l.column)), note)
	}
	return note, err
}

func (l *timeline) clock() string { return l.sheet.catalog.model.Clock }

func (l *timeline) isRowANode(at []float64, g grid) bool {
	return g.fits(len(at)) && (isEven(at) || !l.named)
}

func (l *timeline) takeRowANode(at []float64, g grid) (note string) {
	for i := range at {
		at[i] = g.at(i)
	}
	return fmt.Sprintf("took a row a node, the earliest as %s = %.6g", l.clock(), g.start())
}

// placeNumbers places numbers that have no unit.
func (l *timeline) placeNumbers(at []float64, g grid) (note string) {
	rowANode := l.isRowANode(at, g)
	shortest, longest := gaps(at)
	switch {
	case rowANode && math.Abs(at[len(at)-1]-g.at(len(at)-1)) < g.step()/2:
		return ""
	case g.model.Discrete && at[0] == 1 && g.start() == 0 && shortest == 1 && longest == 1:
		for i := range at {
			at[i]--
		}
		return fmt.Sprintf("the rows count from 1, so the first is taken as %s = 0", l.clock())
	case !rowANode && l.inModelTime:
		return ""
	case !rowANode:
		return fmt.Sprintf("took these times as values of %s, which counts steps", l.clock())
	case l.inModelTime:
		return "there is a row for each node, but the times are not the nodes'; values are placed by their times" + l.rowANodeHint(g)
	}
	return l.takeRowANode(at, g)
}

// convert places numbers whose unit the file gives. With no --time-unit that is
// taken as the model's too, unless the rows would suit a longer one better.
func (l *timeline) convert(at []float64, g grid) (note string, err error) {
	seconds := make([]float64, len(at))
	for i := range at {
		seconds[i] = at[i] * l.written.Seconds()
	}
	if l.unit > 0 {
		for i := range at {
			at[i] = seconds[i] / l.unit.Seconds()
		}
		return "", nil
	}
	const fewRows = 8
	inside, _ := slices.BinarySearch(at, g.end())
	_, longest := gaps(seconds)
	for _, unit := range slices.Backward(plainUnits[slices.Index(plainUnits, l.written)+1:]) {
		covers := seconds[len(at)-1]+longest >= g.end()*unit.Seconds() && seconds[0] <= g.start()*unit.Seconds()
		if slices.Contains(spanningUnits(seconds, g), unit) || covers && (inside < fewRows || l.written < time.Second) {
			return "", l.errorAt(0, "the times are in %s, and the model's %s may be in %s; say which with --time-unit %[3]s or --time-unit %[1]s",
				spell(l.written), l.clock(), spell(unit))
		}
	}
	if note = l.placeNumbers(at, g); note == "" && at[len(at)-1] > g.end()+2*g.length() {
		note = fmt.Sprintf("took one unit of %s as %s too, so most rows are beyond the horizon; --time-unit changes that", l.clock(), spell(l.written))
	}
	return note, nil
}

// areSerialDates turns the days that spreadsheets count from 1900 into seconds, if the numbers can be nothing else.
func (l *timeline) areSerialDates(at []float64, g grid) bool {
	const year1970, year2100 = 25569, 73051
	if at[0] < year1970 || at[len(at)-1] > year2100 || at[0] <= g.end() {
		return false
	}
	minutes := make([]float64, len(at))
	whole := true
	for i, days := range at {
		minutes[i], whole = math.Round(days*24*60), whole && days == math.Round(days)
		if math.Abs(days*24*60-minutes[i]) > 0.1 { // four decimals of a day are within that
			return false
		}
	}
	if heading := fold(l.sheet.Header.Cell(l.column)); whole && !strings.Contains(heading, "dat") && !strings.Contains(heading, "stamp") {
		return false
	}
	for i := range at {
		at[i] = 60 * minutes[i]
	}
	return true
}

// placeStamps puts the earliest row at the horizon's start. It never stretches the rows to an odd unit on a guess.
func (l *timeline) placeStamps(at []float64, g grid) (note string, err error) {
	unit, first := l.unit, at[0]
	if unit == 0 && l.isRowANode(at, g) {
		if len(at) == 1 || g.model.Discrete || !isEven(at) {
			return l.takeRowANode(at, g), nil
		}
		if seconds := (at[len(at)-1] - first) / float64(len(at)-1) / g.step(); isLikely(roundUnit(seconds), g) || isCalendarUnit(seconds) {
			return l.takeRowANode(at, g), nil
		}
	}
	if unit == 0 {
		units := spanningUnits(at, g)
		likely := slices.IndexFunc(units, func(unit time.Duration) bool { return isLikely(unit, g) })
		if likely < 0 {
			return "", l.askForUnit(len(at), g, units)
		}
		unit = units[likely]
		note = fmt.Sprintf("took one unit of %s as %s, so that the rows span the horizon; --time-unit changes that", l.clock(), spell(unit))
	}
	for i := range at {
		at[i] = g.start() + (at[i]-first)/unit.Seconds()
	}
	return note, nil
}

func (l *timeline) askForUnit(rows int, g grid, spanning []time.Duration) error {
	suggestion := ""
	if len(spanning) > 0 && spanning[0] != time.Hour {
		suggestion = "; with --time-unit " + spell(spanning[0]) + " the rows would span the horizon"
	}
	return l.errorAt(0, "the timestamps (%s for %d steps) do not show how long one unit of %s is; say so, as in --time-unit 1h%s",
		show.CountOf(rows, "row"), g.steps(), l.clock(), suggestion)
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
