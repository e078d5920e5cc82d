package codegen_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/codegen"
	"github.com/ocpc/ocpc/runtime/kernel"
)

const (
	swing = `time t in [0, 2] steps 10
data gravity = 9.8
state angle, rate
control u
angle' = rate
rate' = u*cos(t) - gravity*sin(angle)
angle(0) = 0
rate(0) = 0
rate + u^2 <= 3
minimize integral(u^2 + cos(angle))
`
	tank = `time t in [0, 2] steps 10
state level
control u
level' = u - if(level > 0, level^0.7, 0) + tanh(level)*exp(-u)
level(0) = 1
minimize integral(u^2 + max(level, 0.05) + atan(level))
`
)

// module is a folder with a main package that uses this repository's runtime.
type module struct {
	*testing.T
	folder string
}

func newModule(t *testing.T) module {
	t.Helper()
	m := module{t, t.TempDir()}
	root, err := filepath.Abs("..")
	m.check(err)
	m.write("go.mod", []byte("module wide\ngo 1.26.0\n"))
	m.write("go.work", []byte("go 1.26.0\nuse .\nuse "+strconv.Quote(root)+"\n"))
	main, err := os.ReadFile("testdata/wide/main.go")
	m.check(err)
	m.write("main.go", main)
	return m
}

func (m module) check(err error) {
	if m.Helper(); err != nil {
		m.Fatal(err)
	}
}

func (m module) write(name string, content []byte) {
	m.check(os.WriteFile(filepath.Join(m.folder, name), content, 0o600))
}

func (m module) add(stem, source string, options codegen.Options) {
	options.Package = "main"
	for _, file := range generate(m.T, source, options) {
		m.write(stem+file.Suffix, file.Content)
	}
}

func (m module) run(args ...string) (string, error) {
	command := exec.CommandContext(m.Context(), "go", args...)
	command.Dir, command.Env = m.folder, append(os.Environ(), "GOFLAGS=", "GOWORK="+filepath.Join(m.folder, "go.work"))
	output, err := command.CombinedOutput()
	return strings.TrimSpace(string(output)), err
}

func (m module) expect(want string, args ...string) {
	m.Helper()
	if output, err := m.run(args...); err != nil || output != want {
		m.Errorf("go %s: %v\n%s\nwant: %s", strings.Join(args, " "), err, output, want)
	}
}

func TestAssembly(t *testing.T) {
	if !kernel.HasAVX2() {
		t.Skip("this processor cannot run the assembly")
	}
	m := newModule(t)
	m.add("swing", swing, codegen.Options{Name: "Swing"})
	m.add("tank", tank, codegen.Options{Name: "Été2"})
	m.expect("", "run", ".")
	m.expect("", "vet", ".")
	m.expect("[main.go swing.go tank.go] []", "list", "-tags", "purego", "-f", "{{.GoFiles}} {{.SFiles}}")

	// For a plugin, the assembler rejects code that relies on R15.
	root, err := m.run("env", "GOROOT")
	m.check(err)
	m.expect("", "tool", "asm", "-dynlink", "-p", "main", "-I", filepath.Join(root, "pkg", "include"), "-o", "swing.o", "swing_amd64.s")

	m.write("tank.go", generate(t, strings.Replace(tank, "0.7", "0.8", 1), codegen.Options{Package: "main", Name: "Été2"})[0].Content)
	if output, err := m.run("build", "."); err == nil || !strings.Contains(output, "tank_amd64.go") {
		t.Errorf("the assembly of another version of the model was accepted: %s", output)
	}
}
