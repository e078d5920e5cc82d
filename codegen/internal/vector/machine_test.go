package vector_test

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/codegen/internal/vector"
	"github.com/ocpc/ocpc/runtime/kernel"
	"github.com/ocpc/ocpc/symbolic"
)

// subject is a program under test.
type subject struct {
	name  string
	graph *symbolic.Graph
	*symbolic.Program
	*vector.Kernel
	number int
}

// machine is a running process with the subjects' assembly.
type machine struct {
	calls   *gob.Encoder
	results *gob.Decoder
}

type call struct {
	Kernel, Nodes int
	Arrays        [][]float64
	Finished      bool
}

type arrays [symbolic.ArrayCount][]float64

func (a arrays) clone() arrays {
	for i := range a {
		a[i] = slices.Clone(a[i])
	}
	return a
}

// start compiles all the subjects in one build.
func start(t *testing.T, subjects []*subject) *machine {
	t.Helper()
	if !kernel.HasAVX2() {
		t.Skip("this processor cannot run the assembly")
	}
	file, dir := vector.NewFile(), t.TempDir()
	var declarations, table bytes.Buffer
	for i, s := range subjects {
		name := fmt.Sprint("kernel", i)
		if s.number, s.Kernel = i, file.Add(name, s.graph, s.Program); s.Kernel == nil {
			t.Fatalf("%s was refused", s.name)
		}
		var pointers strings.Builder
		for j := range len(s.Arrays) + 1 {
			fmt.Fprintf(&pointers, "&a[%d][0], ", j)
		}
		fmt.Fprintf(&declarations, "func %s%s\n", name, s.Signature())
		fmt.Fprintf(&table, "func(a [][]float64, nodes int) bool { return %s(%snodes) },\n", name, &pointers)
	}
	runner, err := os.ReadFile("testdata/runner.go")
	check(t, err)
	for name, content := range map[string][]byte{
		"go.mod": []byte("module runner\ngo 1.22\n"), "runner.go": runner, "kernels_amd64.s": file.Bytes(),
		"kernels.go": fmt.Appendf(nil, "package main\n%s\nvar kernels = []func([][]float64, int) bool{\n%s}\n", &declarations, &table),
	} {
		check(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}
	build := exec.Command("go", "build", "-o", "runner.exe")
	build.Dir = dir
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return launch(t, filepath.Join(dir, "runner.exe"))
}

func launch(t *testing.T, path string) *machine {
	t.Helper()
	process := exec.Command(path)
	process.Stderr = os.Stderr
	in, err := process.StdinPipe()
	check(t, err)
	out, err := process.StdoutPipe()
	check(t, err)
	check(t, process.Start())
	t.Cleanup(func() {
		check(t, in.Close())
		check(t, process.Wait())
	})
	return &machine{gob.NewEncoder(in), gob.NewDecoder(out)}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fill returns arrays of just the lengths that the kernel asks for.
func (s *subject) fill(nodes int, next func() float64) (a arrays) {
	for _, extent := range s.Arrays {
		for range (nodes-1)*extent.Stride + extent.Reach {
			a[extent.Array] = append(a[extent.Array], next())
		}
	}
	return a
}

// run calls the assembly, and checks that it writes nothing past the end of an array.
func (m *machine) run(t *testing.T, s *subject, a arrays, nodes int) (after arrays, finished bool) {
	t.Helper()
	fence := slices.Repeat([]float64{-math.MaxFloat64}, 16)
	sent, back := call{Kernel: s.number, Nodes: nodes}, call{}
	for _, extent := range s.Arrays {
		sent.Arrays = append(sent.Arrays, slices.Concat(a[extent.Array], fence))
	}
	sent.Arrays = append(sent.Arrays, slices.Concat(make([]float64, s.Scratch), fence))
	check(t, m.calls.Encode(sent))
	check(t, m.results.Decode(&back))
	for i, array := range back.Arrays {
		end := len(array) - len(fence)
		if !slices.Equal(array[end:], fence) {
			t.Fatalf("%s wrote past the end of argument %d", s.name, i)
		}
		if i < len(s.Arrays) {
			after[s.Arrays[i].Array] = array[:end]
		}
	}
	return after, back.Finished
}

// interpret does what the program means, passing every result of an operation through round.
func (s *subject) interpret(before arrays, nodes int, round func(symbolic.Op, float64) float64) arrays {
	g, a := s.graph, before.clone()
	cone, values := g.Cone(s.Values()...), make([]float64, g.Len())
	for k := range nodes {
		if s.Order == symbolic.Backwards {
			k = nodes - 1 - k
		}
		at := func(slot symbolic.Slot) *float64 { return &a[slot.Array][k*s.Strides[slot.Array]+slot.Index] }
		for _, e := range cone {
			var x [3]float64
			for i, arg := range g.Args(e) {
				x[i] = values[arg]
			}
			switch op := g.Op(e); op {
			case symbolic.OpConst:
				values[e], _ = g.Value(e)
			case symbolic.OpLoad:
				values[e] = *at(g.Slot(e))
			default:
				values[e] = round(op, g.Compute(e, x[0], x[1], x[2]))
			}
		}
		for _, store := range s.Stores {
			*at(store.Slot) = values[store.Value]
		}
	}
	return a
}

func unchanged(_ symbolic.Op, x float64) float64 { return x }

// same tells the two zeros apart, but not one NaN from another.
func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}
