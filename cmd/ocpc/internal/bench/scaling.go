package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// scalingTable shows how an iteration's time and the solver's memory grow with
// the steps. A ratio of 1 is linear growth.
func (b *benchmark) scalingTable() (*table, error) {
	scales := []int{1, 10, 100}
	var probes []*probe
	for _, name := range b.casesOr("papers/rayleigh", "field/cartpole", "field/robot_arm", "field/quadrotor", "field/spring_chain") {
		p, err := b.newProbe(name, "")
		if err != nil {
			return nil, err
		}
		for _, scale := range scales {
			probes = append(probes, &probe{name: name, path: p.path, scale: scale})
		}
	}
	if err := b.measure(probes); err != nil {
		return nil, err
	}
	t := newTable("Model", "An iteration, µs", "× linear at 10 N", "at 100 N", "Memory, kB", "× linear at 10 N", "at 100 N")
	for sizes := range slices.Chunk(probes, len(scales)) {
		t.add(slices.Concat([]string{path.Base(sizes[0].name)},
			growth(sizes, func(p *probe) float64 { return 1e6 * p.SolveSeconds / float64(max(p.Iterations, 1)) }),
			growth(sizes, func(p *probe) float64 { return p.Bytes / 1e3 }))...)
	}
	return t, nil
}

// growth returns the first probe's amount, and the others' as a multiple of linear growth from it.
func growth(sizes []*probe, amount func(*probe) float64) []string {
	cells := []string{figure(amount(sizes[0]))}
	for _, p := range sizes[1:] {
		cells = append(cells, figure(amount(p)/amount(sizes[0])/float64(p.scale)))
	}
	return cells
}

// compileTable times "ocpc build" on models that it has not seen, with the runtime already in Go's cache.
func (b *benchmark) compileTable() (*table, error) {
	ocpc := filepath.Join(b.folder, "ocpc.exe")
	if _, err := output(exec.Command("go", "build", "-buildvcs=false", "-o", ocpc, "./cmd/ocpc")); err != nil {
		return nil, err
	}
	t := newTable("Model", "Generate and compile, s")
	for _, m := range []struct {
		title, name, old, replacement string
		runs                          int
	}{
		{title: "rayleigh", name: "papers/rayleigh", runs: 4}, // its first run warms the cache
		{title: "cartpole", name: "field/cartpole", runs: 3},
		{title: "quadrotor", name: "field/quadrotor", runs: 2},
		{"spring_chain with 150 masses", "field/spring_chain", "const n = 15\n", "const n = 150\n", 1},
	} {
		source, err := os.ReadFile(casePath(m.name))
		if err != nil {
			return nil, err
		}
		if !strings.Contains(string(source), m.old) {
			return nil, fmt.Errorf("%s lacks the line %q", m.name, m.old)
		}
		least := math.Inf(1)
		for range m.runs {
			seconds, err := b.buildSeconds(ocpc, strings.Replace(string(source), m.old, m.replacement, 1))
			if err != nil {
				return nil, err
			}
			least = min(least, seconds)
		}
		t.add(m.title, figure(least))
	}
	return t, nil
}

// buildSeconds gives the model a new name. That is part of the generated code, so no cache has it.
func (b *benchmark) buildSeconds(ocpc, source string) (float64, error) {
	model := filepath.Join(b.folder, fmt.Sprintf("model%d.ocp", time.Now().UnixNano()))
	if err := os.WriteFile(model, []byte(source), 0o644); err != nil {
		return 0, err
	}
	start := time.Now()
	_, err := output(exec.Command(ocpc, "build", model, "-o", filepath.Join(b.folder, "solver.exe")))
	return time.Since(start).Seconds(), errors.Join(err, os.Remove(model))
}
