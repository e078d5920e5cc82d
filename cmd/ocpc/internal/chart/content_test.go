package chart

import (
	"math"
	"slices"
	"testing"

	"github.com/ocpc/ocpc/runtime"
)

func titles(panels []panel) (list []string) {
	for _, p := range panels {
		list = append(list, p.title)
	}
	return list
}

func TestAnEndConditionDoesNotBendABound(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		bound runtime.Bound
		want  []float64
	}{
		"an inequality under a sloping limit": {runtime.Bound{Lower: []float64{-inf, -inf, -inf, -inf}, Upper: []float64{5, 6, 7, 2}, Once: []int{3}}, []float64{5, 6, 7, 8}},
		"an equation from release 1":          {runtime.Bound{Lower: []float64{-inf, -inf, -inf, 2}, Upper: []float64{5, 5, 5, 2}}, []float64{5, 5, 5, 5}},
	} {
		report := sample("x")
		c.bound.Name = "x"
		report.Bounds = []runtime.Bound{c.bound}
		p := trajectoryPanels(report)[0]
		if len(p.bounds) != 1 || !slices.Equal(p.bounds[0].y, c.want) || p.goals.x[0] != 3 || p.goals.y[0] != 2 {
			t.Errorf("%s: bounds %v, goals %v", name, p.bounds, p.goals)
		}
	}
}

func TestSamplesAreDrawnAgainstTheirCurve(t *testing.T) {
	report := sample("x")
	report.Lets = []runtime.Column{{Name: "power", Values: []float64{1, 2, 3}}}
	report.Series = []runtime.Column{{Name: "seen", Values: []float64{4, 4, 6, 6}}, {Name: "smelt", Values: []float64{1, 1, 1, 1}}}
	report.Samples = []runtime.Samples{{Name: "seen", Time: []float64{1, 2}, Values: []float64{4, 6}}}
	report.Fitted = []runtime.Column{{Name: "seen", Values: report.States[0].Values}, {Name: "smelt", Values: []float64{9, 8, 7, 6}}}
	panels := trajectoryPanels(report)
	if got := titles(panels); !slices.Equal(got, []string{"x", "u", "smelt", "power"}) {
		t.Fatalf("the panels are %q", got)
	}
	if dots := panels[0].curves[1]; !dots.isDots || !slices.Equal(dots.x, []float64{1, 2}) || !slices.Equal(dots.y, []float64{4, 6}) {
		t.Errorf("x has %v beside it", dots)
	}
	if got := panels[2].curves[0].y; !slices.Equal(got, []float64{9, 8, 7, 6}) {
		t.Errorf("the curve that has no name is %v", got)
	}
}

func TestChosenPanels(t *testing.T) {
	panels := trajectoryPanels(sample("x", "y"),
		Panel{Scalars: []string{"u"}, Across: "y", Together: true}, Panel{Scalars: []string{"x", "π"}, Together: true}, Panel{Scalars: []string{"y", "u"}})
	if got := titles(panels); !slices.Equal(got, []string{"u against y", "x, π", "y", "u"}) {
		t.Fatalf("the panels are %q", got)
	}
	if path := panels[0].curves[0]; !slices.Equal(path.x, []float64{0, 1, 1, 2}) || !slices.Equal(path.y, []float64{1, -1, 0.5, 0.5}) {
		t.Errorf("the path goes through %v, %v", path.x, path.y)
	}
}

func TestAThousandCurvesAreThinnedButKeepTheirOutlier(t *testing.T) {
	report := sample(numbered("q[%d]", 1000)...)
	report.States[500].Values[1] = -77
	curves := trajectoryPanels(report)[0].curves
	if len(curves) > sampledCurves+2 || !slices.ContainsFunc(curves, func(c curve) bool { return c.y[1] == -77 }) {
		t.Errorf("%d curves, or the outlier is lost", len(curves))
	}
}
