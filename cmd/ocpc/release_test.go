package main

import (
	"flag"
	"testing"
)

var freeze = flag.Bool("freeze", false, "write testdata/release1 anew, which is for before the release only")

func TestRelease1StillWorks(t *testing.T) {
	t.Parallel()
	frozen := folder{t: t, dir: inCheckout("testdata/release1")}
	if *freeze {
		frozen.run("ocpc", "gen", "crane.ocp")
		frozen.run("ocpc", "gen", "battery.ocp")
		frozen.run("ocpc", "gen", "vanderpol_param.ocp", "--purego")
		frozen.run("ocpc", "solve", "crane.ocp", "--save", "crane.json")
	}
	if got := frozen.run("go", "run", "."); got != "ok\n" {
		t.Errorf("the program printed %q", got)
	}
	expectOptimum(t, frozen.run("ocpc", "solve", "crane.ocp", "--guess", "crane.json", "--json"), 27.09073612)
	frozen.run("ocpc", "plot", "crane.json", "-o", newFolder(t).path("crane.svg"))
}
