package show

import (
	"fmt"

	"github.com/ocpc/ocpc/runtime"
)

// TraceHeader heads the lines of [TraceLine].
func TraceHeader() string {
	return fmt.Sprintf("%6s  %-10s  %16s  %9s  %10s  %9s\n", "iter", "method", "objective", "violation", "optimality", "step")
}

// TraceLine is an iteration's row in the table of --trace.
func TraceLine(it runtime.Iteration) string {
	return fmt.Sprintf("%6d  %-10s  %16.9e  %9.2e  %10.2e  %9.2e%s\n",
		it.Number, it.Method, it.Objective, it.Violation, it.Optimality, it.Step, prefixed("  ", it.Note))
}

// IterationStatus is the progress line of a solve.
func IterationStatus(it runtime.Iteration) string {
	return fmt.Sprintf("%s iteration %d: objective %.6g, violation %.2g", it.Method, it.Number, it.Objective, it.Violation)
}
