package kernel_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime/internal/testmodel"
	"github.com/ocpc/ocpc/runtime/kernel"
)

func TestLets(t *testing.T) {
	const common = " | state x | control u | param p | data a = 10 | x(0) = p | x' = u | minimize integral(abs(u)) + p^2 | "
	for _, c := range []struct{ name, text, path, end string }{
		{"as written", "time t in [0, 2] steps 4" + common + "let f(y) = y^2 | let v = [f(x) + t, p*a] | let w = abs(u) | let high = x > 1",
			"v w high: [9.5 70 5 1]", "[false true false]: [11 70 NaN 1]"},
		{"over the horizon", "time t in [0, 2] steps 4" + common + "let gain = x(2) - x(0) | let e = integral(u^2) | let mid = x(1) | let y = x",
			"y: [3]", "[false]: [3 -4]"},
		{"phases", "time t in [0, 2] steps 4 | phase one in [0, 1] | phase two in [1, 2]" + common + "let y = if(two, x, -x)",
			"y: [-3]", "[false]: [-3]"},
	} {
		m := testmodel.Source(t, strings.ReplaceAll(c.text, " | ", "\n"))
		run := func(s *kernel.Stage, node float64, count int) []float64 {
			f := kernel.Frame{
				Input: append([]float64{4, 0, 0, 1, 10}, make([]float64, m.Knobs)...), Node: append([]float64{node}, make([]float64, m.Fields)...),
				Shared: []float64{7}, Point: make([]float64, s.Width()), Out: make([]float64, count), Scratch: make([]float64, m.Scratch),
			}
			if f.Point[0] = 3; s.Inputs > 0 {
				f.Point[s.States] = -5
			}
			s.Lets(&f, 1)
			return f.Out
		}
		var names []string
		for _, let := range m.Lets {
			names = append(names, let.Name)
		}
		if got := fmt.Sprint(strings.Join(names, " "), ": ", run(&m.Path, 1, kernel.Scalars(m.Lets))); got != c.path {
			t.Errorf("%s: the path has %s, want %s", c.name, got, c.path)
		}
		if got := fmt.Sprint(m.LetNeedsControl, ": ", run(&m.End, 4, kernel.Scalars(m.Lets)+kernel.Scalars(m.WholeLets))); got != c.end {
			t.Errorf("%s: the end has %s, want %s", c.name, got, c.end)
		}
	}
}
