// Command bench times the reference models and prints Markdown tables. Run it
// from the root of the repository; docs/performance.md describes the method.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/alecthomas/kong"
)

const casesFolder = "testdata/cases"

type benchmark struct {
	Cases  []string      `arg:"" optional:"" help:"Cases such as field/crane. The default is all of papers and field."`
	Peers  string        `type:"existingfile" help:"The peers' times on this machine, one JSON line a case."`
	Tables []string      `default:"solve,scaling,compile" enum:"solve,scaling,compile" help:"The tables to print, of ${enum}."`
	Rounds int           `default:"5" help:"How many times to go through the cases."`
	Time   time.Duration `default:"100ms" help:"How long to repeat a solve in one round."`
	Keep   string        `type:"path" help:"Leave the timed programs in this folder, for profiling."`

	folder string
}

func main() {
	var b benchmark
	command := kong.Parse(&b, kong.Description("Time the reference models. Run it from the root of the repository."))
	command.FatalIfErrorf(b.run(os.Stdout))
}

func (b *benchmark) run(out io.Writer) (err error) {
	if _, err := os.Stat(casesFolder); err != nil {
		return fmt.Errorf("run the benchmark from the root of the repository: %w", err)
	}
	if b.Rounds < 1 {
		return errors.New("--rounds must be at least 1")
	}
	if b.folder = b.Keep; b.Keep != "" {
		err = os.MkdirAll(b.Keep, 0o755)
	} else if b.folder, err = os.MkdirTemp("", "ocpc-bench"); err == nil {
		defer func() { err = errors.Join(err, os.RemoveAll(b.folder)) }()
	}
	if err != nil {
		return err
	}
	tables := map[string]func() (*table, error){"solve": b.solveTable, "scaling": b.scalingTable, "compile": b.compileTable}
	for _, name := range b.Tables {
		t, err := tables[name]()
		if err != nil {
			return err
		}
		fmt.Fprintln(out, t)
	}
	return nil
}

// casesOr returns the cases on the command line, or else those that match the patterns.
func (b *benchmark) casesOr(patterns ...string) []string {
	if len(b.Cases) > 0 {
		return b.Cases
	}
	var cases []string
	for _, pattern := range patterns {
		paths, _ := filepath.Glob(casePath(pattern)) // the patterns are well formed
		for _, path := range paths {
			cases = append(cases, filepath.Base(filepath.Dir(path))+"/"+strings.TrimSuffix(filepath.Base(path), ".ocp"))
		}
	}
	return cases
}

func casePath(name string) string { return filepath.Join(casesFolder, name+".ocp") }
