package show

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/ocpc/ocpc/runtime"
)

// mostListed keeps a summary within a screen.
const mostListed = 12

// Summary returns a short account of a solve, for people.
func Summary(r *runtime.Report) string {
	rows := []string{
		"status\t" + string(r.Status) + prefixed(": ", Plain(r.Message)),
		"objective\t" + number(r.Objective),
		fmt.Sprintf("violation\t%.3g", r.Violation),
		fmt.Sprintf("method\t%s, %s on %s in %s", r.Method, CountOf(r.Iterations, "iteration"), CountOf(len(r.Time)-1, "step"), duration(r.Elapsed)),
	}
	if IsSimulation(r) {
		rows = append(rows[:1], simulationRows(r)...)
	}
	if r.Optima != nil {
		rows = append(rows, startsRow(r.Optima))
	}
	if relaxed := r.Relaxation; relaxed != nil {
		row := fmt.Sprintf("relaxed\t%s, a gap of %.2g%%", number(relaxed.Objective), 100*relaxed.Gap)
		if relaxed.Bound {
			row += "; that is a bound"
		}
		rows = append(rows, row)
	}
	if a := r.Accuracy; a != nil {
		rows = append(rows, accuracyRows(a, r.Clock)...)
		const worthTelling = 1e-3
		if a.ControlGain > worthTelling*math.Abs(r.Objective) && a.ControlGain > 1e-9 {
			rows = append(rows, fmt.Sprintf("\ta finer grid of controls would gain about %.2g; --accuracy 1e-5 finds one", a.ControlGain))
		}
	}
	text := aligned(rows)
	if !r.Status.Solved() && !StoppedEarly(r) && !IsSimulation(r) {
		return text
	}
	return text + prefixed("\n", aligned(paramRows(r))) + prefixed("\n", aligned(trajectoryRows(r))) + prefixed("\n", aligned(brokenRows(r)))
}

func startsRow(optima *runtime.Optima) string {
	const mostShown = 3
	if optima.Agreed == 0 {
		return fmt.Sprintf("starts\tnone of %d found an answer", optima.Starts)
	}
	var others []string
	for _, objective := range optima.Others[:min(len(optima.Others), mostShown)] {
		others = append(others, number(objective))
	}
	if more := len(optima.Others) - mostShown; more > 0 {
		others = append(others, fmt.Sprintf("and %d more", more))
	}
	return fmt.Sprintf("starts\t%d of %d agree", optima.Agreed, optima.Starts) + prefixed("; other local optima: ", strings.Join(others, ", "))
}

// StoppedEarly reports whether a solve was cut short at a point that may be of use.
func StoppedEarly(r *runtime.Report) bool {
	early := r.Status == runtime.Canceled || r.Status == runtime.TimeLimit || r.Status == runtime.IterationLimit ||
		r.Status == runtime.Inaccurate && r.Accuracy != nil
	return early && !math.IsNaN(r.Objective)
}

// roundingViolation is too small a violation to be worth a line.
const roundingViolation = 1e-9

func accuracyRows(a *runtime.Accuracy, clock string) []string {
	changes := fmt.Sprintf("accuracy\ta finer grid changes the objective by %.2g", a.ObjectiveError)
	if a.Target > 0 {
		changes = fmt.Sprintf("accuracy\t%g asked: a finer grid changes the objective by %.2g", a.Target, a.ObjectiveError)
	}
	if a.State != "" {
		changes += fmt.Sprintf(" and %s by %.2g", a.State, a.StateError)
	}
	if a.Restarted || a.Target > 0 {
		changes += ", step by step"
	}
	if a.Violation < roundingViolation {
		return []string{changes}
	}
	return []string{changes, fmt.Sprintf("\tand breaks %s by %.2g at %s = %.4g", Plain(a.Constraint), a.Violation, clock, a.Time)}
}

