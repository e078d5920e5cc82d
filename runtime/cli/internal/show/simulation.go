package show

import (
	"fmt"

	"github.com/ocpc/ocpc/runtime"
)

// Succeeded reports whether a solve found a solution, or a simulation reached its end.
func Succeeded(r *runtime.Report) bool { return r.Status.Solved() || r.Status == runtime.Simulated }

// IsSimulation reports whether a result is the way of a plant, however far that got.
func IsSimulation(r *runtime.Report) bool { return r.Loop != nil || r.Method == "" }

func simulationRows(r *runtime.Report) []string {
	objective, violation := "objective\t"+number(r.Objective), fmt.Sprintf("violation\t%.3g", r.Violation)
	if r.Loop == nil {
		return []string{objective, violation}
	}
	work := fmt.Sprintf("method\t%s, %s with a period of %s; %s in %s", r.Method,
		CountOf(r.Loop.Solves, "solve"), number(r.Loop.Period), CountOf(r.Iterations, "iteration"), duration(r.Elapsed))
	if r.Loop.Solves > 1 {
		work += "\n\tthe slowest after the first took " + duration(r.Loop.Slowest)
	}
	if !r.Loop.Arrived {
		objective += " along the way"
	}
	return []string{objective, violation, work}
}
