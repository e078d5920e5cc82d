package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// trial is a unit with random vectors of one length.
type trial struct {
	*testing.T
	Unit
	random *rand.Rand
	length int
}

func eachTrial(t *testing.T, test func(trial)) {
	t.Helper()
	for _, portable := range []bool{false, true} {
		for _, length := range []int{0, 1, 3, 4, 7, 8, 9, 16, 23, 100, 4999} {
			test(trial{t, NewUnit(portable), rand.New(rand.NewPCG(1, 1)), length})
		}
	}
}

func (t trial) each(value func(i int) float64) []float64 {
	vector := make([]float64, t.length)
	for i := range vector {
		vector[i] = value(i)
	}
	return vector
}

func (t trial) signed() []float64 { return t.each(func(int) float64 { return t.random.NormFloat64() }) }

func (t trial) positive() []float64 {
	return t.each(func(int) float64 { return math.Exp(t.random.NormFloat64()) })
}

func (t trial) same(name string, got, want []float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-11) {
		t.Errorf("%s of length %d (AVX2: %v): off by %g", name, t.length, t.avx2, floats.Distance(got, want, math.Inf(1)))
	}
}

func (t trial) equal(name string, got, want float64) {
	t.Helper()
	t.same(name, []float64{got}, []float64{want})
}

func largestOf(values []float64) float64 { return floats.Max(append([]float64{0}, values...)) }

func TestElementwise(t *testing.T) {
	eachTrial(t, func(t trial) {
		a, b, c, got := t.signed(), t.signed(), t.signed(), t.signed()
		t.Fill(got, 3)
		t.same("Fill", got, slices.Repeat([]float64{3}, t.length))
		t.Scale(got, 3, a)
		t.same("Scale", got, t.each(func(i int) float64 { return 3 * a[i] }))
		t.AddScaled(got, a, 3, b)
		t.same("AddScaled", got, t.each(func(i int) float64 { return a[i] + 3*b[i] }))
		t.AddProduct(got, a, 3, b, c)
		t.same("AddProduct", got, t.each(func(i int) float64 { return a[i] + 3*b[i]*c[i] }))
		if copy(got, a); t.length > 0 {
			t.Blend(got[:t.length-1], got, 0.25, got[1:])
			t.same("Blend in place", got, t.each(func(i int) float64 { return 0.75*a[i] + 0.25*a[min(i+1, t.length-1)] }))
		}
		spoiled := t.each(func(i int) float64 { return [...]float64{b[i], math.Inf(-1), math.NaN()}[i%3] })
		copy(got, a)
		t.Raise(got, spoiled)
		t.same("Raise", got, t.each(func(i int) float64 { return [...]float64{max(a[i], math.Abs(b[i])), a[i], a[i]}[i%3] }))
		t.Multiply(got, a, b)
		t.Invert(got, got)
		t.same("Multiply and Invert", got, t.each(func(i int) float64 { return 1 / (a[i] * b[i]) }))
	})
}

func TestReductions(t *testing.T) {
	eachTrial(t, func(t trial) {
		a, b := t.signed(), t.positive()
		t.equal("Dot", t.Dot(a, b), floats.Dot(a, b))
		t.equal("Largest", t.Largest(a), floats.Norm(a, math.Inf(1)))
		sizes := t.each(func(i int) float64 { return math.Abs(a[i]) * b[i] })
		largest, sum, unscaled := t.Norms(a, b)
		t.same("Norms", []float64{largest, sum, unscaled}, []float64{largestOf(sizes), floats.Sum(sizes), floats.Norm(a, math.Inf(1))})
		t.same("LargestScaled and SumScaled", []float64{t.LargestScaled(a, b), t.SumScaled(a, b)}, []float64{largest, sum})
		for i := range min(t.length, 30) {
			spoiled := slices.Clone(a)
			spoiled[i] = math.NaN()
			if !math.IsNaN(t.LargestScaled(spoiled, b)) {
				t.Errorf("LargestScaled missed NaN at %d of %d", i, t.length)
			}
		}
	})
}

