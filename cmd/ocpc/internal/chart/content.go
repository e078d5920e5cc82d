package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime"
)

const (
	// mostPanels is how many scalars get a panel each. With more, they share.
	mostPanels = 40
	// A panel with over crowdedCurves shows only about sampledCurves of them.
	crowdedCurves, sampledCurves = 100, 30
)

// panel is what one pair of axes shows.
type panel struct {
	title, xLabel, yLabel string
	curves, bounds        []curve
	// goals are the limits that hold at one time, such as end conditions.
	goals curve
	// targets are those of them that are equations, which stay in view however far they are missed.
	targets []float64
	// phases are marked where they meet, and named if namesPhases.
	phases      []runtime.Phase
	namesPhases bool
	// counted puts ticks on whole x only, and whole on whole y. With logarithmic, y holds powers of ten.
	counted, whole, logarithmic bool
	// isPath is set if x is not the time.
	isPath bool
}

// Panel is a request for some of a report's scalars.
type Panel struct {
	// Scalars are drawn against Across, or against the time if that is empty.
	Scalars []string
	Across  string
	// Together keeps them in one pair of axes.
	Together bool
}

// trajectoryPanels has the panels that were asked for, or else those of all that changes along the horizon.
func trajectoryPanels(report *runtime.Report, wanted ...Panel) (panels []panel) {
	c := newCatalog(report)
	for _, w := range wanted {
		switch {
		case w.Across != "":
			panels = append(panels, c.path(w.Across, w.Scalars))
		case w.Together:
			panels = append(panels, c.overTime(w.Scalars))
		default:
			panels = append(panels, c.apart(w.Scalars, len(w.Scalars) > mostPanels)...)
		}
	}
	if wanted == nil {
		panels = c.everything()
	}
	if i := slices.IndexFunc(panels, func(p panel) bool { return !p.isPath }); i >= 0 {
		panels[i].namesPhases = true
	}
	return panels
}

// everything adds the series and the lets to the unknowns, as far as there is room.
func (c *catalog) everything() (panels []panel) {
	r := c.report
	unknowns := len(r.States) + len(r.Algebraics) + len(r.Controls)
	for _, columns := range [][]runtime.Column{r.States, r.Algebraics, r.Controls} {
		panels = append(panels, c.apart(namesOf(columns), unknowns > mostPanels)...)
	}
	// A let that a series is fitted to comes first among those, and has that series in its panel.
	isFitted := func(name string) bool { return c.partners[name] != nil }
	lets := namesOf(r.Lets)
	fitted := slices.DeleteFunc(slices.Clone(lets), func(name string) bool { return !isFitted(name) })
	for _, names := range [][]string{fitted, slices.DeleteFunc(namesOf(r.Series), c.hasPartner), slices.DeleteFunc(lets, isFitted)} {
		more := c.apart(names, len(panels)+len(names) > mostPanels)
		panels = append(panels, more[:min(len(more), max(0, mostPanels+mostColumns-len(panels)))]...)
	}
	return panels
}

func (c *catalog) apart(names []string, crowded bool) (panels []panel) {
	for _, group := range groups(names, crowded) {
		panels = append(panels, c.overTime(group))
	}
	return panels
}

func vectorOf(name string) string {
	vector, _, _ := strings.Cut(name, "[")
	return vector
}

// groups gives each scalar a panel or, if crowded, each vector, or if that is
// still too many, each run of neighbours.
func groups(names []string, crowded bool) (all [][]string) {
	for i, name := range names {
		if !crowded || i == 0 || vectorOf(name) != vectorOf(names[i-1]) {
			all = append(all, nil)
		}
		all[len(all)-1] = append(all[len(all)-1], name)
	}
	if len(all) > mostPanels {
		return slices.Collect(slices.Chunk(names, (len(names)+mostPanels-1)/mostPanels))
	}
	return all
}

func (c *catalog) overTime(names []string) panel {
	p := panel{xLabel: label(cmp.Or(c.report.Clock, "t")), phases: c.report.Phases, whole: true}
	var hues []color.Color
	p.title, names, hues = c.paint(names)
	for i, name := range names {
		q := c.byName[name]
		for _, line := range c.curves(q, hues[i]) {
			if len(names) > 1 && len(names) <= len(palette) {
				line.name = cmp.Or(line.name, name)
			}
			p.curves = append(p.curves, line)
		}
		p.addBounds(c.report.Time, q.bound)
		p.whole = p.whole && q.isWhole()
	}
	for i, name := range names {
		for _, series := range c.partners[name] {
			if !slices.Contains(names, series) {
				p.addPartner(c.seriesCurve(c.byName[series], partnerColor), name, hues[i], len(names))
			}
		}
	}
	return p
}

// addPartner adds a series to the panel of the curve that it is compared with, which is one of count.
func (p *panel) addPartner(series curve, name string, hue color.Color, count int) {
	if count == 1 {
		p.curves[0].name = name
	} else {
		series.color, series.name = hue, ""
	}
	p.curves, p.whole = append(p.curves, series), false
}

// paint returns a title for some scalars in one panel, those of them to show, and their colours.
func (c *catalog) paint(names []string) (title string, shown []string, hues []color.Color) {
	switch {
	case len(names) == 1:
		return label(names[0]), names, []color.Color{c.byName[names[0]].color}
	case len(names) <= len(palette):
		return label(strings.Join(names, ", ")), names, palette[:len(names)]
	}
	title, shown = label(names[0])+" (dark) to "+label(names[len(names)-1])+" (light)", names
	if len(names) > crowdedCurves {
		shown = c.sample(names)
		title += fmt.Sprintf(", %d shown", len(shown))
	}
	for i, name := range shown {
		hues = append(hues, shade(c.byName[name].color, i, len(shown)))
	}
	return title, shown, hues
}

// sample keeps evenly spaced scalars, and the two that reach lowest and highest.
func (c *catalog) sample(names []string) (kept []string) {
	lowest := slices.MinFunc(names, func(a, b string) int { return cmp.Compare(c.byName[a].span.low, c.byName[b].span.low) })
	highest := slices.MaxFunc(names, func(a, b string) int { return cmp.Compare(c.byName[a].span.high, c.byName[b].span.high) })
	for i, name := range names {
		if next := (i + 1) * (sampledCurves - 1) / len(names); i == 0 || next > i*(sampledCurves-1)/len(names) || name == lowest || name == highest {
			kept = append(kept, name)
		}
	}
	return kept
}

// path draws scalars against another, node by node.
func (c *catalog) path(across string, names []string) panel {
	p := panel{xLabel: label(across), isPath: true}
	var hues []color.Color
	p.title, names, hues = c.paint(names)
	if p.title += " against " + p.xLabel; len(names) == 1 {
		p.yLabel = label(names[0])
	}
	x := c.atNodes(c.byName[across])
	for i, name := range names {
		line := curve{x: x, y: c.atNodes(c.byName[name]), color: hues[i]}
		if len(names) > 1 && len(names) <= len(palette) {
			line.name = name
		}
		p.curves = append(p.curves, line)
	}
	if wantedX, wantedY := c.partners[across], c.partners[names[0]]; len(names) == 1 && wantedX != nil && wantedY != nil {
		wanted := curve{x: c.byName[wantedX[0]].Values, y: c.byName[wantedY[0]].Values, color: partnerColor, name: wantedY[0]}
		wanted.isDots = len(c.report.Controls) == 0
		p.addPartner(wanted, names[0], hues[0], 1)
	}
	return p
}

// shade runs from dark to light through the curves of one panel.
func shade(hue color.Color, i, count int) color.Color {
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
