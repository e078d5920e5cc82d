package engine

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/diagnose"
)

// explain gives a failure its cause and next step. That allocates, so it leaves
// alone every ending that a working control loop meets.
func (s *Solver) explain(result *runtime.Result) {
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

func (s *Solver) scene() *diagnose.Scene {
	return diagnose.New(s.job.Evaluator, s.job.Solution, s.options.FeasTol)
}
