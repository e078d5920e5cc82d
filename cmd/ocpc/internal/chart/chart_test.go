package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/plotter"

	"github.com/ocpc/ocpc/runtime"
)

func sample(stateNames ...string) *runtime.Report {
	report := &runtime.Report{
		Result:   runtime.Result{Status: runtime.Optimal, Method: runtime.Newton, Objective: 1.5, History: []float64{9, 3, 1.6, 1.501, 1.5}},
		Model:    "sample",
		Clock:    "τ",
		Time:     []float64{0, 1, 2, 3},
		Controls: []runtime.Column{{Name: "u", Values: []float64{1, -1, 0.5}}},
		Params:   []runtime.Column{{Name: "π", Values: []float64{2}}},
		Bounds:   []runtime.Bound{{Name: "u", Lower: []float64{-1, -1, -1}, Upper: slices.Repeat([]float64{math.Inf(1)}, 3)}},
	}
	for i, name := range stateNames {
		report.States = append(report.States, runtime.Column{Name: name, Values: []float64{0, 1, float64(i), 2}})
	}
	return report
}

func numbered(format string, count int) []string {
	var names []string
	for i := range count {
		names = append(names, fmt.Sprintf(format, i+1))
	}
	return names
}

// svgTexts draws a report and returns the picture's texts, once it has parsed as XML of shapes and text alone.
func svgTexts(t *testing.T, report *runtime.Report) []string {
	t.Helper()
	picture, err := Draw(report, Choice{}, SVG)
	if err != nil {
		t.Fatal(err)
	}
	if bytes.Contains(picture, []byte("NaN,")) || bytes.Contains(picture, []byte(",NaN")) {
		t.Error("the picture has a coordinate that is NaN")
	}
	var texts []string
	for decoder := xml.NewDecoder(bytes.NewReader(picture)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text"}, token.Name.Local) {
				t.Errorf("the picture has an element %s", token.Name.Local)
			}
		case xml.CharData:
			texts = append(texts, string(token))
		}
	}
}

func TestThirtyStatesAreEachNamed(t *testing.T) {
	names := numbered("x[%d]", 30)
	texts := svgTexts(t, sample(names...))
	for _, want := range append(names, "u", "τ", "objective", "sample: optimal, objective 1.5", "newton, 3 steps,  π = 2") {
		if !slices.Contains(texts, want) {
			t.Errorf("no text %q", want)
		}
	}
}

func TestCrowdedScalarsSharePanels(t *testing.T) {
	for _, test := range []struct {
		names  []string
		panels int
		first  string
	}{
		{append(numbered("q[%d]", 100), numbered("v[%d]", 100)...), 3, "q[1] (dark) to q[100] (light)"},
		{numbered("a%d", 120), 41, "a1, a2, a3"},
	} {
		panels := trajectoryPanels(sample(test.names...))
		if len(panels) != test.panels || panels[0].title != test.first {
			t.Errorf("%d panels from %q, want %d from %q", len(panels), panels[0].title, test.panels, test.first)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	const markup = `</text><script>a&b</script>`
	report := sample(markup, "bell\a\x00\xff")
	report.Model, report.Clock, report.Status = markup, `"><a`, "<!--"
	if texts := svgTexts(t, report); !slices.Contains(texts, markup) {
		t.Errorf("the name is not among %q", texts)
	}
}

func TestControlsAreStairsWithTheirBounds(t *testing.T) {
	control := trajectoryPanels(sample("x"))[1]
	if got := control.curves[0]; !slices.Equal(got.x, []float64{0, 1, 1, 2, 2, 3}) || !slices.Equal(got.y, []float64{1, 1, -1, -1, 0.5, 0.5}) {
		t.Errorf("the control is drawn through %v, %v", got.x, got.y)
	}
	if len(control.bounds) != 1 || control.bounds[0].y[0] != -1 {
		t.Errorf("bounds = %v, want the lower one alone", control.bounds)
	}
}

func TestFarBoundsDoNotFlattenACurve(t *testing.T) {
	got := verticalRange([]curve{{y: []float64{0, 1}}}, []curve{{y: []float64{2}}, {y: []float64{-1e6}}})
	if want := (interval{-0.1, 2.1}); got != want {
		t.Errorf("range = %v, want %v", got, want)
	}
}

func TestACurveOnABoundOfZeroIsFlat(t *testing.T) {
	if got := verticalRange([]curve{{y: []float64{1e-10, 3e-9}}}, []curve{{y: []float64{0, 0}}}); got.length() < 1 {
		t.Errorf("range = %v, which magnifies the solver's tolerance", got)
	}
}

func TestAwkwardNumbersDraw(t *testing.T) {
	nan := math.NaN()
	for _, values := range [][]float64{
		{nan, nan, nan, nan}, {1, nan, 2, math.Inf(1)}, {0, 0, 0, 0}, {5, 5 + 1e-15, 5, 5},
		{-math.MaxFloat64, 9e299, -9e299, math.MaxFloat64}, {5e-324, 0, 0, 0},
	} {
		report := sample("x")
		report.States[0].Values, report.History = values, values
		if texts := svgTexts(t, report); !slices.Contains(texts, "x") {
			t.Errorf("%v has no panel", values)
		}
	}
}

func TestBrokenReportsAreRefused(t *testing.T) {
	for want, damage := range map[string]func(*runtime.Report){
		"it holds no trajectory":                func(r *runtime.Report) { r.Time = nil },
		"its times are not finite and in order": func(r *runtime.Report) { r.Time[2] = math.NaN() },
		"u has 1 values, but its times need 3":  func(r *runtime.Report) { r.Controls[0].Values = []float64{1} },
	} {
		report := sample("x")
		damage(report)
		if _, err := Draw(report, Choice{}, SVG); err == nil || err.Error() != want {
			t.Errorf("error = %v, want %s", err, want)
		}
	}
}

func TestPNGAndPDF(t *testing.T) {
	picture, err := Draw(sample("θ"), Choice{}, PNG)
	if err != nil {
		t.Fatal(err)
	}
	if size, err := png.DecodeConfig(bytes.NewReader(picture)); err != nil || size.Width < 1000 {
		t.Errorf("the PNG is %d wide, error %v", size.Width, err)
	}
	picture, err = Draw(sample("θ"), Choice{}, PDF)
	if err != nil || !bytes.HasPrefix(picture, []byte("%PDF-")) {
		t.Errorf("no PDF, error %v", err)
	}
}

func TestThinningKeepsASpike(t *testing.T) {
	points := make(plotter.XYs, 100_000)
	for i := range points {
		points[i].X = float64(i)
	}
	points[54_321].Y = 7
	if kept := thin(points); len(kept) > mostPoints+2 || !slices.Contains(kept, points[54_321]) {
		t.Errorf("%d points kept, spike among them: %v", len(kept), slices.Contains(kept, points[54_321]))
	}
}

func TestTickLabels(t *testing.T) {
	for _, test := range []struct {
		ticker
		low, high float64
		want      string
	}{
		{ticker{}, -0.05, 0.65, "0 0.1 0.2 0.3 0.4 0.5 0.6"},
		{ticker{}, 0, 3e12, "0 5e11 1e12 1.5e12 2e12 2.5e12 3e12"},
		{ticker{whole: true}, 0, 2, "0 1 2"},
		{ticker{whole: true, powers: true}, -9, 1, "1e-8 1e-6 1e-4 1e-2 1e0"},
	} {
		var labels []string
		for _, tick := range test.Ticks(test.low, test.high) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != test.want {
			t.Errorf("ticks = %s, want %s", got, test.want)
		}
	}
}
