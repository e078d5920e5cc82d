package dsl

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ocpc/ocpc/symbolic"
)

// meaning writes down all that a solver takes from a problem, free of line
// numbers, spellings and the order in which expressions were built.
func meaning(p *symbolic.Problem) string {
	at := map[symbolic.Expr]symbolic.Expr{}
	var out strings.Builder
	sample := func(symbols ...symbolic.Expr) {
		for _, symbol := range symbols {
			at[symbol] = p.Graph.Const(1.5 + math.Sin(float64(len(at))))
		}
	}
	declare := func(kind string, d symbolic.Declaration) {
		fmt.Fprintln(&out, kind, d.Shape)
		sample(d.Symbols...)
	}
	show := func(kind any, list ...symbolic.Expr) {
		fmt.Fprint(&out, kind)
		for _, e := range p.Graph.Substitute(at, list...) {
			x, isConst := p.Graph.Value(e)
			fmt.Fprintf(&out, " %.10g %t", x, isConst)
		}
		fmt.Fprintln(&out)
	}
	h, variables := p.Horizon, slices.Concat(p.States, p.Controls, p.Params)
	sample(h.Time, h.Shift)
	for _, v := range variables {
		declare("variable", v.Declaration)
	}
	for _, d := range p.Data {
		declare(fmt.Sprint(d.Default), d.Declaration)
	}
	for _, s := range p.Series {
		declare(fmt.Sprint(s.List), s.Declaration)
		sample(slices.Concat(s.AtStart, s.AtEnd)...)
		show("series", s.Default...)
	}
	for _, d := range p.Dynamics {
		sample(d.AtStart, d.AtEnd)
	}
	for _, d := range p.Delays {
		sample(d.Symbol, d.AtEnd)
		show("delay", d.Value, d.First)
	}
	for _, total := range p.Totals {
		show(total.Sum, total.Term)
		at[total.Symbol] = p.Graph.Substitute(at, total.Term)[0]
	}
	for _, d := range p.Dynamics {
		show(d.Free, d.Rate, d.Initial)
	}
	for _, v := range variables {
		for i := range v.Symbols {
			show("guess", v.Guesses[i])
		}
	}
	for _, c := range p.Constraints {
		for _, r := range c.Relations {
			show([]any{c.Scope, r.Equal, r.Soft}, c.From, c.To, r.Left, r.Right, r.Weight)
		}
	}
	show([]any{h.Steps, h.Discrete, p.Maximize, p.Integrator, p.Substeps}, h.Start, h.End, p.Objective)
	return out.String()
}

