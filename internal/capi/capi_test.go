package capi

import (
	"strings"
	"testing"
)

// A C program in cmd/ocpc/testdata tries the rest.
func TestAPanicBecomesACodeAndFreesTheSolver(t *testing.T) {
	var library Library
	library.solvers.Store(Handle(1), &Solver{})
	code, message := Guard(func() error { return library.With(1, func(s *Solver) error { return s.Advance(1) }) })
	if code != Failed || !strings.HasPrefix(message, "internal error: ") {
		t.Errorf("code %d, %q", code, message)
	}
	if err := library.Free(1); err != nil {
		t.Error(err)
	}
}
