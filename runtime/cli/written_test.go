package cli

import (
	"bytes"
	"cmp"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/runtime/internal/testmodel"
)

// writtenCase is a line of a folder's reference.jsonl.
type writtenCase struct {
	Case, Model          string
	Objective, Tolerance float64
	Flags, Integers      []string
	BestKnown            bool `json:"best_known"`
}

// slowCases take the interpreter many seconds.
var slowCases = []string{
	"fishing", "generator", "heat_pump", "two_boilers", "heat_rod", "distillation", "aerated_vat", "delta3",
	"alp_rider", "attitude_turn", "ethanol_batch", "lee_ramirez", "gravity_turn", "smooth_budget", "rocket_3d",
}

func TestModelsSolveAsWritten(t *testing.T) {
	references, _ := filepath.Glob(testmodel.Path("written/*/reference.jsonl"))
	if len(references) == 0 {
		t.Fatal("no cases")
	}
	for _, reference := range references {
		lines, err := os.ReadFile(reference)
		if err != nil {
			t.Fatal(err)
		}
		for line := range bytes.Lines(lines) {
			c, folder := decode[writtenCase](t, string(line)), filepath.Dir(reference)
			t.Run(filepath.Base(folder)+"/"+c.Case, func(t *testing.T) {
				if t.Parallel(); os.Getenv("CI") == "" && slices.Contains(slowCases, c.Case) {
					t.Skip("slow; set CI to run it")
				}
				c.check(t, folder)
			})
		}
	}
}

func (c *writtenCase) check(t *testing.T, folder string) {
	t.Helper()
	model := testmodel.Case(t, "written/"+filepath.Base(folder)+"/"+strings.TrimSuffix(cmp.Or(c.Model, c.Case), ".ocp"))
	if i := slices.Index(c.Flags, "--data"); i >= 0 {
		c.Flags[i+1] = filepath.Join(folder, c.Flags[i+1])
	}
	s := &shell{t: t, model: model}
	report := decode[runtime.Report](t, s.runArgs(append(c.Flags, "--json")).stdout)
	excess := (report.Objective - c.Objective) / cmp.Or(math.Abs(c.Objective), 1)
	if model.Maximize {
		excess = -excess
	}
	if report.Violation > 1e-6 {
		t.Errorf("the violation is %g", report.Violation)
	}
	if !report.Status.Solved() || !(math.Abs(excess) <= c.Tolerance || c.BestKnown && excess < 0 && len(report.Warnings) == 0) {
		t.Errorf("%s at %.9g, want %.9g: %s", report.Status, report.Objective, c.Objective, report.Message)
	}
	for _, control := range report.Controls {
		if slices.Contains(c.Integers, control.Name) && slices.ContainsFunc(control.Values, func(x float64) bool { return x != math.Round(x) }) {
			t.Errorf("%s is not whole: %v", control.Name, control.Values)
		}
	}
	if out := s.runArgs(append(c.Flags, "--check")); out.status != exitSolved {
		t.Errorf("the check of the derivatives fails:\n%s%s", out.stdout, out.stderr)
	}
}
