package main

import (
	"fmt"
	"testing"
	"time"
)

// BenchmarkSolveCommand times all of "ocpc solve" on a small model, with the runtime already compiled.
func BenchmarkSolveCommand(b *testing.B) {
	text := readFile(casePath("papers/vanderpol_param"))
	for name, flags := range map[string][]string{"edited": nil, "edited and compiled": {"--compile"}, "cached": {"--compile"}} {
		b.Run(name, func(b *testing.B) {
			f, solve := newFolder(b), append([]string{"solve", "model.ocp", "--starts=1"}, flags...)
			f.write("model.ocp", text)
			f.run("ocpc", solve...)
			for b.Loop() {
				if name != "cached" {
					// Another number changes the generated code too, so that Go's cache does not have it.
					f.write("model.ocp", fmt.Sprintf("%s\nu <= %d\n", text, 10+time.Now().UnixMicro()%1e9))
				}
				f.run("ocpc", solve...)
			}
		})
	}
}
