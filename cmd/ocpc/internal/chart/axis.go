package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

type interval struct{ low, high float64 }

func (i interval) length() float64 { return i.high - i.low }

func (i interval) with(value float64) interval {
	return interval{min(i.low, value), max(i.high, value)}
}

// spanOf has the drawable values. It runs backwards if there are none.
func spanOf(values []float64) interval {
	span := interval{math.Inf(1), math.Inf(-1)}
	for _, value := range values {
		if drawable(value) {
			span = span.with(value)
		}
	}
	return span
}

// drawable is false for NaN, and for sizes at which an axis would overflow.
func drawable(value float64) bool { return math.Abs(value) < 1e300 }

// widened gives room to what is constant to a relative precision, so that noise does not fill the panel.
func (i interval) widened(precision float64) interval {
	size := max(math.Abs(i.low), math.Abs(i.high))
	switch {
	case i.low > i.high || size < 1e-14:
		return interval{-1, 1}
	case i.length() < precision*size:
		return interval{i.low - size/10, i.high + size/10}
	}
	return i
}

func (i interval) toWholeNumbers() interval { return interval{math.Floor(i.low), math.Ceil(i.high)} }

// verticalRange holds the curves, and the bounds that are near enough not to flatten them.
func verticalRange(curves, bounds []curve) interval {
	cover := func(start interval, curves []curve, include func(float64) bool) interval {
		for _, c := range curves {
			for _, y := range c.y {
				if include(y) {
					start = start.with(y)
				}
			}
		}
		return start
	}
	exact := cover(interval{math.Inf(1), math.Inf(-1)}, curves, drawable)
	data := exact.widened(1e-7)
	reach := 1.5 * data.length()
	if data != exact {
		reach = 15 * data.length() // there is nothing to flatten
	}
	if max(-data.low, data.high) < 1e-6 && slices.ContainsFunc(bounds, func(c curve) bool { return slices.Contains(c.y, 0) }) {
		data, reach = interval{-1, 1}, 0 // it rests on a bound of 0, as nearly as a solver gets
	}
	all := cover(data, bounds, func(y float64) bool { return data.low-reach <= y && y <= data.high+reach })
	return interval{all.low - all.length()/20, all.high + all.length()/20}
}

func setAxis(axis *plot.Axis, span interval, marks ticker) {
	axis.Min, axis.Max, axis.Padding = span.low, span.high, 0
	axis.Color, axis.Tick.Color = boundColor, boundColor
	axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(8), sans(8)
	axis.Label.TextStyle.Color, axis.Tick.Label.Color = inkColor, inkColor
	axis.Tick.Length, axis.Tick.Marker = 3, marks
}

// ticker marks multiples of 1, 2 or 5 times a power of ten. The library's own
// gives a small panel two or three labels, and writes 1e12 out in full.
type ticker struct{ whole, powers bool }

func (t ticker) Ticks(low, high float64) []plot.Tick {
	least := (high - low) / 7
	if t.whole {
		least = max(least, 1)
	}
	unit := math.Pow(10, math.Floor(math.Log10(least)))
	step := 10 * unit
	for _, multiple := range []float64{5, 2, 1} {
		if multiple*unit >= least {
			step = multiple * unit
		}
	}
	var ticks []plot.Tick
	for n := math.Ceil(low/step - 1e-9); n <= high/step+1e-9; n++ {
		value := n * step
		ticks = append(ticks, plot.Tick{Value: min(max(value, low), high), Label: t.format(value)})
	}
	return ticks
}

func (t ticker) format(value float64) string {
	if value == 0 {
		value = 0 // not -0
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 12, 64), 64)
	text := strconv.FormatFloat(rounded, 'g', -1, 64)
	if size := math.Abs(rounded); 1e-4 <= size && size < 1e6 {
		text = strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	if t.powers {
		text = "1e" + text
	}
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(text)
}
