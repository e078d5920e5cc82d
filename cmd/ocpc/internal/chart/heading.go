package chart

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/ocpc/ocpc/runtime"
)

const (
	titleSize, detailSize vg.Length = 13, 9
	titleHeight           vg.Length = 22
	detailHeight          vg.Length = 13
)

// heading is the words above the panels.
type heading struct {
	title   string
	details []string
}

func newHeading(r *runtime.Report, width vg.Length) heading {
	h := heading{title: label(string(r.Status))}
	if !math.IsNaN(r.Objective) {
		h.title += fmt.Sprintf(", objective %.6g", r.Objective)
	}
	if r.Model != "" {
		h.title = label(r.Model) + ": " + h.title
	}
	how := fmt.Sprintf("%s, %d steps", label(string(r.Method)), len(r.Time)-1)
	switch {
	case r.Loop != nil:
		how = fmt.Sprintf("closed loop, %d solves with a period of %.6g", r.Loop.Solves, r.Loop.Period)
	case r.Method == "":
		how = "under given controls"
	}
	h.details = []string{fitted(how, ",  ", equations(slices.Concat(r.Params, r.WholeLets)), width)}
	if data := equations(r.Data); data != nil {
		h.details = append(h.details, fitted("data: "+data[0], ",  ", data[1:], width))
	}
	if words := strings.Fields(shortened(r.Message, 400)); len(words) > 0 && !r.Status.Solved() && r.Status != runtime.Simulated {
		h.details = append(h.details, fitted(words[0], " ", words[1:], width))
	}
	return h
}

// equations has name = value for each number, and for each short vector as a whole.
func equations(columns []runtime.Column) (list []string) {
	const longest = 8
	for len(columns) > 0 {
		name, values := vectorOf(columns[0].Name), []string(nil)
		isVector := name != columns[0].Name
		for ; len(columns) > 0 && vectorOf(columns[0].Name) == name; columns = columns[1:] {
			values = append(values, fmt.Sprintf("%.6g", columns[0].Values[0]))
		}
		if !isVector {
			list = append(list, label(name)+" = "+values[0])
		} else if len(values) <= longest {
			list = append(list, label(name)+" = ["+strings.Join(values, ", ")+"]")
		}
	}
	return list
}

// fitted adds as many parts to a line as there is room for.
func fitted(line, separator string, parts []string, width vg.Length) string {
	style := textStyle(detailSize)
	for _, part := range parts {
		if style.Width(line+separator+part+separator+"…") > width {
			return line + separator + "…"
		}
		line += separator + part
	}
	return line
}

func (h heading) height() vg.Length {
	return titleHeight + vg.Length(len(h.details))*detailHeight + margin
}

func (h heading) draw(page draw.Canvas) {
	pen := vg.Point{X: margin, Y: page.Max.Y - titleHeight}
	page.FillText(textStyle(titleSize), pen, h.title)
	for _, line := range h.details {
		pen.Y -= detailHeight
		page.FillText(textStyle(detailSize), pen, line)
	}
}
