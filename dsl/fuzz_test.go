package dsl

import (
	"bytes"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/symbolic"
)

// FuzzParse checks that no input makes Parse or Format panic, that a problem
// keeps the promises of its type, and that formatting changes nothing but layout.
func FuzzParse(f *testing.F) {
	for _, text := range cases(f) {
		f.Add([]byte(text))
	}
	paths, _ := filepath.Glob("testdata/messages/*.txt")
	for _, path := range paths {
		for snippet := range strings.SplitSeq(withoutMessages(string(readFile(f, path))), snippetSeparator) {
			f.Add([]byte(complete(snippet)))
		}
	}
	f.Fuzz(func(t *testing.T, src []byte) {
		p, _, err := Parse("model.ocp", src)
		if (p == nil) == (err == nil) || err != nil && !strings.HasPrefix(err.Error(), "model.ocp:") {
			t.Fatalf("got the problem %v and the error %v", p, err)
		}
		formatted, formatErr := Format("model.ocp", src)
		if formatErr != nil {
			if err == nil {
				t.Fatalf("a valid model cannot be formatted: %v", formatErr)
			}
			return
		}
		if again, err := Format("model.ocp", formatted); err != nil || !bytes.Equal(again, formatted) {
			t.Fatalf("formatting\n%s\nagain gives\n%s\n%v", formatted, again, err)
		}
		q, _, errAfter := Parse("model.ocp", formatted)
		if (errAfter == nil) != (err == nil) {
			t.Fatalf("formatting changed the error from %v to %v", err, errAfter)
		}
		if p != nil {
			checkDependences(t, p)
			expect(t, "meaning after formatting", meaning(q), meaning(p))
		}
	})
}

func checkDependences(t *testing.T, p *symbolic.Problem) {
	t.Helper()
	const (
		steady = symbolic.Data | symbolic.Param
		path   = steady | symbolic.Running
		ends   = steady | symbolic.Initial | symbolic.Final | symbolic.Total | symbolic.Inner
	)
	check := func(what string, allowed symbolic.Kind, list ...symbolic.Expr) {
		for _, e := range list {
			if p.Graph.Uses(e, ^allowed) || p.Graph.Op(e).IsCondition() {
				t.Errorf("%s is a condition, or has symbols of the wrong kind", what)
			}
		}
	}
	check("the objective", ends, p.Objective)
	check("the horizon", steady, p.Horizon.Start, p.Horizon.End)
	for _, d := range p.Dynamics {
		check("a rate", path|symbolic.Initial, d.Rate)
		check("an initial value", steady, d.Initial)
	}
	for _, total := range p.Totals {
		check("a total", path|symbolic.Initial, total.Term)
	}
	for _, d := range p.Delays {
		check("a delay", path|symbolic.Initial, d.Value)
		check("a delay's first value", steady|symbolic.Initial, d.First)
	}
	for _, s := range p.Series {
		check("a series", symbolic.Data|symbolic.Time, s.Default...)
	}
	for _, c := range p.Constraints {
		allowed := path
		if c.Scope == symbolic.Boundary {
			allowed = ends
		}
		check("a window", steady, c.From, c.To)
		for _, r := range c.Relations {
			check("a constraint", allowed, r.Left, r.Right)
		}
	}
}
