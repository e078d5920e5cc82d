package main

import (
	"fmt"
	"testing"
	"time"
)

// BenchmarkSolveCommand times all of "ocpc solve" on a small model, with the runtime already compiled.
func BenchmarkSolveCommand(b *testing.B) {
	text := readFile(casePath("papers/vanderpol_param"))
	for _, name := range []string{"new", "unchanged"} {
		b.Run(name, func(b *testing.B) {
			f := newFolder(b)
			f.write("model.ocp", text)
			f.run("ocpc", "solve", "model.ocp")
			for b.Loop() {
				if name == "new" {
					// Another number changes the generated code too, so that Go's cache does not have it.
					f.write("model.ocp", fmt.Sprintf("%s\nu <= %d\n", text, 10+time.Now().UnixMicro()%1e9))
				}
				f.run("ocpc", "solve", "model.ocp")
			}
		})
	}
}
