package engine

import (
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/check"
	"github.com/ocpc/ocpc/runtime/internal/verify"
)

// Verify integrates the last solution again on a finer grid. It returns nil in
// discrete time, and unless the last call that changed the solver was a solve with a finite result.
func (s *Solver) Verify() *runtime.Accuracy {
	if !s.current {
		return nil
	}
	if estimate := s.job.Estimate; estimate != nil {
		return new(*estimate)
	}
	return verify.Run(s.job.Problem, s.job.Solution)
}

// Check compares the compiled derivatives with finite differences, for the present data.
// It leaves the solution alone. The error is for bad data, or a model that is nowhere finite.
func (s *Solver) Check() (*check.Report, error) {
	if err := s.prepare(); err != nil {
		return nil, err
	}
	return check.Run(s.job.Problem)
}
