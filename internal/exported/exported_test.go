package exported

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"strings"
	"testing"
)

const module = "github.com/ocpc/ocpc"

func TestRelease1NamesAreKept(t *testing.T) {
	public, err := Load("../..")
	if err != nil {
		t.Fatal(err)
	}
	released, err := os.ReadFile("../../testdata/release1/names.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, fact := range Lost(strings.Split(strings.TrimSpace(string(released)), "\n"), List(module, public)) {
		t.Errorf("programs may rely on this, and it no longer holds: %s", fact)
	}
}

func list(t *testing.T, source string) []string {
	t.Helper()
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "p.go", "package p; "+source, 0)
	if err != nil {
		t.Fatal(err)
	}
	p, err := new(types.Config).Check(module+"/p", fset, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return List(module, []*types.Package{p})
}

func TestBreaksAreFound(t *testing.T) {
	for _, c := range []struct{ before, after, lost string }{
		{"func F()", "func G()", "p.F func()"},
		{"func F(int)", "func F(int, ...int)", "p.F func(int)"},
		{"func F(...int)", "func F([]int)", "p.F func([]int...)"},
		{"func F() int", "func F() (int, error)", "p.F func() (int)"},
		{"func F[T any](T) {}", "func F[T comparable](T) {}", "p.F func[interface{}](T0)"},
		{"const (A = iota; B)", "const (A = iota; C; B)", "p.B = 1"},
		{"const A = 1", "const A int = 1", "p.A const untyped int"},
		{"var V [2]int", "var V [3]int", "p.V var [2]int"},
		{"type T int", "type T string", "p.T type int"},
		{"type T struct{ A, B int }", "type T struct{ A int }", "p.T.B field int"},
		{"type T struct{ A int }", "type T struct{ A int; b []int }", "p.T is comparable"},
		{"type E int; type T struct{ E }", "type E int; type T struct{ E E }", "p.T.E is embedded"},
		{"type e struct{ A int }; type T struct{ e }", "type e struct{}; type T struct{ e }", "p.T.A field int"},
		{"type T int; func (T) M()", "type T int; func (*T) M()", "p.T.M method func()"},
		{"type T int; func (*T) M()", "type T int", "p.T.M pointer method func()"},
		{"type I interface{ M() }", "type I interface{ M(); N() }", "p.I type interface{M func()}"},
		{"type T int; type U = T", "type T int; type U int", "p.U = p.T"},
		{"type t struct{ A int }; func F() t", "type t struct{}; func F() t", "p.t.A field int"},
	} {
		if got := strings.Join(Lost(list(t, c.before), list(t, c.after)), "\n"); got != c.lost {
			t.Errorf("from %q to %q: lost %q, want %q", c.before, c.after, got, c.lost)
		}
	}
}

func TestCompatibleChangesPass(t *testing.T) {
	for before, after := range map[string]string{
		"func F(a int)":                    "func F(b int); func G()",
		"type T struct{ A int }":           "type T struct{ B, A, c int }; func (T) M()",
		"type T int; func (*T) M()":        "type T int; func (T) M()",
		"type I interface{ m() }":          "type I interface{ m(); N() }",
		"type T struct{ A *T }; func F(T)": "type moved struct{ A *moved }; type T = moved; func F(moved)",
	} {
		if lost := Lost(list(t, before), list(t, after)); len(lost) > 0 {
			t.Errorf("from %q to %q: lost %q", before, after, lost)
		}
	}
}