func TestEquivalentSpellings(t *testing.T) {
	const (
		vector   = "state x[3]\n#no x'\n"
		discrete = "time k in 0..4\nstate x[2]\n#no x'\n"
	)
	for name, spellings := range map[string][]string{
		"running value":   {"x' = x + u", "x'(t) = x(t) + u(t)\n#no x'", "x(t)' = x + u\n#no x'", "x' == x + u;"},
		"continued lines": {"x' = max(x, u) + 1", "x' = max(x,\n u) +\n\n # why\n 1", "x' = max(\nx # one\n, u\n) + 1"},
		"any order":       {"const n = 2\nlet f(a) = n*a\nx' = f(u)", "x' = f(u)\nlet f(a) = n*a\nconst n = 2", "x' = 2*u"},
		"function scope":  {"let f(x, t) = x - t\nx' = f(u, f(x, 1))", "x' = u - (x - 1)"},
		"hidden built-in": {"const sin = 2\nlet max(a) = a^2\nx' = sin*max(u)", "x' = 2*u^2"},
		"two pi":          {"const π = 2\nx' = π*pi*u", "const pi = 2\nx' = π*pi*u", "x' = 6.283185307179586*u"},
		"names":           {"let func = u\nlet Func = 2\nlet 速さ_θ1 = 3\nx' = func*Func + 速さ_θ1", "x' = 2*u + 3"},
		"vector dynamics": {
			vector + "x' = [u, 2*u, 3*u]", vector + "x[1]' = u\nx[2..3]' = [2, 3]*u", vector + "x[i]' = i*u for i in 1..3", vector + "x'[i] = i*u for i in 1..3",
		},
		"discrete dynamics": {
			discrete + "x(k+1) = x + u", discrete + "x(1 + k) = x(k) + u(k)", discrete + "x[i](k+1) = x[i] + u for i in 1..2", discrete + "x(k+1)[1..2] = x + u",
		},
		"discrete integral": {discrete + "x(k+1) = u\nminimize sum(u^2 over k)", discrete + "x(k+1) = u\nminimize integral(u^2)"},
		"initial values": {
			"state x[2]\nx(0) = 3", "state x[2]\nx(0) = [3, 3]", "state x[2]\nx[i](0) = 3 for i in 1..2\n#no x(0)", "state x[2]\n[3, 3] = x(0)\n#no x(0)",
			"state x[2]\nstart: x(0) = 3\n#no x(0)",
		},
		"implied free":     {"x(0) free\nx(0) >= 1", "x(0) >= 1"},
		"strict relations": {"0 <= u <= 1\nx >= u\nx(1) = 2", "0 < u < 1\nx > u\nx(1) == 2", "u >= 0\nu <= 1\nu <= x\nx(1) = 2"},
		"spread limits":    {"control u[2]\nx' = sum(u)\nminimize x(1)\nu <= 1", "control u[2]\nx' = sum(u)\nminimize x(1)\nu[i] <= 1 for i in 1..2"},
		"value of a let":   {"let e = x^2 - x(0)\nminimize e(1)", "let e(s) = x(s)^2 - x(0)\nminimize e(1)", "minimize x(1)^2 - x(0)"},
		"end of an index":  {"state x[2]\nminimize x[2](1)", "state x[2]\nminimize x(1)[2]"},
		"window in a loop": {
			"state x[2]\nx <= 1 for t in [0, 0.5]", "state x[2]\nx[i] <= 1 for i in 1..2 for t ∈ [0, 0.5]", "state x[2]\nx[i](t) <= 1 for t in [0, 0.5] for i in 1..2",
		},
		"full-width signs": {"x' = max(x, u)  # a", "x' ＝ max（x，u）　＃ a"},
		"rounded end":      {"time t in [0, 0.3] steps 3\nminimize x(0.1*3)", "time t in [0, 0.3] steps 3\nminimize x(0.3)"},
		"rounded node":     {"x(0.3) <= u(0.1*3)", "let gap = x\ngap(0.3) <= u(0.3)"},
		"spread guess":     {"state x[2]\nguess x = t", "state x[2]\nguess x(t) = [t, t]", "state x[2]\nguess x[i] = t for i in 1..2"},
		"pasted mathematics": {
			"x' = -2*x^2*pi + u/3 - 1e-3*x^-1\n-1 <= u <= 1\nx >= -inf",
			"x′ = −2×x²·π + u÷3 – 1e−3⋅x⁻¹\n−1 ≤ u ≤ 1\nx ≥ −∞\n#no x'",
			"x’\u00a0=\u2009-2∗𝑥**2*π\u200b + u/3 - 1×10⁻³*x^-1;\n-1\u202f⩽ u ⩽ 1\nx ⩾ -inf\n#no x'",
		},
	} {
		t.Run(name, func(t *testing.T) {
			var want string
			for i, spelling := range spellings {
				if got := meaning(mustParse(t, complete(spelling))); i == 0 {
					want = got
				} else if got != want {
					t.Errorf("%s\nmeans\n%s\nbut the first spelling means\n%s", spelling, got, want)
				}
			}
		})
	}
}

