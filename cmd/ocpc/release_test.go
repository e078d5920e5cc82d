package main

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"
)

// The files in testdata/release1 are what release 1 wrote, and never change.

func TestRelease1StillWorks(t *testing.T) {
	t.Parallel()
	frozen := folder{t: t, dir: inCheckout("testdata/release1")}
	for _, program := range []string{".", "./features"} {
		if got := frozen.run("go", "run", program); got != "ok\n" {
			t.Errorf("the program %s printed %q", program, got)
		}
	}
	expectOptimum(t, frozen.run("ocpc", "solve", "crane.ocp", "--guess", "crane.json", "--json"), 27.09073612)
	frozen.run("ocpc", "plot", "crane.json", "-o", newFolder(t).path("crane.svg"))
}

func TestRelease1FlagsAreKept(t *testing.T) {
	t.Parallel()
	help := map[string]string{}
	for line := range strings.Lines(readFile(inCheckout("testdata/release1/flags.txt"))) {
		command, flag, _ := strings.Cut(strings.TrimSpace(line), " ")
		if help[command] == "" {
			help[command] = newFolder(t).run("ocpc", command, "--help")
		}
		if !regexp.MustCompile(`(?m)^ +(-\w, )?` + flag + `([ ,=]|$)`).MatchString(help[command]) {
			t.Errorf("ocpc %s has lost %s", command, flag)
		}
	}
}

func TestRelease1FieldsAreKept(t *testing.T) {
	t.Parallel()
	frozen := folder{t: t, dir: inCheckout("testdata/release1/features")}
	for saved, args := range map[string][]string{
		"dash.json":        {"solve", "dash.ocp", "--json"},
		"dash_check.json":  {"check", "dash.ocp", "--json"},
		"dash_batch.jsonl": {"solve", "dash.ocp", "--batch", "dash_rows.jsonl"},
	} {
		now := jsonFields(frozen.try("ocpc", args...).stdout)
		for field := range jsonFields(readFile(frozen.path(saved))) {
			if !now[field] {
				t.Errorf("ocpc %s has lost the field %s", strings.Join(args, " "), field)
			}
		}
	}
}

// jsonFields returns the path and type of every value in lines of JSON.
func jsonFields(lines string) map[string]bool {
	fields := map[string]bool{}
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for name, member := range value {
				walk(path+"."+name, member)
			}
		case []any:
			for _, element := range value {
				walk(path+"[]", element)
			}
		}
		fields[fmt.Sprintf("%s (%T)", path, value)] = true
	}
	for i, line := range strings.Split(strings.TrimSpace(lines), "\n") {
		var value any
		_ = json.Unmarshal([]byte(line), &value) // a broken line has none of the fields
		walk(fmt.Sprint("line ", i+1), value)
	}
	return fields
}
