package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestScripts runs testdata/*.txtar. Each starts with lq.ocp, whose optimum is 21/26.
func TestScripts(t *testing.T) {
	t.Parallel()
	names := []string{"GOCACHE", "GOMODCACHE", "GOROOT"}
	values := strings.Split(newFolder(t).run("go", append([]string{"env"}, names...)...), "\n")
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			for i, name := range names {
				env.Setenv(name, values[i])
			}
			env.Setenv("OCPC_CACHE", os.Getenv("OCPC_CACHE"))
			return os.WriteFile(env.WorkDir+"/lq.ocp", []byte(readFile(casePath("papers/scalar_lq"))), 0o666)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "json": validJSON},
	})
}

// exits runs a command and checks its status: exits 2 ocpc solve.
func exits(script *testscript.TestScript, _ bool, args []string) {
	status := 0
	err := script.Exec(args[1], args[2:]...)
	if exit, ok := err.(*exec.ExitError); ok { //nolint:errorlint // never wrapped
		status = exit.ExitCode()
	} else {
		script.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		script.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// validJSON checks that a file, or stdout, is one JSON value.
func validJSON(script *testscript.TestScript, _ bool, args []string) {
	if !json.Valid([]byte(script.ReadFile(args[0]))) {
		script.Fatalf("%s is not JSON", args[0])
	}
}
