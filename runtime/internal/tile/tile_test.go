package tile

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// sample is a random matrix in tiles, and the same written out.
type sample struct {
	Matrix
	values *mat.Dense
}

func newSample(random *rand.Rand, space *Space, rows, columns int) sample {
	s, density := sample{NewMatrix(rows, columns), mat.NewDense(Pad(rows), Pad(columns), nil)}, 2*math.Pow(random.Float64(), 4)
	for i := range rows * columns {
		if random.Float64() < density {
			s.Set(i/columns, i%columns)
			s.values.Set(i/columns, i%columns, random.NormFloat64())
		}
	}
	[]func(Matrix) Matrix{space.Place, space.PlaceSpread, space.PlaceByColumns}[random.IntN(3)](s.Matrix)
	return s
}

func (s sample) writeTo(array []float64, unit Unit) {
	spread := Copy{Unit: unit}
	for i, j := range s.Elements() {
		spread.Add(s.At(i, j), i*s.Across*Side+j)
	}
	spread.Run(array, s.values.RawMatrix().Data)
}

func checkEqual(t *testing.T, m Matrix, array []float64, want mat.Matrix) {
	t.Helper()
	for i := range m.Down * Side {
		for j := range m.Across * Side {
			if got := want.At(i, j); m.Has(i, j) != (got != 0) || m.Has(i, j) && !(math.Abs(array[m.At(i, j)]-got) < 1e-12) {
				t.Fatalf("element %d, %d: in the pattern %v, want %g", i, j, m.Has(i, j), got)
			}
		}
	}
}

func TestSumsMatchDenseProducts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 300 {
		var space Space
		unit, depth, rows, columns := NewUnit(trial%2 == 0), 1+random.IntN(20), 1+random.IntN(20), 1+random.IntN(40)
		if trial%30 < 2 {
			depth += 2 * panelDepth * Side
		}
		a, b, start := newSample(random, &space, depth, rows), newSample(random, &space, depth, columns), newSample(random, &space, rows, columns)
		into := start.Clone()
		into.IncludeProduct(a.Matrix, b.Matrix)
		turned, p := space.Place(into.Transposed()), unit.NewProgram()
		p.Add(Sum{Into: space.Place(into), Start: start.Matrix, Turned: turned, Products: []Product{{a.Matrix, b.Matrix}}})
		array := NewArray(int(space))
		for _, s := range []sample{a, b, start} {
			s.writeTo(array, unit)
		}
		p.Run(array, array, array)
		var want mat.Dense
		want.Mul(a.values.T(), b.values)
		want.Add(&want, start.values)
		checkEqual(t, into, array, &want)
		checkEqual(t, turned, array, want.T())
	}
}

func TestMapsMatchDenseProducts(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 100 {
		var space Space
		unit, size := NewUnit(trial%2 == 0), 1+random.IntN(30)
		a, m := newSample(random, &space, size, size), unit.NewMap()
		for i := range a.Down {
			m.Add(i*Side, i*Side, []Piece{{Matrix: a.Rows(i, i+1)}}, []Piece{{Matrix: a.Columns(i, i+1)}})
		}
		array, x, got := NewArray(int(space)), make([]float64, Pad(size)), make([]float64, Pad(size))
		a.writeTo(array, unit)
		for i := range x {
			x[i] = random.NormFloat64()
		}
		m.Run(got, x, array, x)
		for i := range x {
			want := x[i]
			for j := range x {
				want += (a.values.At(i, j) + a.values.At(j, i)) * x[j]
			}
			if !(math.Abs(got[i]-want) < 1e-12) {
				t.Fatalf("element %d is %g, want %g", i, got[i], want)
			}
		}
	}
}
