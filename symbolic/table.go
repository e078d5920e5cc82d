package symbolic

import (
	"slices"
)

// Piecewise returns a piecewise polynomial in x over increasing knots. It has
// one piece more than knots: piece 0 holds below the first knot and is in
// powers of x - knots[0], and piece i holds from knots[i-1] on and is in powers
// of x - knots[i-1]. coefficients[n][i] belongs to power n of piece i.
func (g *Graph) Piecewise(x Expr, knots []float64, coefficients [][]float64) Expr {
	piece, argument := g.onTable(OpSegment, knots, x), x
	if !slices.ContainsFunc(coefficients[1:], func(column []float64) bool { return column[0] != 0 || column[len(knots)] != 0 }) {
		// Beyond a flat end, an infinite x must not meet a slope of 0.
		x = g.Apply(OpMin, g.Apply(OpMax, x, g.Const(knots[0])), g.Const(knots[len(knots)-1]))
	}
	value := g.onPiece(piece, x, knots, coefficients)
	if len(coefficients) == 2 && g.Uses(argument, Unknown|Inner) {
		g.polylines[value] = polyline{argument, knots, coefficients[0], coefficients[1]}
	}
	return value
}

func (g *Graph) onPiece(piece, x Expr, knots []float64, coefficients [][]float64) (value Expr) {
	offset := g.Sub(x, g.onTable(OpLookup, append(knots[:1:1], knots...), piece))
	for _, column := range slices.Backward(coefficients) {
		value = g.Add(g.Mul(value, offset), g.onTable(OpLookup, column, piece))
	}
	return value
}

// polyline is a piecewise linear function, with the value at the start of each piece and its slope.
type polyline struct {
	x                     Expr
	knots, values, slopes []float64
}

// Table returns the table of an [OpSegment] or [OpLookup] node, and a number
// that the nodes with an equal table share.
func (g *Graph) Table(e Expr) (id int, entries []float64) {
	id = int(g.nodes[e].bits)
	return id, g.tables[id]
}

func (g *Graph) onTable(op Op, entries []float64, arg Expr) Expr {
	id := slices.IndexFunc(g.tables, func(table []float64) bool { return slices.Equal(table, entries) })
	if id < 0 {
		id, g.tables = len(g.tables), append(g.tables, slices.Clone(entries))
	}
	return g.build(node{op: op, bits: uint64(id), args: [3]Expr{arg}})
}
