package chart

import (
	"cmp"
	"image/color"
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
	figure.Title.TextStyle.Font, figure.Title.TextStyle.Color = sans(10), p.titleColor()
	figure.X.Label.Text, figure.Y.Label.Text = p.xLabel, p.yLabel

	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = gridColor, gridColor
	figure.Add(grid)
	for _, bound := range p.bounds {
		addCurve(figure, bound, draw.LineStyle{Color: bound.color, Width: 0.8, Dashes: []vg.Length{4, 3}})
	}
	for _, c := range p.curves {
		addCurve(figure, c, draw.LineStyle{Color: c.color, Width: 1.3})
		if p.isPath && !c.isDots {
			addDots(figure, curve{x: c.x[:1], y: c.y[:1]}, draw.GlyphStyle{Color: c.color, Radius: 3, Shape: draw.CircleGlyph{}})
		}
	}
	addDots(figure, p.goals, draw.GlyphStyle{Color: boundColor, Radius: 3, Shape: draw.RingGlyph{}})

	// Adding a curve widens the axes, so they are set last.
	var across []float64
	for _, c := range p.curves {
		across = append(across, c.x...)
	}
	x := spanOf(across).widened(1e-12)
	if p.isPath {
		x = verticalRange([]curve{{y: across}}, nil)
	}
	setAxis(&figure.X, x, ticker{whole: p.counted})
	y := verticalRange(append(slices.Clip(p.curves), curve{y: p.targets}), append(slices.Clip(p.bounds), p.goals))
	if p.logarithmic {
		y = y.toWholeNumbers()
	}
	if legend := p.legend(); legend != nil || p.namesPhases && p.phases != nil {
		y.high += y.length() / 7 // room for the words
		figure.Add(legend)
	}
	figure.Add(marks{p.phases, p.namesPhases, p.legend() != nil})
	setAxis(&figure.Y, y, ticker{whole: p.logarithmic || p.whole, powers: p.logarithmic})
	return figure
}

func (p panel) titleColor() color.Color {
	if p.legend() != nil {
		return inkColor
	}
	return p.curves[(len(p.curves)-1)/2].color
}

func (p panel) legend() (named legend) {
	for _, c := range p.curves {
		if c.name != "" {
			named = append(named, c)
		}
	}
	if len(named) < 2 {
		return nil
	}
	return named
}

// toScale gives both axes of a path the same scale in a canvas, unless that would flatten it.
func toScale(figure *plot.Plot, canvas draw.Canvas) {
	const mostWidening = 6
	size := figure.DataCanvas(canvas).Size()
	axis, factor := &figure.X, (figure.Y.Max-figure.Y.Min)/(figure.X.Max-figure.X.Min)*float64(size.X/size.Y)
	if factor < 1 {
		axis, factor = &figure.Y, 1/factor
	}
	if more := (factor - 1) * (axis.Max - axis.Min) / 2; factor <= mostWidening {
		axis.Min, axis.Max = axis.Min-more, axis.Max+more
	}
}

func addCurve(figure *plot.Plot, c curve, style draw.LineStyle) {
	dot := draw.GlyphStyle{Color: c.color, Radius: 1.5, Shape: draw.CircleGlyph{}}
	if c.isDots {
		addDots(figure, c, dot)
		return
	}
	for _, run := range c.runs() {
		if len(run) == 1 {
			figure.Add(&plotter.Scatter{XYs: run, GlyphStyle: dot})
			continue
		}
		figure.Add(&plotter.Line{XYs: thin(run), LineStyle: style})
	}
}

func addDots(figure *plot.Plot, c curve, style draw.GlyphStyle) {
	if points := slices.Concat(c.runs()...); len(points) > 0 {
		figure.Add(dots{thin(points), style})
	}
}

// runs splits a curve at its gaps.
func (c curve) runs() []plotter.XYs {
	var runs []plotter.XYs
	for i, y := range c.y {
		if !drawable(y) || !drawable(c.x[i]) {
			continue
		}
		if i == 0 || !drawable(c.y[i-1]) || !drawable(c.x[i-1]) {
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
	if !slices.IsSortedFunc(points, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) }) {
		return points // a path may turn anywhere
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
