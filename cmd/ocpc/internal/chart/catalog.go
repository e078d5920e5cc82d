package chart

import (
	"image/color"
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
)

// curve is a line through points, or the points alone. It has gaps where they are not drawable.
type curve struct {
	x, y   []float64
	color  color.Color
	isDots bool
	// name is for a legend.
	name string
}

type kind uint8

const (
	kindState kind = iota
	kindControl
	kindLet
	kindSeries
)

// quantity is one scalar of a report, with all that the report says of it.
type quantity struct {
	runtime.Column
	kind  kind
	color color.Color
	span  interval
	bound runtime.Bound
	// ends are a control's. samples are a series', and fitted is what it is compared with, unless that has a name.
	ends, fitted []float64
	samples      *runtime.Samples
}

func (q *quantity) isWhole() bool {
	return q.kind == kindControl && q.span.length() >= 1 && !slices.ContainsFunc(q.Values, func(x float64) bool { return x != math.Round(x) })
}

// catalog has a report's scalars by name.
type catalog struct {
	report *runtime.Report
	byName map[string]*quantity
	// partners has the series that the objective compares with each scalar, and paired marks those series.
	partners map[string][]string
	paired   map[string]bool
}

func newCatalog(r *runtime.Report) *catalog {
	c := &catalog{report: r, byName: map[string]*quantity{}, partners: map[string][]string{}, paired: map[string]bool{}}
	add := func(kind kind, hue color.Color, columns ...[]runtime.Column) {
		for _, column := range slices.Concat(columns...) {
			c.byName[column.Name] = &quantity{Column: column, kind: kind, color: hue, span: spanOf(column.Values)}
		}
	}
	add(kindState, stateColor, r.States, r.Algebraics)
	add(kindControl, controlColor, r.Controls)
	add(kindLet, letColor, r.Lets, r.WholeLets, r.Params)
	add(kindSeries, seriesColor, r.Series, r.Data)
	for _, bound := range r.Bounds {
		c.find(bound.Name).bound = bound
	}
	for _, end := range r.ControlEnds {
		c.find(end.Name).ends = end.Values
	}
	for i, samples := range r.Samples {
		c.find(samples.Name).samples = &r.Samples[i]
	}
	named := slices.Concat(r.States, r.Algebraics, r.Controls, r.Lets)
	for _, fitted := range r.Fitted {
		if i := slices.IndexFunc(named, func(column runtime.Column) bool { return isAlike(column.Values, fitted.Values) }); i < 0 {
			c.find(fitted.Name).fitted = fitted.Values
		} else if c.byName[fitted.Name] != nil {
			c.partners[named[i].Name], c.paired[fitted.Name] = append(c.partners[named[i].Name], fitted.Name), true
		}
	}
	return c
}

// find passes over a name that the report lacks.
func (c *catalog) find(name string) *quantity {
	if q := c.byName[name]; q != nil {
		return q
	}
	return &quantity{}
}

func (c *catalog) hasPartner(series string) bool { return c.paired[series] }

func isAlike(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= 1e-12*math.Abs(x) })
}

func namesOf(columns []runtime.Column) (names []string) {
	for _, column := range columns {
		names = append(names, column.Name)
	}
	return names
}

// atNodes has a value for every node, which for a control is the one with which the last step ends.
func (c *catalog) atNodes(q *quantity) []float64 {
	last := q.Values[len(q.Values)-1]
	if q.ends != nil {
		last = q.ends[len(q.ends)-1]
	}
	return slices.Concat(q.Values, slices.Repeat([]float64{last}, len(c.report.Time)-len(q.Values)))
}

// curves draws a scalar over time. A series comes with the curve that is fitted to it, if that has no panel of its own.
func (c *catalog) curves(q *quantity, hue color.Color) []curve {
	switch {
	case q.kind == kindControl:
		line := overTime(c.report.Time, q.Values, hue)
		for k, end := range q.ends {
			line.y[2*k+1] = end
		}
		return []curve{line}
	case len(q.Values) == 1:
		return []curve{{x: c.report.Time, y: c.atNodes(q), color: hue}}
	case q.kind != kindSeries:
		return []curve{c.following(q.Values, hue)}
	case q.fitted == nil:
		return []curve{c.seriesCurve(q, hue)}
	}
	fitted := c.following(q.fitted, stateColor)
	fitted.name = "the model"
	return []curve{fitted, c.seriesCurve(q, partnerColor)}
}

// following draws what follows from the unknowns. If it uses a control, it has stairs only where those do.
func (c *catalog) following(values []float64, hue color.Color) curve {
	if len(c.report.ControlEnds) > 0 {
		return curve{x: c.report.Time[:len(values)], y: values, color: hue}
	}
	return overTime(c.report.Time, values, hue)
}

// seriesCurve has dots for measurements, stairs for values that are held, and a line for a formula that is followed within the steps.
func (c *catalog) seriesCurve(q *quantity, hue color.Color) (line curve) {
	r := c.report
	switch line = (curve{x: r.Time, y: q.Values, color: hue}); {
	case q.samples != nil:
		line.x, line.y, line.isDots = q.samples.Time, q.samples.Values, true
	case len(r.Controls) == 0 && (q.fitted != nil || c.paired[q.Name]):
		line.isDots = true
	case len(q.Values) > 1 && (len(r.ControlEnds) == 0 || 2*len(slices.Compact(slices.Clone(q.Values))) <= len(q.Values)):
		line = overTime(r.Time, q.Values[:len(q.Values)-1], hue)
	}
	line.name = q.Name
	return line
}

// overTime joins values at the nodes, and draws values that hold over a step as stairs.
func overTime(time, values []float64, hue color.Color) curve {
	if len(values) == len(time) {
		return curve{x: time, y: values, color: hue}
	}
	stairs := curve{color: hue}
	for k, value := range values {
		stairs.x = append(stairs.x, time[k], time[k+1])
		stairs.y = append(stairs.y, value, value)
	}
	return stairs
}
