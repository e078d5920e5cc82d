//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// endless solves for longer than any test waits, nearly all the time in its kernels. It has a note to show, since pgsj takes no --starts.
var endless = []string{"solve", "long.ocp", "--steps", "2000", "--method", "pgsj", "--max-evals", "100000000", "--samples", "8", "--starts", "2"}

// compilerOf returns a folder whose go command "compiles" any model to a script.
func compilerOf(t *testing.T, script string) folder {
	f := newFolder(t).with("OCPC_CACHE=" + t.TempDir())
	f.write("long.ocp", readFile(casePath("papers/rayleigh")))
	f.write("solver", "#!/bin/sh\n"+script+"\n")
	return fakeGo(f, `touch `+f.path("asked")+`; while [ "$1" != -o ]; do shift; done; cp `+f.path("solver")+` "$2"; chmod +x "$2"`)
}

func wasAsked(f folder) bool {
	_, err := os.Stat(f.path("asked"))
	return err == nil
}

func TestALongSolveMovesToACompiledSolver(t *testing.T) {
	t.Parallel()
	f := compilerOf(t, `echo compiled; echo its note >&2; exit 1`)
	want := outcome{"compiled\n", "its note\n", 1}
	if got := f.try("ocpc", append(endless, "--trace", "--csv", "out.csv")...); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if left := must(filepath.Glob(f.path("*out*"))); left != nil {
		t.Errorf("the interpreted solve left %v", left)
	}
	if got := f.try("ocpc", "solve", "long.ocp"); got != want {
		t.Errorf("the cached solver was not used: %+v", got)
	}
	if got := f.try("ocpc", "solve", "long.ocp", "--interpret", "--starts=1"); got.status != 0 {
		t.Errorf("%+v", got)
	}
}

func TestWhatIsCompiled(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string]bool{
		"--starts=1": false, "--help --repeat=2": false, "--repeat=2 --interpret": false,
		"--compile": true, "--repeat=2": true, "--batch=rows.csv": true,
	} {
		f := compilerOf(t, "")
		f.write("short.ocp", readFile(casePath("papers/scalar_lq")))
		if f.run("ocpc", append([]string{"solve", "short.ocp"}, strings.Fields(flags)...)...); wasAsked(f) != want {
			t.Errorf("with %s, compiled is %v", flags, !want)
		}
	}
}

func TestASolveThatReadAStreamStays(t *testing.T) {
	t.Parallel()
	f := compilerOf(t, "echo compiled")
	f.run("ocpc", "solve", "long.ocp", "--interpret", "--starts=1", "--save", "guess.json")
	got := f.try("sh", "-c", "cat guess.json | ocpc "+strings.Join(endless, " ")+" --guess - --timeout 1 --json")
	if parseSummary(t, got.stdout).Status != "time_limit" || wasAsked(f) {
		t.Errorf("%.500v", got)
	}
}

func TestCtrlCDuringACompileBehindEndsTheSolve(t *testing.T) {
	t.Parallel()
	cache := t.TempDir()
	f := fakeGo(newFolder(t), "kill -INT $PPID; exec sleep 60").with("OCPC_CACHE=" + cache)
	f.write("long.ocp", readFile(casePath("papers/rayleigh")))
	got := f.try("ocpc", append(endless, "--json")...)
	if got.status != 1 || parseSummary(t, got.stdout).Status != "canceled" || strings.Count(got.stderr, "--starts has no effect") != 1 {
		t.Errorf("%.500v", got)
	}
	if left := must(filepath.Glob(filepath.Join(cache, "scratch-*"))); left != nil {
		t.Errorf("left %v", left)
	}
}
