package kernel

// Tableau is an explicit Runge-Kutta method in which each slope is taken a fraction of the step along the one before.
type Tableau struct{ Fractions, Weights []float64 }

// Tableaus has the explicit methods by name.
var Tableaus = map[string]Tableau{
	"rk4":   {[]float64{0, 0.5, 0.5, 1}, []float64{1. / 6, 1. / 3, 1. / 3, 1. / 6}},
	"heun":  {[]float64{0, 1}, []float64{0.5, 0.5}},
	"euler": {[]float64{0}, []float64{1}},
}
