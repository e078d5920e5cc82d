package symbolic

import "slices"

// limitTotals switches off the terms of totals outside their windows, and away from their samples.
func (r *reduction) limitTotals() {
	g, written, replacements := r.g, r.Totals, map[Expr]Expr{}
	r.Totals = nil
	for _, total := range written {
		if total.Windowed {
			first, last := r.window(total.From, total.To, true, total.Text, total.Line)
			if total.Samples == Zero && !r.Horizon.Discrete {
				last = g.Sub(last, One)
			}
			total.Term = g.Select(r.isBetween(r.nodeNumber(), first, last, windowSlack), total.Term, Zero)
		}
		if total.Samples != Zero {
			replacements[total.Symbol] = r.sumOverAllNodes(g.Select(r.isSample(total), total.Term, Zero), total.Text, total.Line)
			continue
		}
		r.Totals = append(r.Totals, total)
	}
	r.substitute(replacements)
	// A sum over the steps counts none of no length.
	for i, total := range r.Totals {
		if slices.ContainsFunc(r.written.Totals, func(a Accumulation) bool { return a.Symbol == total.Symbol && a.Sum }) {
			r.Totals[i].Term = g.Select(r.isStill(), Zero, total.Term)
		}
	}
}

// isSample returns the condition of a node at which a total's series has a sample.
func (r *reduction) isSample(total Accumulation) Expr {
	grid := r.layout.Grid
	if grid == nil {
		return One
	}
	var symbols []Expr
	for _, series := range r.Series {
		symbols = append(symbols, series.Symbols...)
	}
	cone := r.g.Cone(total.Term, total.Samples)
	for i, symbol := range symbols {
		grid.Series[i].Timed = grid.Series[i].Timed || contains(cone, symbol)
	}
	use := &grid.Series[slices.Index(symbols, total.Samples)]
	if use.Weight == 0 {
		use.Weight = r.newFields(1)
	}
	use.Single = use.Single || r.g.Uses(total.Term, Control)
	r.allowStillSteps()
	return r.g.Apply(OpLess, Zero, r.field(use.Weight))
}
