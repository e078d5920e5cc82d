package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/cmd/ocpc/internal/toolchain"
)

// way is how a model's kernels run.
type way uint8

const (
	// sooner leaves the choice to ocpc.
	sooner way = iota
	interpreted
	compiled
)

const wayHelp = `
Flags of ocpc itself, which otherwise picks what answers sooner:
  --interpret               run the model without compiling it, which needs no Go
  --compile                 compile the model first, with the Go on the PATH
`

// takeWay removes the flags that the solver does not know.
func takeWay(arguments []string) (w way, rest []string, err error) {
	ways := map[string]way{"interpret": interpreted, "compile": compiled}
	for i, argument := range arguments {
		if argument == "--" {
			return w, append(rest, arguments[i:]...), err
		}
		name := strings.TrimLeft(argument, "-")
		switch asked := ways[name]; {
		case asked == sooner || name == argument:
			rest = append(rest, argument)
		case w != sooner && w != asked:
			err = errors.New("--interpret does not go with --compile")
		default:
			w = asked
		}
	}
	return w, rest, err
}

// choose gives the solver a compiled program, or else a model to interpret.
func (p *process) choose(model modelFile, w way) (err error) {
	warnings := io.Writer(os.Stderr)
	if w == compiled {
		p.path, err = cachedSolver(model)
		return err
	}
	mayCompile := w == sooner && toolchain.IsInstalled()
	if w == sooner {
		if path, cached := findProgram(model, toolchain.Solver); path != "" {
			fmt.Fprint(warnings, cached)
			p.path = path
			return nil
		}
	}
	if mayCompile && (hasFlag(p.args, "batch") || hasFlag(p.args, "repeat")) && !hasFlag(p.args, "help") {
		if p.path, err = cachedSolver(model); !isToolchainFault(err) {
			return err
		}
		fmt.Fprintf(os.Stderr, "note: the model is interpreted, which is slower, because %v\n", err)
		p.path, mayCompile, warnings = "", false, io.Discard
	}
	derived, err := model.derive(warnings)
	p.interpreter = &interpreter{source: model, derived: derived, mayCompile: mayCompile}
	return err
}

func hasFlag(flags []string, name string) bool {
	return slices.ContainsFunc(flags, func(flag string) bool { return strings.HasPrefix(flag, "--"+name+"=") && flag != "--"+name+"=false" })
}

// canStartAgain reports whether no flag names a stream, which a second solver would find used up.
func canStartAgain(flags []string) bool {
	return !slices.ContainsFunc(flags, func(flag string) bool {
		name, path, _ := strings.Cut(flag, "=")
		if name == "--csv" || name == "--save" {
			return false
		}
		info, err := os.Stat(path)
		return path == "-" || strings.HasPrefix(path, "/dev/") || err == nil && !info.Mode().IsRegular() && !info.IsDir()
	})
}
