package chart

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/runtime"
)

// addBounds draws the limits along the path as lines, and those that hold at one time as goals.
func (p *panel) addBounds(time []float64, bound runtime.Bound) {
	if count := len(bound.Lower); count != len(bound.Upper) || count != len(time) && count != len(time)-1 {
		return
	}
	isOnce := onceAt(bound)
	for _, limits := range [][]float64{bound.Lower, bound.Upper} {
		along := slices.Clone(limits)
		for k, limit := range limits {
			if !isOnce[k] {
				continue
			}
			if along[k] = bridge(limits, isOnce, k); limit != along[k] && drawable(limit) {
				at := time[k]
				if k == len(limits)-1 {
					at = time[len(time)-1]
				}
				p.goals.x, p.goals.y = append(p.goals.x, at), append(p.goals.y, limit)
				if bound.Lower[k] == bound.Upper[k] {
					p.targets = append(p.targets, limit)
				}
			}
		}
		line := overTime(time, along, boundColor)
		isNew := !slices.ContainsFunc(p.bounds, func(c curve) bool { return slices.Equal(c.y, line.y) })
		if isNew && slices.ContainsFunc(along, drawable) {
			p.bounds = append(p.bounds, line)
		}
	}
}

// onceAt marks the nodes that have a limit of their own. A result of release 1 does not list
// them, but shows an equation by limits that meet at one node alone.
func onceAt(bound runtime.Bound) []bool {
	isPinned := func(k int) bool { return 0 <= k && k < len(bound.Lower) && bound.Lower[k] == bound.Upper[k] }
	isOnce := make([]bool, len(bound.Lower))
	for k := range isOnce {
		isOnce[k] = slices.Contains(bound.Once, k) || isPinned(k) && !isPinned(k-1) && !isPinned(k+1)
	}
	return isOnce
}

// bridge returns what a limit along the path would be at node k, from the nodes about it, or NaN.
func bridge(limits []float64, isOnce []bool, k int) float64 {
	at := func(k int) float64 {
		if k < 0 || k >= len(limits) || isOnce[k] {
			return math.NaN()
		}
		return limits[k]
	}
	switch k {
	case 0:
		return 2*at(1) - at(2)
	case len(limits) - 1:
		return 2*at(k-1) - at(k-2)
	}
	return (at(k-1) + at(k+1)) / 2
}
