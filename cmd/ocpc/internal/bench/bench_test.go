package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

const repositoryRoot = "../../../.."

func squeezed(t *table) string { return strings.Join(strings.Fields(t.String()), " ") }

func TestRatiosAndTheirMean(t *testing.T) {
	timed := func(name string, solve float64) timing {
		return timing{
			&probe{name: name, measurement: measurement{Iterations: 7, SolveSeconds: solve, PassSeconds: 1e-6}},
			&probe{name: name, measurement: measurement{SolveSeconds: 2 * solve}},
		}
	}
	file := filepath.Join(t.TempDir(), "peers.jsonl")
	if err := os.WriteFile(file, []byte(`{"case": "a", "fatrop": {"iterations": 9, "seconds": 2e-3}, "acados": {"seconds": null}, "sweep_seconds": 3e-6}
{"case": "field/b", "fatrop": {"seconds": 9e-4}, "acados": {"seconds": 8e-4}, "sweep_seconds": 3e-6}
{"case": "c", "fatrop": null, "sweep_seconds": 3e-6}
`), 0o600); err != nil {
		t.Fatal(err)
	}
	peers, err := readPeers(file)
	if err != nil {
		t.Fatal(err)
	}
	got := squeezed(tabulate([]timing{timed("field/a", 1e-3), timed("field/b", 1e-4), timed("field/c", 1e-4)}, peers))
	for _, want := range []string{
		"| a | 7 | 1000 | 2000 | 1.00 | 2000 | fails | 2.00 | 1.00 | 3.00 |",
		"| c | 7 | 100 | 200 | 1.00 | | | | | |",
		"| **Geometric mean** | | | | | | | 4.00 | 2.00 | 3.00 |",
		"| **Worst** | | | | | | | 2.00 | 1.00 | 3.00 |",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no row %q in %s", want, got)
		}
	}
}

func TestAWrongObjectiveIsAnError(t *testing.T) {
	t.Chdir(repositoryRoot)
	for objective, right := range map[float64]bool{21. / 26: true, 21./26 + 1e-5: false} {
		err := checkObjectives([]*probe{{name: "papers/scalar_lq", measurement: measurement{Objective: objective}}})
		if (err == nil) != right {
			t.Errorf("objective %v: %v", objective, err)
		}
	}
}

func TestOneCaseFromEndToEnd(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles the runtime twice")
	}
	t.Chdir(repositoryRoot)
	var out strings.Builder
	b := benchmark{Cases: []string{"papers/scalar_lq"}, Tables: []string{"solve"}, Rounds: 2, Time: time.Millisecond}
	if err := b.run(&out); err != nil {
		t.Fatal(err)
	}
	if !regexp.MustCompile(`\| scalar_lq \| +1( \| +[\d.]+){3} \|`).MatchString(out.String()) {
		t.Errorf("want one iteration and three times, got\n%s", &out)
	}
}
