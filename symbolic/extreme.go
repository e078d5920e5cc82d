package symbolic

import "slices"

// boundExtremes replaces each max(e over t) by a param that e must stay below,
// where the problem presses that down. Elsewhere a state keeps the largest value so far.
func (r *reduction) boundExtremes() {
	if !slices.ContainsFunc(r.Totals, func(a Accumulation) bool { return a.Extreme != 0 }) {
		return
	}
	g, pressures, replacements := r.g, r.pressures(true), map[Expr]Expr{}
	for _, total := range r.Totals {
		if total.Extreme == 0 {
			continue
		}
		side := float64(total.Extreme)
		if pressures.on[total.Symbol].times(signOf(side))&upwards != 0 {
			r.note("%s (line %d) is kept by a state, as the extreme so far.", total.Text, total.Line)
			replacements[total.Symbol] = g.scale(side, r.runningPeak(g.scale(side, total.Term), total))
			continue
		}
		peak := r.addParam(total.Text, total.Line)
		relation := Relation{Left: g.scale(side, total.Term), Right: peak}
		relation.slack = peak
		r.note("%s (line %d) becomes a param that bounds its argument at all times, which is exact.", total.Text, total.Line)
		if c := r.imply(total.Text, total.Line, Path, relation); total.Windowed {
			c.Scope, c.From, c.To = Window, total.From, total.To
		}
		replacements[total.Symbol] = g.scale(side, peak)
	}
	r.Totals = slices.DeleteFunc(r.Totals, func(a Accumulation) bool { return a.Extreme != 0 })
	r.substitute(replacements)
}

// runningPeak returns the largest value of e as it stands at the last node.
func (r *reduction) runningPeak(e Expr, total Accumulation) Expr {
	g, first, last := r.g, Zero, r.steps()
	if total.Windowed {
		first, last = r.window(total.From, total.To, true, total.Text, total.Line)
	}
	peak, counts := g.Symbol(Previous), r.isBetween(r.nodeNumber(), first, last, windowSlack)
	if g.Uses(e, Control) {
		counts = g.and(counts, g.not(r.isStill()))
	}
	raised := g.Select(r.isNode(first), e, g.Select(counts, g.Apply(OpMax, peak, e), peak))
	r.Delays = append(r.Delays, Delay{Symbol: peak, AtEnd: g.Symbol(Final), Value: raised, Text: total.Text, Line: total.Line})
	if g.Uses(e, Control) {
		return peak
	}
	return raised
}
