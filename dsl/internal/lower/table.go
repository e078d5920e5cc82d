package lower

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ocpc/ocpc/symbolic"
)

// fitter returns the coefficients that [symbolic.Graph.Piecewise] takes. They must be linear in ys.
type fitter func(xs, ys []float64) ([][]float64, error)

func table(fit fitter) func(*lowerer, located, []operand) value {
	return func(l *lowerer, at located, args []operand) value {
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
		coefficients, err := fit(xs, ys)
		if sum := floats.Sum(slices.Concat(coefficients...)); err != nil || math.IsNaN(sum) || math.IsInf(sum, 0) {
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

func linearPieces(xs, ys []float64) ([][]float64, error) {
	slopes := make([]float64, len(xs)+1)
	for i := 1; i < len(xs); i++ {
		slopes[i] = (ys[i] - ys[i-1]) / (xs[i] - xs[i-1])
	}
	return [][]float64{slices.Concat(ys[:1], ys), slopes}, nil
}

// splinePieces solves for the slopes at the knots that make the second derivative continuous, and 0 at the ends.
// gonum's own spline does so with a dense matrix, which a long table cannot afford.
func splinePieces(xs, ys []float64) ([][]float64, error) {
	n := len(xs)
	beside, diagonal, right := make([]float64, n-1), make([]float64, n), mat.NewVecDense(n, nil)
	for i := range beside {
		beside[i] = 1 / (xs[i+1] - xs[i])
		for _, j := range []int{i, i + 1} {
			diagonal[j] += 2 * beside[i]
			right.SetVec(j, right.AtVec(j)+3*(ys[i+1]-ys[i])*beside[i]*beside[i])
		}
	}
	var solution mat.VecDense
	if err := mat.NewTridiag(n, beside, diagonal, slices.Clone(beside)).SolveVecTo(&solution, false, right); err != nil {
		return nil, fmt.Errorf("fitting a spline: %w", err)
	}
	slopes := solution.RawVector().Data
	squares, cubes := make([]float64, n+1), make([]float64, n+1)
	for i, inverse := range beside {
		chord := (ys[i+1] - ys[i]) * inverse
		squares[i+1] = (3*chord - 2*slopes[i] - slopes[i+1]) * inverse
		cubes[i+1] = (slopes[i] + slopes[i+1] - 2*chord) * inverse * inverse
	}
	return [][]float64{slices.Concat(ys[:1], ys), slices.Concat(slopes[:1], slopes), squares, cubes}, nil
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
	constantPieces := func(_, ys []float64) ([][]float64, error) { return [][]float64{slices.Concat(ys[:1], ys)}, nil }
	return l.lookUpTable(at, constantPieces, nodeNumbers(list.rows, -nodeSlack), list, l.position(l.horizon().Time))
}