func paramRows(r *runtime.Report) (rows []string) {
	for _, p := range slices.Concat(r.Params, r.WholeLets) {
		rows = append(rows, p.Name+"\t"+number(p.Values[0]))
	}
	for _, p := range r.Phases {
		rows = append(rows, fmt.Sprintf("%s\tfrom %s to %s", p.Name, number(p.Start), number(p.End)))
	}
	return shortened(rows)
}

func trajectoryRows(r *runtime.Report) []string {
	rows := []string{"\tfirst\tlast\tleast\tmost"}
	for _, columns := range [][]runtime.Column{r.States, r.Algebraics, r.Controls, r.Lets} {
		var group []string
		for _, c := range columns {
			group = append(group, c.Name+extent(withLastEnd(r, c).Values))
		}
		rows = append(rows, shortened(group)...)
	}
	return rows
}

// extent shows as 0 what is beyond six digits of the largest value, such as a barrier's distance from a bound.
func extent(values []float64) string {
	var cells strings.Builder
	least, most := slices.Min(values), slices.Max(values)
	for _, x := range []float64{values[0], values[len(values)-1], least, most} {
		if math.Abs(x) < 5e-7*max(-least, most) {
			x = 0
		}
		cells.WriteString("\t" + number(x))
	}
	return cells.String()
}

// brokenRows lists the soft constraints that were broken, which the violation leaves out, and in a simulation the hard ones too.
func brokenRows(r *runtime.Report) (rows []string) {
	const negligible = 1e-6
	for _, c := range r.Constraints {
		if name := Plain(cmp.Or(c.Label, c.Text)); (c.Soft || IsSimulation(r)) && c.Violation > negligible {
			kind := "hard"
			if c.Soft {
				kind = "soft"
			}
			if c.Element > 0 {
				name += fmt.Sprintf(" [%d]", c.Element)
			}
			rows = append(rows, fmt.Sprintf("%s\t%s (line %d) is broken by %.3g at %s = %.4g", kind, name, c.Line, c.Violation, r.Clock, c.Time))
		}
	}
	return shortened(rows)
}

func shortened(rows []string) []string {
	if len(rows) <= mostListed+1 {
		return rows
	}
	return append(rows[:mostListed], fmt.Sprintf("(%d more)", len(rows)-mostListed)+strings.Repeat("\t", strings.Count(rows[0], "\t")))
}

func aligned(rows []string) string {
	var padded, text strings.Builder
	table := tabwriter.NewWriter(&padded, len("objective  "), 0, 2, ' ', 0)
	for _, row := range rows {
		_, _ = fmt.Fprintln(table, row) // a strings.Builder cannot fail
	}
	_ = table.Flush()
	for line := range strings.Lines(padded.String()) {
		text.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return text.String()
}

func prefixed(prefix, text string) string {
	if text == "" {
		return ""
	}
	return prefix + text
}

func number(x float64) string { return strconv.FormatFloat(x+0, 'g', 6, 64) }

func duration(d time.Duration) string {
	switch {
	case d < time.Second-time.Millisecond:
		return fmt.Sprintf("%.3g ms", d.Seconds()*1000)
	case d < 100*time.Second:
		return fmt.Sprintf("%.3g s", d.Seconds())
	}
	return d.Round(time.Second).String()
}

// CountOf writes "1 row" or "2 rows".
func CountOf(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Plain replaces control characters other than a newline, so that text from a file cannot drive a terminal.
func Plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return ' '
		}
		return r
	}, text)
}

// withLastEnd gives a control that is linear over its steps the value at the last node too.
func withLastEnd(r *runtime.Report, c runtime.Column) runtime.Column {
	if i := slices.IndexFunc(r.ControlEnds, func(end runtime.Column) bool { return end.Name == c.Name }); i >= 0 {
		c.Values = append(slices.Clip(c.Values), r.ControlEnds[i].Values[len(c.Values)-1])
	}
	return c
}
