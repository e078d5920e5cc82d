//go:build unix

package main

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
)

func TestInterruptReturnsTheBestIterate(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		flags []string
		// A terminal signals the whole process group, and kill one process.
		group bool
	}{
		"plain":              {nil, false},
		"plot":               {[]string{"--plot", "out.svg"}, false},
		"plot on a terminal": {[]string{"--plot", "out.svg"}, true},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFolder(t)
			endless := []string{"solve", casePath("papers/rayleigh"), "--json", "--trace", "--steps", "2000",
				"--method", "pgsj", "--max-evals", "100000000", "--samples", "8"}
			command := f.command("ocpc", append(endless, test.flags...)...)
			var stdout bytes.Buffer
			command.Stdout, command.SysProcAttr = &stdout, &syscall.SysProcAttr{Setpgid: true}
			trace := bufio.NewReader(must(command.StderrPipe()))
			if err := command.Start(); err != nil {
				t.Fatal(err)
			}
			for range 3 {
				must(trace.ReadString('\n'))
			}
			target := command.Process.Pid
			if test.group {
				target = -target
			}
			if err := syscall.Kill(target, syscall.SIGINT); err != nil {
				t.Fatal(err)
			}
			must(io.Copy(io.Discard, trace))
			err := command.Wait()

			got := parseSummary(t, stdout.String())
			if command.ProcessState.ExitCode() != 1 || got.Status != "canceled" || len(got.Controls["u"]) != 2000 {
				t.Errorf("%v, status %s, %d controls", err, got.Status, len(got.Controls["u"]))
			}
			if test.flags != nil && !strings.Contains(readFile(f.path("out.svg")), "canceled") {
				t.Error("the plot does not show the canceled solve")
			}
		})
	}
}

// fakeGo puts a script first on the PATH as the go command.
func fakeGo(f folder, script string) folder {
	if err := os.WriteFile(f.path("go"), []byte("#!/bin/sh\n"+script+"\n"), 0o755); err != nil {
		f.t.Fatal(err)
	}
	return f.with("PATH=" + f.dir + ":" + os.Getenv("PATH"))
}

func TestConcurrentRunsAfterAKill(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("model.ocp", uncached(f, "../../examples/vanderpol"))
	// This compiler leaves half an executable and kills ocpc, which is its parent.
	killer := fakeGo(f, `while [ "$1" != -o ]; do shift; done; echo half > "$2"; kill -9 $PPID`)
	if got := killer.try("ocpc", "solve", "model.ocp", "--compile"); got.status != -1 {
		t.Fatalf("not killed: %+v", got)
	}
	var runs sync.WaitGroup
	for range 3 {
		runs.Go(func() {
			expectOptimum(t, f.try("ocpc", "solve", "model.ocp", "--json", "--compile").stdout, vanDerPolOptimum)
		})
	}
	runs.Wait()
}

func TestToolchainFailuresAreExplained(t *testing.T) {
	t.Parallel()
	for complaint, want := range map[string]string{
		"go: go.mod requires go >= 1.26.0 (running go 1.21.0)": "too old",
		"solver/model_ocp.go:12:3: undefined: v7":              "not in the model: please report it",
		"compile: signal: killed":                              "ran out of memory",
		"go: write: no space left on device":                   "no space left on device",
	} {
		f := fakeGo(newFolder(t), "echo '"+complaint+"' >&2; exit 1")
		got := f.try("ocpc", "build", casePath("papers/scalar_lq"))
		if got.status != 2 || !strings.Contains(got.stderr, want) || strings.Contains(got.stderr, "undefined") {
			t.Errorf("after %q: %+v", complaint, got)
		}
	}
}

func TestAnInterruptedCompileLeavesNothing(t *testing.T) {
	t.Parallel()
	cache := t.TempDir()
	f := fakeGo(newFolder(t), "kill -INT $PPID; exec sleep 60").with("OCPC_CACHE=" + cache)
	got := f.try("ocpc", "solve", casePath("papers/scalar_lq"), "--json", "--compile")
	if got.status != 1 || got.stderr != "error: interrupted\n" || parseSummary(t, got.stdout).Status != "error" {
		t.Errorf("%+v", got)
	}
	if left := must(filepath.Glob(filepath.Join(cache, "scratch-*"))); left != nil {
		t.Errorf("left %v", left)
	}
}
