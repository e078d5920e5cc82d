package engine

import "github.com/ocpc/ocpc/runtime/internal/check"

// Check compares the compiled derivatives with finite differences, for the present data.
// It leaves the solution alone. The error is for bad data, or a model that is nowhere finite.
func (s *Solver) Check() (*check.Report, error) {
	if err := s.prepare(); err != nil {
		return nil, err
	}
	return check.Run(s.problem)
}
