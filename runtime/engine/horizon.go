package engine

// Horizon returns the first and the last time for the data as they are now,
// which [Solver.Time] sees only after a solve.
func (s *Solver) Horizon() (first, last float64, err error) {
	if err := s.data.pull(); err != nil {
		return 0, 0, err
	}
	s.current = false
	first, last = s.eval.Span(s.solution.Point)
	return first, last, nil
}
