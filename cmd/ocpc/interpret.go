package main

import (
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/ocpc/ocpc/cmd/ocpc/internal/handover"
	"github.com/ocpc/ocpc/cmd/ocpc/internal/toolchain"
	"github.com/ocpc/ocpc/internal/interpret"
	"github.com/ocpc/ocpc/runtime/cli"
	"github.com/ocpc/ocpc/symbolic"
)

// interpreter is a model that runs in this process.
type interpreter struct {
	source  modelFile
	derived *symbolic.Model
	// mayCompile lets a long solve move to a compiled solver.
	mayCompile bool
}

// compileTime is about how long Go takes over a model, with the runtime already compiled.
func compileTime(derived *symbolic.Model) time.Duration {
	const toLink, perOperation = 400 * time.Millisecond, 25 * time.Microsecond
	return toLink + perOperation*time.Duration(derived.Graph.Len())
}

// interpret runs the solver here. If a compiled one overtakes that, it returns what start does with it.
func (p process) interpret(start func(process) error) error {
	in, race := p.interpreter, handover.New(os.Stdout, os.Stderr)
	// Portable results must not depend on the way that was picked, and the two recursions round differently.
	options, races := interpret.Options{Unrolled: hasFlag(p.args, "portable")}, in.mayCompile && canStartAgain(p.args)
	if races {
		options.Wrap = race.Wrap
	}
	model, args := interpret.Model(in.derived, options), p.args
	solve := func(stdout, stderr io.Writer) int {
		return cli.Host{Command: p.command, Sheets: p.sheets, Stdout: stdout, Stderr: stderr}.Run(model, args)
	}
	if !races {
		return errorOfStatus(solve(os.Stdout, os.Stderr))
	}
	status, handedOver := race.Run(compileTime(in.derived)/2, solve, func(ctx context.Context) (err error) {
		if p.path, err = compileBehind(ctx, in.source, toolchain.Solver); errors.Is(err, context.Canceled) && ctx.Err() == nil {
			interruptOurselves() // the compile caught a signal that is meant for the solve
		}
		return err
	})
	if !handedOver {
		return errorOfStatus(status)
	}
	p.interpreter = nil
	return start(p)
}

func interruptOurselves() {
	if self, err := os.FindProcess(os.Getpid()); err == nil {
		_ = self.Signal(os.Interrupt) // where that fails, the user presses Ctrl-C again
	}
}
