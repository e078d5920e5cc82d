package chart

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// mostPoints is more than a panel's width can show apart.
const mostPoints = 2000

func (p panel) plot() *plot.Plot {
	figure := plot.New()
	figure.BackgroundColor = nil
	figure.Title.Text, figure.Title.Padding = p.title, 3
	figure.Title.TextStyle.Font, figure.Title.TextStyle.Color = sans(10), p.curves[(len(p.curves)-1)/2].color
	figure.X.Label.Text = p.xLabel

	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = gridColor, gridColor
	figure.Add(grid)
	for _, bound := range p.bounds {
		addCurve(figure, bound, draw.LineStyle{Color: bound.color, Width: 0.8, Dashes: []vg.Length{4, 3}})
	}
	for _, c := range p.curves {
		addCurve(figure, c, draw.LineStyle{Color: c.color, Width: 1.3})
	}

	// Adding a curve widens the axes, so they are set last.
	x := p.curves[0].x
	setAxis(&figure.X, interval{x[0], x[len(x)-1]}.widened(1e-12), ticker{whole: p.counted})
	y := verticalRange(p.curves, p.bounds)
	if p.logarithmic {
		y = y.toWholeNumbers()
	}
	for _, time := range p.marks {
		figure.Add(mark(time))
	}
	setAxis(&figure.Y, y, ticker{whole: p.logarithmic, powers: p.logarithmic})
	return figure
}

// mark is a time at which a dotted line crosses a panel.
type mark float64

// Plot implements [plot.Plotter].
func (m mark) Plot(canvas draw.Canvas, figure *plot.Plot) {
	place, _ := figure.Transforms(&canvas)
	x := place(float64(m))
	canvas.StrokeLine2(draw.LineStyle{Color: boundColor, Width: 0.8, Dashes: []vg.Length{1, 2}}, x, canvas.Min.Y, x, canvas.Max.Y)
}

func addCurve(figure *plot.Plot, c curve, style draw.LineStyle) {
	for _, run := range c.runs() {
		if len(run) == 1 {
			dot := draw.GlyphStyle{Color: c.color, Radius: 1.5, Shape: draw.CircleGlyph{}}
			figure.Add(&plotter.Scatter{XYs: run, GlyphStyle: dot})
			continue
		}
		figure.Add(&plotter.Line{XYs: thin(run), LineStyle: style})
	}
}

// runs splits a curve at its gaps.
func (c curve) runs() []plotter.XYs {
	var runs []plotter.XYs
	for i, y := range c.y {
		if !drawable(y) {
			continue
		}
		if i == 0 || !drawable(c.y[i-1]) {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], plotter.XY{X: c.x[i], Y: y})
	}
	return runs
}

// thin keeps the ends of a long line and the extremes of each short stretch, so no spike is lost.
func thin(points plotter.XYs) plotter.XYs {
	if len(points) <= mostPoints {
		return points
	}
	byHeight := func(a, b plotter.XY) int { return cmp.Compare(a.Y, b.Y) }
	kept := plotter.XYs{points[0]}
	for stretch := range slices.Chunk(points, 2*len(points)/mostPoints+1) {
		first, second := slices.MinFunc(stretch, byHeight), slices.MaxFunc(stretch, byHeight)
		if second.X < first.X {
			first, second = second, first
		}
		kept = append(kept, first, second)
	}
	return append(kept, points[len(points)-1])
}
