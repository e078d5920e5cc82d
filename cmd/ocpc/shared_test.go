//go:build unix

package main

import (
	"os/exec"
	"strings"
	"testing"
)

const reachModel = `time t in [0, 1] steps 4
state x[2]
control u[2]
data start = [0, 0]
data goal = [1, 2]
data least = -100
data wind(t) = 0
let power = sumsq(u)
x' = u + [wind, 0]
x(0) = start
-10 <= u <= 10
x[1](1) >= least
minimize integral(power) + sumsq(x(1) - goal)
`

func needCCompiler(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("cc"); err != nil && !inCI() {
		t.Skip("there is no C compiler")
	}
}

func TestALibraryServesACProgram(t *testing.T) {
	needCCompiler(t)
	t.Parallel()
	f := newFolder(t)
	f.write("reach.ocp", reachModel)
	f.run("ocpc", "build", "reach.ocp", "--shared", "-o", "lib/")
	f.run("cc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", inCheckout("cmd/ocpc/testdata/loop.c"),
		"-Ilib", "-Llib", "-lreach", "-lm", "-pthread", "-Wl,-rpath,"+f.path("lib"), "-o", "loop")
	if got := f.with("PATH=").try(f.path("loop")); got != (outcome{stdout: "done\n"}) {
		t.Errorf("%+v", got)
	}
	if header := strings.Join(strings.Fields(readFile(f.path("lib/reach.h"))), " "); !strings.Contains(header, "* u control N 2 * power let N 1 *") {
		t.Errorf("the header does not list the names: %.1500s", header)
	}

	f.write("mine.h", "int mine;")
	if got := f.try("ocpc", "build", "reach.ocp", "--shared", "-o", "libmine.so.1"); got.status != 2 || readFile(f.path("mine.h")) != "int mine;" {
		t.Errorf("a header of the user's was replaced: %+v", got)
	}
}

func TestALibraryTakesAnyFileName(t *testing.T) {
	onlyInCI(t)
	t.Parallel()
	f := newFolder(t)
	f.write("2 café*.ocp", reachModel)
	f.run("ocpc", "build", "2 café*.ocp", "--shared")
	f.write("main.c", "#include \"2_caf.h\"\nint main(void) { ocpc_solver s; return ocpc_2_caf_create(&s, 0) || ocpc_2_caf_solve(s, 0); }")
	f.run("cc", "main.c", "-L.", "-l2_caf", "-Wl,-rpath,"+f.dir, "-o", "main")
	f.run(f.path("main"))
}

func TestALibraryNeedsACCompiler(t *testing.T) {
	t.Parallel()
	f := newFolder(t).with("CC=no-such-cc")
	f.write("reach.ocp", reachModel)
	if got := f.try("ocpc", "build", "reach.ocp", "--shared"); got.status != 2 || !strings.Contains(got.stderr, "needs a C compiler to link it, and there is no no-such-cc") {
		t.Errorf("%+v", got)
	}
}
