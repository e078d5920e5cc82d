package lower

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ocpc/ocpc/internal/spline"
	"github.com/ocpc/ocpc/symbolic"
)

// fitter returns the coefficients that [symbolic.Graph.Piecewise] takes. They must be linear in ys.
type fitter func(xs, ys []float64) [][]float64

func table(fit fitter, cubic bool) func(*lowerer, located, []operand) value {
	return func(l *lowerer, at located, args []operand) value {
		switch len(args) {
		case 4:
			panic(l.fail(faultf(at, "a table takes 3 arguments, or 5 for two variables").Fixf("write (xs, ys, x), or (xs, ys, Z, x, y)")))
		case 5:
			return l.surface(at, fit, cubic, args)
		}
		xs, ys := l.increasing(args[0], "a table", "knot"), args[1]
		if !ys.isVector() || ys.rows != len(xs) {
			panic(l.fail(l.mismatch(at, "a table needs a value for each knot", args[0], ys)))
		}
		l.requireFinite(ys, "a value of the table")
		return l.elementwise(func(x []expr) expr { return l.lookUpTable(at, fit, xs, ys.value, x[0]) }, args[2])
	}
}

// increasing returns the knots of a table or the times of a grid.
func (l *lowerer) increasing(o operand, whole, part string) []float64 {
	l.allowOnly(o, 0, fmt.Sprintf("the %ss of %s", part, whole), "only numbers and consts may be used here")
	if !o.isVector() || o.rows < 2 {
		panic(l.fail(faultf(o, "%s needs a vector of at least 2 %ss, but %s is %s", whole, part, l.quote(o), o.shape)))
	}
	l.requireFinite(o, "a "+part)
	xs, _ := l.constants(o.value)
	for i, x := range xs[1:] {
		if x <= xs[i] {
			panic(l.fail(faultf(o, "the %ss must increase, but %g follows %g", part, x, xs[i])))
		}
	}
	return xs
}

// lookUpTable interpolates ys. Values that are not constants weigh the curves that are 1 at one knot and 0 at the others.
func (l *lowerer) lookUpTable(at located, fit fitter, xs []float64, ys value, x expr) expr {
	curve := func(ys []float64) expr {
		coefficients := fit(xs, ys)
		if sum := floats.Sum(slices.Concat(coefficients...)); math.IsNaN(sum) || math.IsInf(sum, 0) {
			panic(l.fail(faultf(at, "no curve fits this table").Fixf("look for knots that nearly coincide")))
		}
		// The graph compares each new table with all that it holds.
		l.tables += len(coefficients)
		l.spend(len(coefficients) * (len(xs)/2 + len(coefficients)*l.tables/flopsPerOperation + 1))
		return l.g.Piecewise(x, xs, coefficients)
	}
	if numbers, isConstant := l.constants(ys); isConstant {
		return curve(numbers)
	}
	sum := symbolic.Zero
	for i, y := range ys.elements {
		unit := make([]float64, len(xs))
		unit[i] = 1
		sum = l.addProduct(sum, y, curve(unit))
	}
	return sum
}

func linearPieces(xs, ys []float64) [][]float64 {
	slopes := make([]float64, len(xs)+1)
	for i := 1; i < len(xs); i++ {
		slopes[i] = (ys[i] - ys[i-1]) / (xs[i] - xs[i-1])
	}
	return [][]float64{slices.Concat(ys[:1], ys), slopes}
}

func splinePieces(xs, ys []float64) [][]float64 {
	n := len(xs)
	slopes := make([]float64, n)
	spline.Slopes(slopes, ys, 1, xs, make([]float64, n))
	squares, cubes := make([]float64, n+1), make([]float64, n+1)
	for i := range n - 1 {
		inverse := 1 / (xs[i+1] - xs[i])
		chord := (ys[i+1] - ys[i]) * inverse
		squares[i+1] = (3*chord - 2*slopes[i] - slopes[i+1]) * inverse
		cubes[i+1] = (slopes[i] + slopes[i+1] - 2*chord) * inverse * inverse
	}
	return [][]float64{slices.Concat(ys[:1], ys), slices.Concat(slopes[:1], slopes), squares, cubes}
}

// nodeNumbers returns count knots, one apart, from first.
func nodeNumbers(count int, first float64) []float64 {
	knots := make([]float64, count)
	for i := range knots {
		knots[i] = first + float64(i)
	}
	return knots
}

// held returns a list with a value a node as an expression of time, constant over each step.
func (l *lowerer) held(at located, list value) expr {
	constantPieces := func(_, ys []float64) [][]float64 { return [][]float64{slices.Concat(ys[:1], ys)} }
	return l.lookUpTable(at, constantPieces, nodeNumbers(list.rows, -nodeSlack), list, l.position(l.horizon().Time))
}
