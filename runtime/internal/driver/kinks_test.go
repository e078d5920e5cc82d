package driver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/methodtest"
)

func TestKinks(t *testing.T) {
	const line = "time t in [0, 1] steps 10"
	expectOptima(t, runtime.Options{}, 2e-6, []closedForm{
		{"a toll that stops all", line + point + "x(0) = 0 | minimize (x(1) - 1)^2 + 3*integral(abs(u))", 1},
		{"through a state that accumulates", line + point + "state spent | spent' = abs(u) | spent(0) = 0 | x(0) = 0 | minimize (x(1) - 1)^2 + spent(1)", 0.75},
		{"a peak", line + point + "x(0) = 0 | x(1) = 2 | minimize max(u over t)", 2},
		{"a norm", line + " | state x[2] | control u[2] | x' = u | x(0) = 0 | minimize integral(norm(u)) + sumsq(x(1) - [3, 4])", 4.75},
		{"a norm that ends at 0", line + " | state x[2] | control u[2] | x' = u | x(0) = 0 | minimize 20*integral(norm(u)) + sumsq(x(1) - [3, 4])", 25},
		{"a convex table", line + point + "x(0) = 0 | 0 <= u <= 3 | maximize 2*x(1) - integral(interp([0, 1, 3], [0, 1, 7], u))", 1},
		{"saturation", line + " | state x | control u | x' = clamp(u, -1, 1) | x(0) = 0 | minimize (x(1) - 3)^2 + integral(u^2)", 5},
		{"a loss in one direction", line + " | state x | control u | x' = if(u > 0, 0.5*u, 2*u) | x(0) = 0 | minimize x(1) + integral((u - 0.5)^2)", 0},
		{"a rounded budget", line + point + "x(0) = 0 | integral(sqrt(u^2 + 1e-6)) <= 0.5 | maximize x(1)", math.Sqrt(0.25 - 1e-6)},
		{"a dead time to be found", line + " | param d | state x | x' = if(t > d, 1, 0) | x(0) = 0 | 0 <= d <= 1 | minimize (x(1) - 0.63)^2 + 1 | guess d = 0.8", 1},
	})
}

// A sum of kinks in one unknown is least at one of them, or at a bound.
func TestRewritesKeepTheOptimum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		text, corners := "0", []float64{-2, 2}
		var terms []func(float64) float64
		for range 1 + random.IntN(3) {
			at, weight, tilt := math.Round(30*random.Float64()-15)/10, float64(1+random.IntN(4)), float64(random.IntN(5)-2)
			forms := []struct {
				text  string
				value func(float64) float64
			}{
				{"abs(u - c)", func(u float64) float64 { return math.Abs(u - at) }},
				{"max(u, c)", func(u float64) float64 { return max(u, at) }},
				{"(0 - min(2*u, u + c))", func(u float64) float64 { return -min(2*u, u+at) }},
				{"if(u > c, 3*(u - c), 0)", func(u float64) float64 { return 3 * max(0, u-at) }},
			}
			form := forms[random.IntN(len(forms))]
			text, corners = fmt.Sprintf("%s + %g*%s + (%g)*u", text, weight, strings.ReplaceAll(form.text, "c", fmt.Sprintf("(%g)", at)), tilt), append(corners, at)
			terms = append(terms, func(u float64) float64 { return weight*form.value(u) + tilt*u })
		}
		least := math.Inf(1)
		for _, u := range corners {
			sum := 0.0
			for _, term := range terms {
				sum += term(u)
			}
			least = min(least, sum)
		}
		report := methodtest.Solve(t, model(t, "time t in [0, 1] steps 2"+point+"x(0) = 0 | -2 <= u <= 2 | minimize integral("+text+")"), runtime.Options{})
		methodtest.Expect(t, report.Result, runtime.Optimal)
		methodtest.Near(t, text, report.Objective, least, 1e-5)
	}
}