func TestAllFinite(t *testing.T) {
	eachTrial(t, func(t trial) {
		a := t.each(func(i int) float64 { return math.Copysign(math.MaxFloat64, float64(i%3-1)) })
		if !t.AllFinite(a) {
			t.Errorf("refused %d finite numbers", t.length)
		}
		for i := range min(t.length, 30) {
			for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
				if a[i] = bad; t.AllFinite(a) {
					t.Errorf("missed %v at %d of %d", bad, i, t.length)
				}
			}
			a[i] = 0
		}
	})
}

func TestInside(t *testing.T) {
	eachTrial(t, func(t trial) {
		a, lower, upper := t.positive(), make([]float64, t.length), slices.Repeat([]float64{99}, t.length)
		if !t.Inside(a, lower, a) {
			t.Errorf("%d numbers on their limits are outside", t.length)
		}
		for i := range min(t.length, 30) {
			for _, bad := range []float64{math.NaN(), -1, 100} {
				if a[i] = bad; t.Inside(a, lower, upper) {
					t.Errorf("missed %v at %d of %d", bad, i, t.length)
				}
			}
			a[i] = 0
		}
	})
}

func TestSumOfLogsDoesNotOverflow(t *testing.T) {
	eachTrial(t, func(t trial) {
		logs := t.each(func(int) float64 { return 1400*t.random.Float64() - 700 })
		t.equal("mixed", t.SumOfLogs(t.each(func(i int) float64 { return math.Exp(logs[i]) })), floats.Sum(logs))
		t.equal("just below 2", t.SumOfLogs(t.each(func(int) float64 { return 1.9999 })), float64(t.length)*math.Log(1.9999))
	})
}

func TestMeasureColumns(t *testing.T) {
	eachTrial(t, func(t trial) {
		matrix, columns := t.signed(), NewColumns(2100)
		for _, width := range []int{1, 2, 3, 4, 5, 9, 2100} {
			largest, sums := make([]float64, width), make([]float64, width)
			for at, x := range matrix {
				largest[at%width] = max(largest[at%width], math.Abs(x))
				sums[at%width] += math.Abs(x)
			}
			t.MeasureColumns(&columns, matrix, width)
			t.same("Largest", columns.Largest[:width], largest)
			t.same("Sums", columns.Sums[:width], sums)
		}
	})
}

func TestSlots(t *testing.T) {
	eachTrial(t, func(t trial) {
		slots, start, from, got := NewSlots(t.length), t.signed(), t.signed(), t.signed()
		slots.Add(1<<20, 1)
		slots.Clear()
		signed, unsigned := slices.Clone(start), slices.Clone(start)
		want := t.each(func(i int) float64 {
			at, sign := t.random.IntN(t.length), float64(2*t.random.IntN(2)-1)
			slots.Add(int32(at), sign)
			signed[at] += sign * from[i]
			unsigned[at] += from[i]
			return start[i] + sign*from[at]
		})
		t.equal("Gather's sign of finite numbers", t.Gather(&slots, got, start, from), 0)
		t.same("Gather", got, want)
		if crosses := slices.ContainsFunc(want, func(x float64) bool { return x >= 0 }); t.Crosses(&slots, start, from) != crosses {
			t.Errorf("Crosses is not %v for %d slots", crosses, t.length)
		}
		if t.Crosses(&slots, t.each(func(int) float64 { return -99 }), from) {
			t.Errorf("%d slots far from their limits cross them", t.length)
		}
		t.equal("Mismatch", t.Mismatch(&slots, start, from), floats.Norm(want, math.Inf(1)))
		t.GatherUnsigned(&slots, got, from)
		t.same("GatherUnsigned", got, t.each(func(i int) float64 { return from[slots.at[i]] }))
		copy(got, start)
		t.Scatter(&slots, got, from)
		t.same("Scatter", got, signed)
		t.ScatterUnsigned(&slots, start, from)
		t.same("ScatterUnsigned", start, unsigned)
	})
}
