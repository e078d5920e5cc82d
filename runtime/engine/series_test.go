package engine_test

import (
	"errors"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

func TestWritesToAnAssignedSeriesAreNeverIgnored(t *testing.T) {
	solver := afterSolve(t, testmodel.Source(t, follower), runtime.Options{})
	var listed, formula []float64
	solver.Bind([][]float64{{0}, {0}, {0}}, []*[]float64{&listed, &formula})
	wantFirstControl := func(when string, want float64) {
		t.Helper()
		mustSolve(t, solver, runtime.Optimal)
		wantClose(t, "the first control "+when, solver.Control(0), want)
	}
	mine := []float64{1, 2, 3, 4}
	listed, formula = mine, make([]float64, 4)
	wantFirstControl("as assigned", 1)
	mine[0] = 5
	wantFirstControl("after a write", 5)
	mustAdvance(t, solver, 1)
	wantFirstControl("after a move", 2)

	mine[0] = 7
	_, solveErr := solver.Solve(t.Context())
	for _, err := range []error{solveErr, solver.Advance(1)} {
		if bad, is := errors.AsType[*runtime.DataError](err); !is || bad.Field != "listed" {
			t.Errorf("a write to the replaced slice gave %v", err)
		}
	}
	listed = mine
	wantFirstControl("when assigned again", 7)

	// Whoever writes through the field is done with the old slice.
	mustAdvance(t, solver, 1)
	listed[0], mine[0] = 8, 9
	wantFirstControl("after a write to the field", 8)

	// The solver's own changes are not the user's.
	listed, formula = listed[1:], listed
	mustAdvance(t, solver, 1)
	wantFirstControl("with parts of the solver's slice", 4+3)
}
