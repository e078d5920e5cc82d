package kernel_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ocpc/ocpc/runtime/kernel"
)

func TestElementaryFunctionsAgreeWithPackageMath(t *testing.T) {
	arguments := []float64{0, math.Copysign(0, -1), 5e-324, -1e-310, math.Pi / 4, 708, -708, 709, -745, 1 << 20, 1e22, math.Inf(1), math.Inf(-1), math.NaN()}
	random := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		arguments = append(arguments, math.Float64frombits(random.Uint64()))
		for _, size := range []float64{1e-4, 1, 10, 750, 1 << 21} {
			arguments = append(arguments, size*(2*random.Float64()-1))
		}
	}
	for name, f := range map[string]struct{ got, want func(float64) float64 }{
		"Sin": {kernel.Sin, math.Sin}, "Cos": {kernel.Cos, math.Cos}, "Exp": {kernel.Exp, math.Exp},
	} {
		for _, x := range arguments {
			got, want := f.got(x), f.want(x)
			if ulps := int64(math.Float64bits(got) - math.Float64bits(want)); math.IsNaN(got) != math.IsNaN(want) || !math.IsNaN(want) && (ulps < -3 || ulps > 3) {
				t.Fatalf("%s(%v) = %v, want %v", name, x, got, want)
			}
		}
	}
}

func TestSineKeepsItsDigitsNearAZero(t *testing.T) {
	const nearest = 0x1.921fb54442d18p1 // to π
	for scale := 2.0; scale < 1<<18; scale *= 2 {
		if got, want := kernel.Sin(scale*nearest), scale*(nearest-math.Pi); math.Abs(got/want-1) > 0x1p-51 {
			t.Errorf("Sin(%v·π) = %v, want %v", scale, got, want)
		}
	}
}
