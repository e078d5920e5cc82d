// Package chart draws a result: its states, controls, lets, series, bounds and convergence.
package chart

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/ocpc/ocpc/runtime"
)

// Lengths are in points.
const (
	panelWidth, panelHeight vg.Length = 270, 150
	margin                  vg.Length = 12

	mostColumns = 6
)

var (
	stateColor   = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	controlColor = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	historyColor = color.RGBA{0x00, 0x7e, 0x5c, 0xff}
	letColor     = color.RGBA{0x7b, 0x4f, 0xa8, 0xff}
	seriesColor  = color.RGBA{0x8a, 0x6d, 0x1d, 0xff}
	partnerColor = color.Gray{0x44}
	inkColor     = color.Gray{0x22}
	boundColor   = color.Gray{0x66}
	gridColor    = color.Gray{0xe4}
	// palette tells a few curves in one panel apart.
	palette = []color.Color{stateColor, controlColor, historyColor, letColor, seriesColor, color.RGBA{0xcc, 0x79, 0xa7, 0xff}}
)

// Choice is what a picture is to show.
type Choice struct {
	// Panels, if there are any, replace those of the states, controls, series and lets.
	Panels        []Panel
	NoConvergence bool
}

// Draw returns a picture of a report.
func Draw(report *runtime.Report, choice Choice, format Format) ([]byte, error) {
	if err := validate(report); err != nil {
		return nil, err
	}
	panels := trajectoryPanels(report, choice.Panels...)
	if !choice.NoConvergence {
		panels = append(panels, convergencePanels(report.History)...)
	}
	grid := arrange(panels)
	rows, columns := vg.Length(len(grid)), vg.Length(len(grid[0]))
	width, height := max(2, columns)*panelWidth, rows*panelHeight
	if rows == 1 || slices.ContainsFunc(panels, func(p panel) bool { return p.isPath }) {
		height *= 1.5 + (2-min(2, columns))/2
	}
	top := newHeading(report, width-2*margin)
	tiles := draw.Tiles{
		Rows: len(grid), Cols: len(grid[0]), PadX: margin, PadY: margin,
		PadTop: top.height(), PadBottom: margin, PadLeft: margin, PadRight: margin,
	}
	return format.render(width, height+top.height(), func(page draw.Canvas) {
		top.draw(page)
		for i, canvas := range slices.Concat(plot.Align(grid, tiles, page)...)[:len(panels)] {
			figure := grid[i/tiles.Cols][i%tiles.Cols]
			if panels[i].isPath {
				toScale(figure, canvas)
			}
			figure.Draw(canvas)
		}
	})
}

func validate(report *runtime.Report) error {
	nodes := len(report.Time)
	if nodes < 2 || len(report.States)+len(report.Controls) == 0 {
		return errors.New("it holds no trajectory")
	}
	for k, t := range report.Time {
		if !drawable(t) || k > 0 && t < report.Time[k-1] {
			return errors.New("its times are not finite and in order")
		}
	}
	for _, samples := range report.Samples {
		if len(samples.Time) != len(samples.Values) {
			return fmt.Errorf("%s has %d samples for %d times", label(samples.Name), len(samples.Values), len(samples.Time))
		}
	}
	return errors.Join(checkLengths(slices.Concat(report.Lets, report.Fitted), nodes, nodes-1), checkLengths(report.Series, nodes),
		checkLengths(slices.Concat(report.Params, report.WholeLets, report.Data), 1), checkLengths(report.States, nodes), checkLengths(report.Algebraics, nodes),
		checkLengths(report.Controls, nodes-1), checkLengths(report.ControlEnds, nodes-1))
}

func checkLengths(columns []runtime.Column, want ...int) error {
	for _, column := range columns {
		if !slices.Contains(want, len(column.Values)) {
			return fmt.Errorf("%s has %d values, but its times need %d", label(column.Name), len(column.Values), want[0])
		}
	}
	return nil
}

// arrange fills a grid by rows, in about the shape of a screen.
func arrange(panels []panel) [][]*plot.Plot {
	var plots []*plot.Plot
	for _, p := range panels {
		plots = append(plots, p.plot())
	}
	columns := min(len(plots), max(2, min(mostColumns, int(math.Sqrt(float64(len(plots)))))))
	var grid [][]*plot.Plot
	for len(plots) > 0 {
		row := make([]*plot.Plot, columns)
		plots = plots[copy(row, plots):]
		grid = append(grid, row)
	}
	return grid
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: inkColor, Font: sans(size), Handler: plot.DefaultTextHandler}
}

// label makes a user's text short, and safe for every format: XML has no way to write a control character.
func label(name string) string { return shortened(name, 40) }

func shortened(name string, longest int) string {
	runes := []rune(name)
	for i, r := range runes {
		if !unicode.IsGraphic(r) {
			runes[i] = ' '
		}
	}
	if len(runes) > longest {
		runes = append(runes[:longest-1], '…')
	}
	return strings.TrimSpace(string(runes))
}
