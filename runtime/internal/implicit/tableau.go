package implicit

import "math"

// tableau is a Runge-Kutta method whose last stage is the end of the step.
type tableau struct {
	a    [][]float64
	b, c []float64
}

// The names of the methods.
const (
	Radau = "radau"
	Gauss = "gauss"
	Euler = "implicit_euler"
)

// tableauOf returns a method of Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.5.
func tableauOf(name string) (t tableau) {
	switch name {
	case Radau:
		r := math.Sqrt(6)
		t.a = [][]float64{
			{(88 - 7*r) / 360, (296 - 169*r) / 1800, (-2 + 3*r) / 225},
			{(296 + 169*r) / 1800, (88 + 7*r) / 360, (-2 - 3*r) / 225},
			{(16 - r) / 36, (16 + r) / 36, 1. / 9},
		}
		t.c = []float64{(4 - r) / 10, (4 + r) / 10, 1}
	case Gauss:
		// The third stage only carries the end, where algebraic variables must keep their equations too.
		r := math.Sqrt(3) / 6
		t.a, t.c = [][]float64{{0.25, 0.25 - r, 0}, {0.25 + r, 0.25, 0}, {0.5, 0.5, 0}}, []float64{0.5 - r, 0.5 + r, 1}
	case Euler:
		t.a, t.c = [][]float64{{1}}, []float64{1}
	}
	t.b = t.a[len(t.a)-1]
	return t
}
