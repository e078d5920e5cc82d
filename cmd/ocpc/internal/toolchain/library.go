package toolchain

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"

	"github.com/ocpc/ocpc/internal/named"
	"github.com/ocpc/ocpc/runtime/kernel"
)

// HeaderMark is the first line of every header.
const HeaderMark = "/* Written by ocpc build --shared; do not edit. */"

// library is what the templates know of a model.
type library struct {
	Mark, File, Prefix, Macro string
	States, Controls          int
	Names                     []string
	Preamble                  string
}

// writeLibrary sets the header, and returns the main package. That has nothing of the model's text but its name, in letters and digits.
func (p *Program) writeLibrary(model *kernel.Model) (main []byte, err error) {
	p.Name = cmp.Or(strings.Trim(regexp.MustCompile(`[^A-Za-z0-9]+`).ReplaceAllString(model.Name, "_"), "_"), "model")
	l := library{
		Mark: HeaderMark, Prefix: "ocpc_" + p.Name, Macro: "OCPC_" + strings.ToUpper(p.Name),
		States: kernel.Scalars(model.States), Controls: kernel.Scalars(model.Controls),
	}
	bare, err := render("library.h", l)
	if err != nil {
		return nil, err
	}
	l.Preamble = "// " + strings.ReplaceAll(strings.TrimSpace(string(bare)), "\n", "\n// ")
	l.File, l.Names = regexp.MustCompile(`[^\pL\pN ._-]`).ReplaceAllString(model.File, "_"), describeNames(model)
	if p.Header, err = render("library.h", l); err != nil {
		return nil, err
	}
	return render("library.go", l)
}

func describeNames(model *kernel.Model) []string {
	const format = "%-20s %-26s %-8v %v"
	lines := []string{fmt.Sprintf(format, "Name", "Is a", "Rows", "Numbers in a row")}
	for _, q := range named.Quantities(model) {
		if q.Kind != named.Costate && q.Kind != named.ControlEnd {
			const steps = 2
			rows := map[int]string{1: "1", steps: "N", steps + 1: "N + 1"}[q.Rows(steps)]
			lines = append(lines, fmt.Sprintf(format, q.Name, q.Kind, rows, q.Size()))
		}
	}
	return lines
}

// LibraryFile returns the name that linkers look for on the system that the user asks for.
func LibraryFile(name string) string {
	switch requestedSystem() {
	case "windows":
		return name + ".dll"
	case "darwin", "ios":
		return "lib" + name + ".dylib"
	}
	return "lib" + name + ".so"
}

func requestedSystem() string { return cmp.Or(os.Getenv("GOOS"), runtime.GOOS) }

// linkAsLibrary returns the linker's flags. Without a name of its own, a macOS library would be looked for where it was built.
func linkAsLibrary(name string) string {
	if requestedSystem() == "darwin" {
		return " -extldflags=-Wl,-install_name,@rpath/" + LibraryFile(name)
	}
	return ""
}

// checkCCompiler looks for the one that Go would call.
func checkCCompiler(ctx context.Context, goCommand string, env []string) error {
	ask := exec.CommandContext(ctx, goCommand, "env", "CC")
	ask.Env, ask.Dir = env, os.TempDir()
	answer, _ := ask.Output() // if Go is broken, the build says how
	words := strings.Fields(string(answer))
	if len(words) == 0 || strings.ContainsAny(words[0], `"'`) {
		return nil
	}
	if _, err := exec.LookPath(words[0]); err != nil {
		return fmt.Errorf("a shared library needs a C compiler to link it, and there is no %s.\n"+
			"Install gcc or clang, or set CC to the one to use. No other command of ocpc needs one", words[0])
	}
	return nil
}
