package chart

import (
	"math"
	"slices"
)

// convergencePanels shows the objective, and then its distance from the last
// value, in which the late iterations can still be seen.
func convergencePanels(history []float64) []panel {
	if !slices.ContainsFunc(history, drawable) {
		return nil
	}
	iterations, distances := make([]float64, len(history)), make([]float64, len(history))
	shown := 0
	for i, objective := range history {
		iterations[i] = float64(i)
		distances[i] = math.Log10(math.Abs(objective - history[len(history)-1]))
		if drawable(distances[i]) {
			shown++
		}
	}
	overIterations := func(title string, values []float64, logarithmic bool) panel {
		return panel{
			title: title, xLabel: "iteration", counted: true, logarithmic: logarithmic,
			curves: []curve{{x: iterations, y: values, color: historyColor}},
		}
	}
	panels := []panel{overIterations("objective", history, false)}
	if shown >= 3 {
		panels = append(panels, overIterations("distance from the last objective", distances, true))
	}
	return panels
}
