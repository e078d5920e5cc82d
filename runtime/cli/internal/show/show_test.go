package show

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/ocpc/ocpc/runtime"
)

func TestTextCellIsNeverAFormula(t *testing.T) {
	for text, want := range map[string]string{
		"north-2":        "north-2",
		"-1.5":           "-1.5",
		"=1+1":           "'=1+1",
		"+A1":            "'+A1",
		"-2+3":           "'-2+3",
		"-inf":           "'-inf",
		"@SUM(A1)":       "'@SUM(A1)",
		"\t=1":           "' =1",
		"a\r\n=1":        "a  =1",
		`a;"=1;b`:        `a;'"=1;b`,
		"＝1":             "'＝1",
		"\x1b]0;title\a": " ]0;title ",
	} {
		if got := TextCell(text); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}

func sample() *runtime.Report {
	return &runtime.Report{
		Result: runtime.Result{
			Status: runtime.Optimal, Method: runtime.Newton, Message: "done", Objective: 1.0 / 3, Violation: 1e-12,
			Iterations: 1, Elapsed: 1234567 * time.Nanosecond,
		},
		Clock: "t", Time: []float64{0, 0.1, 0.2},
		States:   []runtime.Column{{Name: "A[1,2]", Values: []float64{1e-9, -2, 1.0 / 3}}},
		Controls: []runtime.Column{{Name: "u", Values: []float64{1e-9, 2e-9}}},
		Params:   []runtime.Column{{Name: "T", Values: []float64{math.Pi}}},
		Constraints: []runtime.ConstraintReport{
			{Label: "warm", Line: 7, Soft: true, Violation: 0.5, Time: 0.1}, {Text: "kept", Soft: true},
		},
		Accuracy: &runtime.Accuracy{ObjectiveError: 1e-3, StateError: 2e-3, State: "x", Violation: 0.25, Constraint: "wall", Time: 0.15},
	}
}

func TestSummaryDoesNotCallRoundingABreach(t *testing.T) {
	report := sample()
	report.Accuracy.Violation = 3e-17
	if got := Summary(report); strings.Contains(got, "breaks") {
		t.Errorf("got\n%s", got)
	}
}

func TestSummary(t *testing.T) {
	const want = `status     optimal: done
objective  0.333333
violation  1e-12
method     newton, 1 iteration on 2 steps in 1.23 ms
accuracy   a finer grid changes the objective by 0.001 and x by 0.002
           and breaks wall by 0.25 at t = 0.15

T          3.14159

           first      last       least      most
A[1,2]     0          0.333333   -2         0.333333
u          1e-09      2e-09      1e-09      2e-09

soft       warm (line 7) is broken by 0.5 at t = 0.1
`
	if got := Summary(sample()); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestSummaryOfALargeModelStaysShort(t *testing.T) {
	r := sample()
	for i := range 99 {
		r.States = append(r.States, runtime.Column{Name: fmt.Sprint("x", i), Values: r.Time})
	}
	if got := Summary(r); strings.Count(got, "\n") > 30 || !strings.Contains(got, "\n(88 more)\nu  ") {
		t.Errorf("got\n%s", got)
	}
}

func TestTrajectory(t *testing.T) {
	const want = `t,"A[1,2]",u,T
0,1e-09,1e-09,3.141592653589793
0.1,-2,2e-09,3.141592653589793
0.2,0.3333333333333333,,3.141592653589793
`
	if got := string(Trajectory(sample(), nil, false)); got != want {
		t.Errorf("got\n%s", got)
	}
}
