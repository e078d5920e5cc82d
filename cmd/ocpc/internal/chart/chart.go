// Package chart draws a solve's states, controls, bounds and convergence.
package chart

import (
	"errors"
	"fmt"
	"image/color"
	"math"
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
	headingHeight           vg.Length = 46
	margin                  vg.Length = 12

	mostColumns = 6
)

var (
	stateColor   = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	controlColor = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	historyColor = color.RGBA{0x00, 0x7e, 0x5c, 0xff}
	inkColor     = color.Gray{0x22}
	boundColor   = color.Gray{0x66}
	gridColor    = color.Gray{0xe4}
)

// Draw returns a picture of a report: a panel for each state and control, and the convergence.
func Draw(report *runtime.Report, format Format) ([]byte, error) {
	if err := validate(report); err != nil {
		return nil, err
	}
	var plots []*plot.Plot
	for _, p := range append(trajectoryPanels(report), convergencePanels(report.History)...) {
		plots = append(plots, p.plot())
	}
	grid := arrange(plots)
	tiles := draw.Tiles{
		Rows: len(grid), Cols: len(grid[0]), PadX: margin, PadY: margin,
		PadTop: headingHeight, PadBottom: margin, PadLeft: margin, PadRight: margin,
	}
	width, height := vg.Length(tiles.Cols)*panelWidth, vg.Length(tiles.Rows)*panelHeight+headingHeight
	return format.render(width, height, func(page draw.Canvas) {
		drawHeading(page, report)
		for row, canvases := range plot.Align(grid, tiles, page) {
			for column, canvas := range canvases {
				if p := grid[row][column]; p != nil {
					p.Draw(canvas)
				}
			}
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
	return errors.Join(checkLengths(report.States, nodes), checkLengths(report.Algebraics, nodes),
		checkLengths(report.Controls, nodes-1), checkLengths(report.ControlEnds, nodes-1))
}

func checkLengths(columns []runtime.Column, want int) error {
	for _, column := range columns {
		if len(column.Values) != want {
			return fmt.Errorf("%s has %d values, but its times need %d", label(column.Name), len(column.Values), want)
		}
	}
	return nil
}

// arrange fills a grid by rows, in about the shape of a screen.
func arrange(plots []*plot.Plot) [][]*plot.Plot {
	columns := max(2, min(mostColumns, int(math.Sqrt(float64(len(plots))))))
	var grid [][]*plot.Plot
	for len(plots) > 0 {
		row := make([]*plot.Plot, columns)
		plots = plots[copy(row, plots):]
		grid = append(grid, row)
	}
	return grid
}

func drawHeading(page draw.Canvas, report *runtime.Report) {
	title := fmt.Sprintf("%s, objective %.6g", label(string(report.Status)), report.Objective)
	if report.Model != "" {
		title = label(report.Model) + ": " + title
	}
	details := fmt.Sprintf("%s, %d steps", label(string(report.Method)), len(report.Time)-1)
	small := textStyle(9)
	for _, param := range report.Params {
		if len(param.Values) == 0 {
			continue
		}
		longer := fmt.Sprintf("%s,  %s = %.6g", details, label(param.Name), param.Values[0])
		if small.Width(longer) > page.Size().X-4*margin {
			details += ", …"
			break
		}
		details = longer
	}
	page.FillText(textStyle(13), vg.Point{X: margin, Y: page.Max.Y - 22}, title)
	page.FillText(small, vg.Point{X: margin, Y: page.Max.Y - 36}, details)
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: inkColor, Font: sans(size), Handler: plot.DefaultTextHandler}
}

// label makes a user's text short, and safe for every format: XML has no way to write a control character.
func label(name string) string {
	const longest = 40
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
