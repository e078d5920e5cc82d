package rowops

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// wholeNumbers make every sum exact, whatever its order and rounding.
func wholeNumbers(random *rand.Rand, count int) []float64 {
	numbers := make([]float64, count)
	for i := range numbers {
		numbers[i] = float64(random.IntN(199) - 99)
	}
	return numbers
}

func eachUnit(t *testing.T, test func(t *testing.T, u Unit, random *rand.Rand)) {
	t.Helper()
	t.Run("fastest", func(t *testing.T) { test(t, NewUnit(false), rand.New(rand.NewPCG(1, 1))) })
	t.Run("portable", func(t *testing.T) { test(t, NewUnit(true), rand.New(rand.NewPCG(1, 1))) })
}

func randomTerms(random *rand.Rand, values, sources int) []Term {
	terms := make([]Term, random.IntN(6))
	for i := range terms {
		terms[i] = NewTerm(random.IntN(values), random.IntN(sources))
	}
	return terms
}

func TestMultiplyAtEveryWidth(t *testing.T) {
	const stride = 2*widestJob + lanes
	eachUnit(t, func(t *testing.T, u Unit, random *rand.Rand) {
		for _, mode := range []Mode{Set, Add} {
			values, source, got := wholeNumbers(random, 17), wholeNumbers(random, 3*stride), wholeNumbers(random, stride*stride)
			want, rows := slices.Clone(got), make([]Row, stride)
			for i := range rows {
				rows[i] = Row{At: i * stride, Width: i, Terms: randomTerms(random, 9, 2*stride)}
				if i%8 != 0 && i%16 < 13 {
					// Like the row before it, so that blocks form.
					rows[i].Terms = slices.Clone(rows[i-1].Terms)
					for j := range rows[i].Terms {
						rows[i].Terms[j].value++
					}
				}
				sums := want[i*stride:][:Pad(i)]
				if mode == Set {
					clear(sums)
				}
				for _, term := range rows[i].Terms {
					for j := range sums {
						sums[j] += values[term.value] * source[int(term.source)+j]
					}
				}
			}
			product := NewProduct(mode, rows)
			if len(product.blocks) == 0 || len(product.jobs) == 0 {
				t.Error("one kind of job goes untested")
			}
			if u.Multiply(&product, got, values, source); !slices.Equal(got, want) {
				t.Errorf("adding %v: wrong product", mode)
			}
		}
	})
}

func TestMultiplyVectorWithAMatrixAndItsTranspose(t *testing.T) {
	eachUnit(t, func(t *testing.T, u Unit, random *rand.Rand) {
		for size := range 45 {
			density := []float64{0.3, 0.9, 1}[size%3]
			values, source, start := wholeNumbers(random, size*size), wholeNumbers(random, size), wholeNumbers(random, size)
			byRow, byColumn, entries := make([][]Term, size), make([][]Term, size), 0
			for at := range values {
				if i, j := at/size, at%size; random.Float64() < density {
					byRow[i], byColumn[j] = append(byRow[i], NewTerm(entries, j)), append(byColumn[j], NewTerm(entries, i))
					entries++
				}
			}
			for _, rows := range [][][]Term{byRow, byColumn} {
				got, want, sparse := make([]float64, size), slices.Clone(start), NewSparse(rows)
				for i, terms := range rows {
					for _, term := range terms {
						want[i] += values[term.value] * source[term.source]
					}
				}
				if u.MultiplyVector(&sparse, got, start, values, source); !slices.Equal(got, want) {
					t.Errorf("got %v, want %v", got, want)
				}
			}
		}
	})
}

func TestTransposeAndMirror(t *testing.T) {
	eachUnit(t, func(t *testing.T, u Unit, random *rand.Rand) {
		for _, size := range [][2]int{{0, 4}, {4, 0}, {4, 4}, {8, 20}, {20, 12}} {
			rows, columns := size[0], size[1]
			source, transposed := wholeNumbers(random, rows*columns), make([]float64, rows*columns)
			u.Transpose(transposed, source, rows, columns)
			for at, x := range source {
				if transposed[at%columns*rows+at/columns] != x {
					t.Fatalf("%v: element %d was not transposed", size, at)
				}
			}
			square := wholeNumbers(random, rows*rows)
			mirrored := slices.Clone(square)
			u.Mirror(mirrored, rows)
			for at, x := range mirrored {
				if i, j := at/rows, at%rows; x != square[max(i, j)*rows+min(i, j)] {
					t.Fatalf("%d: element %d was not mirrored", rows, at)
				}
			}
		}
	})
}

func TestShortOperandsNeverReachTheAssembly(t *testing.T) {
	product := NewProduct(Set, []Row{{At: 1, Width: 3, Terms: []Term{NewTerm(4, 1)}}})
	for short := range 3 {
		operands := [3][]float64{make([]float64, 5), make([]float64, 5), make([]float64, 5)}
		NewUnit(false).Multiply(&product, operands[0], operands[1], operands[2])
		operands[short] = make([]float64, 4)
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("operand %d was not checked", short)
				}
			}()
			NewUnit(false).Multiply(&product, operands[0], operands[1], operands[2])
		}()
	}
}
