package vector_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/dsl"
	"github.com/ocpc/ocpc/symbolic"
)

// pathKernels returns the programs of a model that become assembly.
func pathKernels(t *testing.T, path string) (subjects []*subject) {
	t.Helper()
	source, err := os.ReadFile(path)
	check(t, err)
	problem, _, err := dsl.Parse(path, source)
	check(t, err)
	model, err := symbolic.Derive(problem)
	check(t, err)
	for _, k := range model.Kernels {
		if k.Stage == symbolic.StagePath && (k.Order != symbolic.AnyOrder || k.Role == symbolic.RoleValues || k.Role == symbolic.RoleDerivatives) {
			subjects = append(subjects, &subject{name: problem.Name + " " + strings.Join(k.Field(), "."), graph: model.Graph, Program: k.Program})
		}
	}
	return subjects
}

// TestModelsAgreeWithTheirPrograms allows each result the change that it shows when every operation is slightly off.
func TestModelsAgreeWithTheirPrograms(t *testing.T) {
	paths, err := filepath.Glob("../../../testdata/cases/[fp]*/*.ocp")
	check(t, err)
	var subjects []*subject
	for _, path := range paths {
		subjects = append(subjects, pathKernels(t, path)...)
	}
	m, random := start(t, subjects), rand.New(rand.NewPCG(5, 6))
	jitter := func(op symbolic.Op, x float64) float64 {
		if op.IsCondition() || op == symbolic.OpSegment || op == symbolic.OpFloor || op == symbolic.OpCeil {
			return x
		}
		return x * (1 + 1e-13*random.NormFloat64())
	}
	compared := 0
	for _, s := range subjects {
		for _, every := range []int{math.MaxInt, 60} {
			nodes := s.Nodes + 1 + random.IntN(3)
			before := s.fill(nodes, sometimesAwkward(random, every, func() float64 { return 0.1 + 0.4*random.Float64() }))
			got, finished := m.run(t, s, before, nodes)
			if !finished {
				continue
			}
			compared++
			shaken := [...]arrays{s.interpret(before, nodes, jitter), s.interpret(before, nodes, jitter)}
			for array, wanted := range s.interpret(before, nodes, unchanged) {
				for i, want := range wanted {
					slack := 100*max(math.Abs(shaken[0][array][i]-want), math.Abs(shaken[1][array][i]-want)) + 1e-15*math.Abs(want)
					if x := got[array][i]; !same(x, want) && !(math.Abs(x-want) <= slack) {
						t.Fatalf("%s over %d nodes: %s[%d] = %v, want %v", s.name, nodes, symbolic.Array(array), i, x, want)
					}
				}
			}
		}
	}
	if compared < 3*len(subjects)/2 || compared == 0 {
		t.Errorf("only %d of %d calls ran to the end", compared, 2*len(subjects))
	}
}
