package engine

import "github.com/ocpc/ocpc/runtime"

func (s *Solver) explain(*runtime.Result) {}

func (s *Solver) warnings(runtime.Result) []string { return nil }