func expect[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestConstraintScopes(t *testing.T) {
	for constraint, want := range map[string]symbolic.Scope{
		"u <= 1": symbolic.Path, "x <= t": symbolic.Path, "prev(u, 0) <= 1": symbolic.Path, "p <= price": symbolic.Path,
		"x(0) = x(1)": symbolic.Boundary, "integral(u) <= p": symbolic.Boundary, "p >= 0": symbolic.Boundary, "x(1) <= price(1)": symbolic.Boundary,
		"x(0.5) = p": symbolic.Instant, "u(0.5) <= price(0.5)": symbolic.Instant, "x <= 1 for t in [0.2, 0.6]": symbolic.Window,
		"u(0) = 0": symbolic.FirstStep, "u(0) <= x(0) + price(0)": symbolic.FirstStep, "u(1) = 0": symbolic.LastStep,
	} {
		p := mustParse(t, complete("param p\ndata price(t) = t\nrule: "+constraint+"\nx(0) = 1"))
		c := p.Constraints[0]
		expect(t, constraint, []any{c.Scope, c.Label, c.Text, c.Line}, []any{want, "rule", constraint, 3})
		allowed := symbolic.Data | symbolic.Param | symbolic.Running
		if want == symbolic.Boundary {
			allowed = symbolic.Data | symbolic.Param | symbolic.Initial | symbolic.Final | symbolic.Total
		}
		if r := c.Relations[0]; p.Graph.Uses(r.Left, ^allowed) || p.Graph.Uses(r.Right, ^allowed) {
			t.Errorf("%s has symbols that its scope forbids", constraint)
		}
	}
}

func TestRelationsOfAChain(t *testing.T) {
	p := mustParse(t, complete("state x[2]\n[5, 6] >= x >= 1 for t in [0.2, 0.6] soft [7, 8]"))
	g, x, c := p.Graph, p.States[0].Symbols, p.Constraints[0]
	expect(t, "window", numbers(t, g, nil, c.From, c.To), []float64{0.2, 0.6})
	expect(t, "relations", c.Relations, []symbolic.Relation{
		{Left: x[0], Right: g.Const(5), Reversed: true, Soft: true, Weight: g.Const(7)},
		{Left: g.Const(1), Right: x[0], Reversed: true, Soft: true, Weight: g.Const(7)},
		{Left: x[1], Right: g.Const(6), Reversed: true, Soft: true, Weight: g.Const(8), Element: 1},
		{Left: g.Const(1), Right: x[1], Reversed: true, Soft: true, Weight: g.Const(8), Element: 1},
	})
}

func TestLoopOverTimesGivesAConstraintForEach(t *testing.T) {
	p := mustParse(t, complete("x(i/5) <= i for i in 1..2"))
	expect(t, "times", numbers(t, p.Graph, nil, p.Constraints[0].From, p.Constraints[1].From), []float64{0.2, 0.4})
}

func TestData(t *testing.T) {
	p := mustParse(t, complete(`time t in [0, 1] steps 3
data gain = [1, 2; 3, 4]
data steps3(t) = [5, 6, 7]
data nodes4(t) = [5, 6, 7, 8]
data wind(t) = [gain[2, 1]*t, 1]
data scaled(t) = gain[2, 1]*[5, 6, 7]
data copied(t) = 2*steps3`))
	expect(t, "matrix", []any{p.Data[0].Shape, p.Data[0].Default}, []any{[]int{2, 2}, []float64{1, 2, 3, 4}})
	expect(t, "list of N", []any{p.Series[0].Shape, p.Series[0].List}, []any{[]int(nil), []float64{5, 6, 7}})
	expect(t, "list of N + 1", p.Series[1].List, []float64{5, 6, 7, 8})
	at := map[symbolic.Expr]float64{p.Horizon.Time: 0.5, p.Data[0].Symbols[2]: 10}
	expect(t, "vector series", numbers(t, p.Graph, at, p.Series[2].Default...), []float64{5, 1})
	expect(t, "lists as functions of time", numbers(t, p.Graph, at, p.Series[3].Default[0], p.Series[4].Default[0]), []float64{60, 12})
}

func TestListedGuessHasItsValuesAtTheNodes(t *testing.T) {
	for _, list := range []string{"[1, 9, 8, 1]", "start"} {
		p := mustParse(t, complete("time t in [1, T] steps 4\nparam T\ndata start = [1, 9, 8, 1]\nx(1) = 0\n#no x(0)\nguess u = "+list))
		at := map[symbolic.Expr]float64{p.Horizon.Shift: 10, p.Params[0].Symbols[0]: 3}
		for i, symbol := range p.Data[0].Symbols {
			at[symbol] = p.Data[0].Default[i]
		}
		var got []float64
		for node := range 4 {
			at[p.Horizon.Time] = 11 + float64(node)/2
			got = append(got, numbers(t, p.Graph, at, p.Controls[0].Guesses[0])...)
		}
		if !floats.EqualApprox(got, []float64{1, 9, 8, 1}, 1e-12) {
			t.Errorf("guess u = %s gives %v", list, got)
		}
	}
}

func TestOptions(t *testing.T) {
	p := mustParse(t, complete(`const n = 2
option integrator = heun
option substeps = 2*n
option method = cg
option tol = 10^-n
option max_iter = 1e6
option seed = 18446744073709551615`))
	expect(t, "integrator", []any{p.Integrator, p.Substeps}, []any{symbolic.Heun, 4})
	expect(t, "settings", p.Settings, []symbolic.Setting{
		{Name: "method", Value: "cg", Line: 4}, {Name: "tol", Value: "0.01", Line: 5},
		{Name: "max_iter", Value: "1000000", Line: 6}, {Name: "seed", Value: "18446744073709551615", Line: 7},
	})

	_, _, err := Parse("m.ocp", []byte(complete("option method = newtn")), func(_, value string) error { return errors.New("no " + value) })
	expect(t, "refused setting", fmt.Sprint(err), "m.ocp:1:8: no newtn\n    option method = newtn\n           ^~~~~~~~~~~~~~")
}

func TestCommentsBecomeDocs(t *testing.T) {
	p := mustParse(t, complete(`# A cart.
# On a rail.
data goal = 1

# not about anything

# where it is,
state x  # in metres
control u`))
	expect(t, "docs", []string{p.Doc, p.Data[0].Doc, p.States[0].Doc, p.Controls[0].Doc}, []string{"A cart.\nOn a rail.", "", "where it is,\nin metres", ""})
}

func TestUnusedTotalsAndDelaysAreLeftOut(t *testing.T) {
	p := mustParse(t, complete("let unused = integral(prev(x, 0))\nminimize integral(prev(u, 0)) + 2*integral(prev(u, 0))"))
	expect(t, "totals and delays", []int{len(p.Totals), len(p.Delays)}, []int{1, 1})
}

func TestSites(t *testing.T) {
	p := mustParse(t, complete(`let root = sqrt(0.5 - x)
let unused = log(x)
x' = 3*u/x + root/2 + abs(u - 1) + if(x > 2, u, 0) + if(t > 0.5, 1, 0)
minimize root(1)`))
	x, u := p.States[0].Symbols[0], p.Controls[0].Symbols[0]
	var got []string
	for _, s := range p.Sites {
		operands := numbers(t, p.Graph, map[symbolic.Expr]float64{x: 5, u: 7, p.Dynamics[0].AtEnd: 9}, s.Operands...)
		got = append(got, fmt.Sprint(s.Line, ": ", s.Text, " ", s.OperandTexts, operands, s.Kink))
	}
	expect(t, "sites", got, []string{
		"1: sqrt(0.5 - x) [0.5 - x] [-4.5] false", "3: 3*u/x [3*u x] [21 5] false", "3: abs(u - 1) [] [6] true",
		"3: if(x > 2, u, 0) [] [-3] true", "1: sqrt(0.5 - x) [0.5 - x] [-8.5] false",
	})
}
