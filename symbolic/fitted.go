package symbolic

import (
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// withFittedLets returns the problem with a let for each curve that the objective compares with a series, so that results can show both.
func (p *Problem) withFittedLets() *Problem {
	g, shown := p.Graph, *p
	shown.Lets = slices.Clip(p.Lets)
	objective := g.Cone(p.Objective)
	curves := map[Expr]Expr{}
	for _, total := range p.Totals {
		if contains(objective, total.Symbol) && g.Uses(total.Term, Series) {
			g.findFitted(curves, total)
		}
	}
	for _, series := range p.Series {
		for i, name := range series.scalarNames() {
			if curve, isCompared := curves[series.Symbols[i]]; isCompared {
				shown.Lets = append(shown.Lets, Declaration{Name: kernel.Fitted + name, Line: series.Line, Symbols: []Expr{curve}})
			}
		}
	}
	return &shown
}

// findFitted looks in a total for residuals, from the inside out: what is squared or has its size taken.
func (g *Graph) findFitted(curves map[Expr]Expr, total Accumulation) {
	for _, e := range g.Cone(total.Term) {
		switch op, args := g.Op(e), g.Args(e); {
		case op == OpSquare, op == OpAbs, op == OpPow, op == OpMul && g.Uses(args[0], Series) && g.Uses(args[1], Series):
			for _, residual := range args {
				series := g.seriesIn(residual)
				if slices.Contains(series, total.Samples) {
					series = []Expr{total.Samples}
				}
				for _, one := range series {
					curve := g.solvedFor(one, residual)
					if _, isKnown := curves[one]; !isKnown && g.Uses(curve, Unknown) && (one == total.Samples || g.seriesIn(curve) == nil) {
						curves[one] = curve
					}
				}
			}
		}
	}
}

func (g *Graph) seriesIn(e Expr) (series []Expr) {
	if !g.Uses(e, Series) {
		return nil
	}
	for _, leaf := range g.Cone(e) {
		if g.Op(leaf) == OpSymbol && g.Uses(leaf, Series) {
			series = append(series, leaf)
		}
	}
	return series
}

// solvedFor returns the value of a series at which a residual vanishes, or Zero if that is not plain to see.
func (g *Graph) solvedFor(series, residual Expr) Expr {
	has := func(e Expr) bool { return slices.Contains(g.seriesIn(e), series) }
	// Each round undoes the outermost operation of side = other.
	side, other := residual, Zero
	for side != series {
		op, args := g.Op(side), g.Args(side)
		if len(args) == 0 {
			return Zero
		}
		a, b := args[0], args[len(args)-1]
		switch inFirst := has(a); {
		case op == OpNeg:
			side, other = a, g.Neg(other)
		case (op == OpLog || op == OpSqrt) && g.Op(other) == op:
			side, other = a, g.Args(other)[0]
		case op == OpLog && other == Zero:
			side, other = a, One
		case other == Zero && (op == OpDiv || op == OpMul) && inFirst && g.unknown(a): // a weighted or relative error
			side = a
		case other == Zero && op == OpMul && g.unknown(b) && has(b):
			side = b
		case inFirst == has(b):
			return Zero
		case op == OpAdd && inFirst:
			side, other = a, g.Sub(other, b)
		case op == OpAdd:
			side, other = b, g.Sub(other, a)
		case op == OpSub && inFirst:
			side, other = a, g.Add(other, b)
		case op == OpSub:
			side, other = b, g.Sub(a, other)
		case other == Zero:
			return Zero
		case op == OpDiv && inFirst:
			side, other = a, g.Mul(other, b)
		case op == OpDiv:
			side, other = b, g.Div(a, other)
		case op == OpMul && inFirst:
			side, other = a, g.Div(other, b)
		case op == OpMul:
			side, other = b, g.Div(other, a)
		default:
			return Zero
		}
	}
	return other
}
