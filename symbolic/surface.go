package symbolic

import (
	"math"
	"slices"

	"github.com/ocpc/ocpc/internal/spline"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// Surface is a table of two variables. Its values, by rows, are either constants or the Data symbols of one whole datum.
type Surface struct {
	Xs, Ys []float64
	Values []Expr
	// Cubic makes it the natural bicubic spline, and not bilinear.
	Cubic bool
}

// fetched is a surface of data, whose layers the runtime writes to ArrayInput from base on.
type fetched struct {
	Surface
	base int
}

func (s *Surface) layers() int {
	if s.Cubic {
		return spline.Layers
	}
	return 1
}

// axisTerm is one summand of the interpolation along an axis: a weight on the value or the slope at a knot.
type axisTerm struct {
	weight, knot Expr
	layer        int
}

// OnSurface returns the value of a table at a point. It reads 9 or 16 entries, whatever the table's size.
func (g *Graph) OnSurface(s Surface, x, y Expr) Expr {
	along, entry := g.linearTerms, g.entriesOf(s)
	if s.Cubic {
		along = g.cubicTerms
	}
	sum, columns := Zero, along(s.Ys, y)
	for _, row := range along(s.Xs, x) {
		inner := Zero
		for _, column := range columns {
			layer := g.Const(float64((row.layer + 2*column.layer) * len(s.Values)))
			inner = g.Add(inner, g.Mul(column.weight, entry(g.Add(g.Add(g.scale(float64(len(s.Ys)), row.knot), column.knot), layer))))
		}
		sum = g.Add(sum, g.Mul(row.weight, inner))
	}
	return sum
}

// entriesOf returns what reads an entry of a surface's layers.
func (g *Graph) entriesOf(s Surface) func(index Expr) Expr {
	if g.Uses(s.Values[0], Data) {
		id := slices.IndexFunc(g.surfaces, func(f fetched) bool {
			return f.Values[0] == s.Values[0] && f.Cubic == s.Cubic && slices.Equal(f.Xs, s.Xs) && slices.Equal(f.Ys, s.Ys)
		})
		if id < 0 {
			id, g.surfaces = len(g.surfaces), append(g.surfaces, fetched{Surface: s})
		}
		return func(index Expr) Expr { return g.add(node{op: OpFetch, bits: uint64(id), args: [3]Expr{index}}) }
	}
	layers := make([]float64, s.layers()*len(s.Values))
	for i, value := range s.Values {
		layers[i], _ = g.Value(value)
	}
	if s.Cubic {
		spline.Surface(layers, s.Xs, s.Ys, make([]float64, len(s.Xs)+len(s.Ys)))
	}
	return func(index Expr) Expr { return g.onTable(OpLookup, layers, index) }
}

// Fetched returns the data that an [OpFetch] node depends on, and where in ArrayInput its index counts from.
func (g *Graph) Fetched(e Expr) (data []Expr, base int) {
	f := &g.surfaces[g.nodes[e].bits]
	return f.Values, f.base
}

// column returns the look-up of a function of the piece, from 0 to count - 1.
func (g *Graph) column(piece Expr, count int, entry func(piece int) float64) Expr {
	entries := make([]float64, count)
	for i := range entries {
		entries[i] = entry(i)
	}
	return g.onTable(OpLookup, entries, piece)
}

// nearestKnot returns the number of the knot that is nearest to x, and how far x is past it.
func (g *Graph) nearestKnot(knots []float64, x Expr) (knot, past Expr) {
	middles := make([]float64, len(knots)-1)
	for i := range middles {
		middles[i] = (knots[i] + knots[i+1]) / 2
	}
	knot = g.onTable(OpSegment, middles, x)
	return knot, g.Sub(x, g.onTable(OpLookup, knots, knot))
}

// roomAround returns, for what may be the result of nearestKnot, how far that knot stays the nearest on both sides.
func (g *Graph) roomAround(past Expr) (room Expr, isNearest bool) {
	for _, t := range g.terms(past, Unknown|Inner) {
		if g.Op(t.term) != OpLookup || g.Op(g.arg(t.term)) != OpSegment {
			continue
		}
		_, knots := g.Table(t.term)
		if _, middles := g.Table(g.arg(t.term)); len(middles) == len(knots)-1 && middles[0] == (knots[0]+knots[1])/2 {
			return g.column(g.arg(t.term), len(knots), func(i int) float64 {
				return min(math.Abs(knots[i]-middles[max(0, i-1)]), math.Abs(knots[i]-middles[min(i, len(middles)-1)]))
			}), true
		}
	}
	return Zero, false
}

// linearTerms works from the nearest knot, so that its kink is a hinge, which can be smoothed like any other.
func (g *Graph) linearTerms(knots []float64, x Expr) []axisTerm {
	knot, past := g.nearestKnot(knots, x)
	rise := g.Apply(OpMax, past, Zero)
	terms := []axisTerm{{weight: One, knot: knot}}
	for side, distance := range [...]Expr{g.Sub(rise, past), rise} {
		neighbour := func(i int) int { return min(max(i+2*side-1, 0), len(knots)-1) }
		perLength := g.column(knot, len(knots), func(i int) float64 {
			if gap := knots[neighbour(i)] - knots[i]; gap != 0 {
				return 1 / max(gap, -gap)
			}
			return 0
		})
		weight := g.Mul(perLength, distance)
		terms[0].weight = g.Sub(terms[0].weight, weight)
		terms = append(terms, axisTerm{weight: weight, knot: g.column(knot, len(knots), func(i int) float64 { return float64(neighbour(i)) })})
	}
	return terms
}

// cubicTerms are Hermite's four polynomials on a piece, which go straight on beyond the ends.
func (g *Graph) cubicTerms(knots []float64, x Expr) (terms []axisTerm) {
	n, piece := len(knots), g.onTable(OpSegment, knots, x)
	for layer := range 2 {
		for side := range 2 {
			coefficients := [][]float64{make([]float64, n+1), make([]float64, n+1), make([]float64, n+1), make([]float64, n+1)}
			coefficients[layer][side*n] = 1
			for i := 1; i < n; i++ {
				per := 1 / (knots[i] - knots[i-1])
				powers := [2][2][4]float64{
					{{1, 0, -3 * per * per, 2 * per * per * per}, {0, 0, 3 * per * per, -2 * per * per * per}},
					{{0, 1, -2 * per, per * per}, {0, 0, -per, per * per}},
				}[layer][side]
				for power, coefficient := range powers {
					coefficients[power][i] = coefficient
				}
			}
			knot := g.column(piece, n+1, func(i int) float64 { return float64(min(max(i-1, 0), n-2) + side) })
			terms = append(terms, axisTerm{g.onPiece(piece, x, knots, coefficients), knot, layer})
		}
	}
	return terms
}

// placeSurfaces gives the runtime room for the layers of the tables that are data.
func (r *reduction) placeSurfaces() {
	for i := range r.g.surfaces {
		s, first := &r.g.surfaces[i], kernel.InputData
		for _, datum := range r.Data {
			if datum.Symbols[0] == s.Values[0] {
				break
			}
			first += len(datum.Symbols)
		}
		_, s.base = r.knob()
		r.layout.Knobs += s.layers()*len(s.Values) - 1
		r.layout.Surfaces = append(r.layout.Surfaces, kernel.Surface{Xs: s.Xs, Ys: s.Ys, Cubic: s.Cubic, Values: first, Layers: s.base})
	}
}
