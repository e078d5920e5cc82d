package chart

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/ocpc/ocpc/runtime"
)

const wordSize vg.Length = 8

// marks has a dotted line where two phases meet, and perhaps the name of each that has room for it.
type marks struct {
	phases             []runtime.Phase
	named, belowLegend bool
}

// Plot implements [plot.Plotter].
func (m marks) Plot(canvas draw.Canvas, figure *plot.Plot) {
	place, _ := figure.Transforms(&canvas)
	style, top := textStyle(wordSize), canvas.Max.Y-wordSize
	if style.Color = boundColor; m.belowLegend {
		top -= wordSize + 2
	}
	for i, phase := range m.phases {
		x, name := place(phase.Start), label(phase.Name)
		if !canvas.ContainsX(x) {
			continue
		}
		if i > 0 {
			canvas.StrokeLine2(draw.LineStyle{Color: boundColor, Width: 0.8, Dashes: []vg.Length{1, 2}}, x, canvas.Min.Y, x, canvas.Max.Y)
		}
		if m.named && style.Width(name)+4 < place(phase.End)-x {
			canvas.FillText(style, vg.Point{X: x + 3, Y: top}, name)
		}
	}
}

// legend names curves in one line along the top of a panel, where the library's own would cover them.
type legend []curve

// Plot implements [plot.Plotter].
func (l legend) Plot(canvas draw.Canvas, _ *plot.Plot) {
	const sample, gap = 10, 3
	pen, style := vg.Point{X: canvas.Min.X + 2*gap, Y: canvas.Max.Y - wordSize}, textStyle(wordSize)
	for _, c := range l {
		name, middle := label(c.name), pen.Y+wordSize/3
		if pen.X+sample+gap+style.Width(name) > canvas.Max.X {
			return
		}
		if c.isDots {
			canvas.DrawGlyph(draw.GlyphStyle{Color: c.color, Radius: 1.5, Shape: draw.CircleGlyph{}}, vg.Point{X: pen.X + sample - gap, Y: middle})
		} else {
			canvas.StrokeLine2(draw.LineStyle{Color: c.color, Width: 1.3}, pen.X, middle, pen.X+sample, middle)
		}
		pen.X += sample + gap
		canvas.FillText(style, pen, name)
		pen.X += style.Width(name) + 3*gap
	}
}

// dots are points that take no room from the axes, so that panels stay in line.
type dots struct {
	points plotter.XYs
	style  draw.GlyphStyle
}

// Plot implements [plot.Plotter].
func (d dots) Plot(canvas draw.Canvas, figure *plot.Plot) {
	x, y := figure.Transforms(&canvas)
	for _, point := range d.points {
		canvas.DrawGlyph(d.style, vg.Point{X: x(point.X), Y: y(point.Y)})
	}
}
