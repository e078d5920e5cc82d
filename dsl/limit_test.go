package dsl

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

// numbered repeats a format for each number from 1, which it gets along with the number before.
func numbered(format string, count int) string {
	var out strings.Builder
	for i := range count {
		fmt.Fprintf(&out, format+"\n", i+1, i)
	}
	return out.String()
}

const tooMuchWork = "the model is too large: writing it out takes more than 6000000 operations"

func TestLimits(t *testing.T) {
	const tooDeep = "brackets and powers nest more than 200 deep"
	for name, c := range map[string]struct{ snippet, want string }{
		"file":       {strings.Repeat("#", MaxFileSize), "the file is larger than 1048576 bytes"},
		"tokens":     {"x' = " + strings.Repeat("u+", 500_000) + "1", "the file is too long: it has more than 200000 names, numbers, signs and lines"},
		"name":       {"param " + strings.Repeat("p", 201), "this is longer than 200 characters"},
		"brackets":   {"x' = " + strings.Repeat("(", 50_000) + "u" + strings.Repeat(")", 50_000), tooDeep},
		"powers":     {"x' = " + strings.Repeat("u^-", 50_000) + "1", tooDeep},
		"suffixes":   {"x' = u" + strings.Repeat("(t)", 50_000), tooDeep},
		"primes":     {"x" + strings.Repeat("'", 50_000) + " = u", tooDeep},
		"names":      {"x' = a6000\nlet a0(b) = b\n" + numbered("let a%d(b) = a%d(b)", 5999) + "let a6000 = a5999(u)", "names and functions nest more than 5000 deep"},
		"unknowns":   {"state x[6000]\nparam p[6000]", "it has more than 10000 scalar states, controls and params"},
		"matrix":     {"const A = eye(100000)", "this is a 100000×100000 matrix, and the limit is 1000000 elements"},
		"vector":     {"let v0 = [u, u]\n" + numbered("let v%d = [v%d, v%[2]d]", 40), "this makes a vector of more than 1000000 elements"},
		"steps":      {"time t in [0, 1] steps 1000001", "the number of steps must be from 1 to 1000000"},
		"range":      {"x' = sum(u for i in 1..1e9)", tooMuchWork},
		"doubling":   {"x' = f40(u)\nlet f0(a) = sin(a)\n" + numbered("let f%d(a) = f%d(a) + f%[2]d(a + 1)", 40), tooMuchWork},
		"composing":  {"x' = f40(u)\nlet f0(a) = sin(a)\n" + numbered("let f%d(a) = f%d(f%[2]d(a))", 40), "written out, it has more than 600000 distinct terms"},
		"arithmetic": {"const A = expm(ones(1000, 1000))", tooMuchWork},
	} {
		t.Run(name, func(t *testing.T) {
			model := []byte(complete(c.snippet))
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, _, err := Parse("model.ocp", model)
			runtime.ReadMemStats(&after)
			if err == nil || !strings.Contains(err.Error(), c.want) || len(err.Error()) > 1000 {
				t.Errorf("got %.1000v, want a short error with %q", err, c.want)
			}
			// All that was ever allocated is more than was held at any one time.
			if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 400e6 {
				t.Errorf("the refusal allocated %d bytes", allocated)
			}
		})
	}
}

func TestLargeModelsAreWithinTheLimits(t *testing.T) {
	resized := func(path, from, to string) string {
		return strings.Replace(string(readFile(t, "../testdata/cases/"+path)), from, to, 1)
	}
	for name, c := range map[string]struct {
		model  string
		states int
	}{
		"chain":         {resized("field/spring_chain.ocp", "n = 15", "n = 900"), 1800},
		"dense matrix":  {resized("papers/pseudoparabolic.ocp", "n = 12", "n = 250"), 250},
		"year of hours": {complete("time t in [0, 8760] steps 8760\nx' = load*u\ndata load(t) = [" + strings.Repeat("1.5, ", 8760) + "]"), 1},
		"chained names": {complete("let v0 = u\n" + numbered("let v%d = sin(v%d)", 6000) + "x' = v6000"), 1},
		"shared values": {complete("x' = v40\nlet v0 = u\n" + numbered("let v%d = sin(v%d)*v%[2]d", 40)), 1},
	} {
		expect(t, name, len(mustParse(t, c.model).Dynamics), c.states)
	}
}
