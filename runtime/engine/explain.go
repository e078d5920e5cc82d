package engine

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/diagnose"
	"github.com/ocpc/ocpc/runtime/internal/nlp"
)

// explain says whether a result is usable, and gives a failure its cause and next step. That allocates, so it leaves
// alone every ending that a working control loop meets.
func (s *Solver) explain(result *runtime.Result) {
	result.Usable = s.isUsable(result)
	switch result.Status {
	case runtime.Optimal, runtime.Feasible, runtime.Inaccurate, runtime.TimeLimit, runtime.Canceled:
		return
	case runtime.IterationLimit:
		if s.options.RealTime > 0 {
			return
		}
	default:
	}
	result.Message = s.scene().Explain(result.Status, result.Message)
}

func (s *Solver) isUsable(result *runtime.Result) bool {
	switch status := result.Status; {
	case status.Solved():
		return true
	case status != runtime.IterationLimit && !s.job.Outcome.CutShort() || s.job.Solution.Warmth == nlp.Cold:
		return false
	case status == runtime.IterationLimit && result.Iterations <= s.options.RealTime:
		return true
	}
	for k := 0; len(s.Model().Integers) > 0 && k < s.Steps(); k++ {
		if checkWhole(s.Model(), s.Control(k)) != nil {
			return false
		}
	}
	return result.Violation <= s.options.FeasTol
}

func (s *Solver) scene() *diagnose.Scene {
	return diagnose.New(s.job.Evaluator, s.job.Solution, s.options.FeasTol)
}
