package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime"
)

// mostPanels is how many scalars get a panel each. With more, they share.
const mostPanels = 40

// curve is a line through points. It has gaps where y is not drawable.
type curve struct {
	x, y  []float64
	color color.Color
}

// panel is what one pair of axes shows.
type panel struct {
	title, xLabel  string
	curves, bounds []curve
	// marks are the times at which phases meet.
	marks []float64
	// counted puts ticks on whole x only. With logarithmic, y holds powers of ten.
	counted, logarithmic bool
}

func trajectoryPanels(report *runtime.Report) []panel {
	bounds := map[string]runtime.Bound{}
	for _, bound := range report.Bounds {
		bounds[bound.Name] = bound
	}
	crowded := len(report.States)+len(report.Algebraics)+len(report.Controls) > mostPanels
	var panels []panel
	add := func(columns []runtime.Column, hue color.Color) {
		for _, group := range groups(columns, crowded) {
			p := panel{title: label(group[0].Name), xLabel: label(cmp.Or(report.Clock, "t"))}
			if len(group) > 1 {
				p.title += " (dark) to " + label(group[len(group)-1].Name) + " (light)"
			}
			for i, column := range group {
				line := overTime(report.Time, column.Values, shade(hue, i, len(group)))
				line.slope(column, report.ControlEnds)
				p.curves = append(p.curves, line)
				p.addBound(report.Time, bounds[column.Name].Lower)
				p.addBound(report.Time, bounds[column.Name].Upper)
			}
			for _, phase := range report.Phases[min(1, len(report.Phases)):] {
				p.marks = append(p.marks, phase.Start)
			}
			panels = append(panels, p)
		}
	}
	add(report.States, stateColor)
	add(report.Algebraics, stateColor)
	add(report.Controls, controlColor)
	return panels
}

// groups gives each column a panel or, if crowded, each vector, or if that is
// still too many, each run of neighbours.
func groups(columns []runtime.Column, crowded bool) [][]runtime.Column {
	var all [][]runtime.Column
	previous := ""
	for _, column := range columns {
		vector, _, _ := strings.Cut(column.Name, "[")
		if !crowded || len(all) == 0 || vector != previous {
			all = append(all, nil)
		}
		all[len(all)-1] = append(all[len(all)-1], column)
		previous = vector
	}
	if len(all) > mostPanels {
		return slices.Collect(slices.Chunk(columns, (len(columns)+mostPanels-1)/mostPanels))
	}
	return all
}

// shade runs from dark to light through the curves of one panel.
func shade(hue color.Color, i, count int) color.Color {
	if count == 1 {
		return hue
	}
	position := float64(i)/float64(count-1) - 0.5
	mix := func(channel uint32) uint8 {
		value := float64(channel >> 8)
		if position < 0 {
			return uint8(value * (1 + 1.4*position))
		}
		return uint8(value + (255-value)*1.2*position)
	}
	r, g, b, _ := hue.RGBA()
	return color.RGBA{mix(r), mix(g), mix(b), 0xff}
}

// overTime joins values at the nodes, and draws values that hold over a step as stairs.
func overTime(time, values []float64, hue color.Color) curve {
	if len(values) == len(time) {
		return curve{time, values, hue}
	}
	stairs := curve{color: hue}
	for k, value := range values {
		stairs.x = append(stairs.x, time[k], time[k+1])
		stairs.y = append(stairs.y, value, value)
	}
	return stairs
}

// slope turns the stairs of a control into ramps, if it has ends of its own.
func (c *curve) slope(column runtime.Column, ends []runtime.Column) {
	for _, end := range ends {
		for k := 0; end.Name == column.Name && 2*len(end.Values) == len(c.y) && k < len(end.Values); k++ {
			c.y[2*k+1] = end.Values[k]
		}
	}
}

func (p *panel) addBound(time, values []float64) {
	if len(values) != len(time) && len(values) != len(time)-1 {
		return
	}
	bound := overTime(time, values, boundColor)
	isNew := !slices.ContainsFunc(p.bounds, func(c curve) bool { return slices.Equal(c.y, bound.y) })
	if isNew && slices.ContainsFunc(values, drawable) {
		p.bounds = append(p.bounds, bound)
	}
}

// convergencePanels shows the objective, and then its distance from the last
// value, in which the late iterations can still be seen.
func convergencePanels(history []float64) []panel {
	if !slices.ContainsFunc(history, drawable) {
		return nil
	}
	iterations, distances := make([]float64, len(history)), make([]float64, len(history))
	shown := 0
	for i, objective := range history {
		iterations[i] = float64(i)
		distances[i] = math.Log10(math.Abs(objective - history[len(history)-1]))
		if drawable(distances[i]) {
			shown++
		}
	}
	overIterations := func(title string, values []float64, logarithmic bool) panel {
		return panel{
			title: title, xLabel: "iteration", counted: true, logarithmic: logarithmic,
			curves: []curve{{x: iterations, y: values, color: historyColor}},
		}
	}
	panels := []panel{overIterations("objective", history, false)}
	if shown >= 3 {
		panels = append(panels, overIterations("distance from the last objective", distances, true))
	}
	return panels
}

// drawable is false for NaN, and for sizes at which an axis would overflow.
func drawable(value float64) bool { return math.Abs(value) < 1e300 }
