package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
)

// objectiveTolerance is how far an objective may be from its reference, relative to max(1, |reference|).
const objectiveTolerance = 1e-6

// peer is a line of the peers' output, or of the reference optima.
type peer struct {
	Case      string
	Objective float64
	// Either may be missing, or have no time, if it did not solve the model.
	Fatrop, Acados struct{ Seconds float64 }
	SweepSeconds   float64 `json:"sweep_seconds"`
}

// quicker returns the less of the two peers' times, or 0 if neither has one.
func (p peer) quicker() float64 {
	if least := min(p.Fatrop.Seconds, p.Acados.Seconds); least > 0 {
		return least
	}
	return max(p.Fatrop.Seconds, p.Acados.Seconds)
}

func microseconds(seconds float64) string {
	if seconds == 0 {
		return "fails"
	}
	return figure(1e6 * seconds)
}

// readPeers returns the lines of some files by the case's name without its folder.
func readPeers(files ...string) (map[string]peer, error) {
	peers := map[string]peer{}
	for _, file := range files {
		content, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		for line := range bytes.Lines(bytes.TrimSpace(content)) {
			var p peer
			if err := json.Unmarshal(line, &p); err != nil {
				return nil, fmt.Errorf("%s: %w", file, err)
			}
			peers[path.Base(p.Case)] = p
		}
	}
	return peers, nil
}

// timing is one case with and without the vector kernels.
type timing struct{ vector, portable *probe }

func (b *benchmark) solveTable() (*table, error) {
	var peers map[string]peer
	var err error
	if b.Peers != "" {
		if peers, err = readPeers(b.Peers); err != nil {
			return nil, err
		}
	}
	var timings []timing
	var probes []*probe
	for _, name := range b.casesOr("papers/*", "field/*") {
		var t timing
		if t.vector, err = b.newProbe(name, ""); err != nil {
			return nil, err
		}
		if t.portable, err = b.newProbe(name, "purego"); err != nil {
			return nil, err
		}
		timings, probes = append(timings, t), append(probes, t.vector, t.portable)
	}
	if err := b.measure(probes); err != nil {
		return nil, err
	}
	if err := checkObjectives(probes); err != nil {
		return nil, err
	}
	return tabulate(timings, peers), nil
}

func checkObjectives(probes []*probe) error {
	files, _ := filepath.Glob(filepath.Join(casesFolder, "*.jsonl")) // the pattern is well formed
	references, err := readPeers(files...)
	if err != nil {
		return err
	}
	for _, p := range probes {
		reference, found := references[path.Base(p.name)]
		if !found {
			return fmt.Errorf("%s has no reference optimum", p.name)
		}
		if want := reference.Objective; math.Abs(p.Objective-want) > objectiveTolerance*max(1, math.Abs(want)) {
			return fmt.Errorf("%s gave the objective %.10g, but the reference is %.10g", p.name, p.Objective, want)
		}
	}
	return nil
}

// tabulate adds the peers' columns unless peers is nil.
func tabulate(timings []timing, peers map[string]peer) *table {
	t := newTable("Model", "Iterations", "Solve, µs", "purego, µs", "Gradient pass, µs")
	var solve, portable, pass ratios
	for _, c := range timings {
		name := path.Base(c.vector.name)
		row := []string{
			name, strconv.Itoa(c.vector.Iterations),
			figure(1e6 * c.vector.SolveSeconds), figure(1e6 * c.portable.SolveSeconds), figure(1e6 * c.vector.PassSeconds),
		}
		if p := peers[name]; p.quicker() > 0 && p.SweepSeconds > 0 {
			row = append(row, microseconds(p.Fatrop.Seconds), microseconds(p.Acados.Seconds),
				solve.add(p.quicker()/c.vector.SolveSeconds), portable.add(p.quicker()/c.portable.SolveSeconds),
				pass.add(p.SweepSeconds/c.vector.PassSeconds))
		}
		t.add(row...)
	}
	if len(solve) == 0 {
		return t
	}
	gap := make([]string, len(t.header)+1)
	t.header = append(t.header, "fatrop, µs", "acados, µs", "Solve, × faster", "purego, × faster", "Pass, × CasADi")
	t.add(slices.Concat([]string{"**Geometric mean**"}, gap, []string{solve.mean(), portable.mean(), pass.mean()})...)
	t.add(slices.Concat([]string{"**Worst**"}, gap, []string{solve.worst(), portable.worst(), pass.worst()})...)
	return t
}

// ratios are a peer's times over ours.
type ratios []float64

func (r *ratios) add(ratio float64) string {
	*r = append(*r, ratio)
	return figure(ratio)
}

func (r *ratios) worst() string { return figure(slices.Min(*r)) }

func (r *ratios) mean() string {
	sum := 0.0
	for _, ratio := range *r {
		sum += math.Log(ratio)
	}
	return figure(math.Exp(sum / float64(len(*r))))
}
