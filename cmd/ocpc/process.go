package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"github.com/ocpc/ocpc/internal/workbook"
)

// process is a solver about to run: the program at path, or an interpreter.
type process struct {
	path        string
	interpreter *interpreter
	args        []string
	// command is how the user called ocpc, and sheets the folder with any workbooks as CSV.
	command, sheets string
}

func (p process) child() *exec.Cmd {
	command := exec.Command(p.path, p.args...)
	command.Env = append(os.Environ(), "OCPC_COMMAND="+p.command, workbook.Variable+"="+p.sheets)
	command.Stdin, command.Stdout, command.Stderr = os.Stdin, os.Stdout, os.Stderr
	return command
}

// replaceOurs turns this process into the solver, so that even a signal that
// cannot be caught reaches it. Where the system has no such call, it runs the solver.
func (p process) replaceOurs() error {
	if p.interpreter != nil {
		return p.interpret(process.replaceOurs)
	}
	command := p.child()
	_ = syscall.Exec(command.Path, command.Args, command.Environ()) // returns only if it fails
	return p.run()
}

// run waits for the solver, and returns an exitError unless that is 0.
func (p process) run() error {
	if p.interpreter != nil {
		return p.interpret(process.run)
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	defer signal.Stop(signals)
	command := p.child()
	if err := command.Start(); err != nil {
		return fmt.Errorf("%w; set OCPC_CACHE to a folder from which programs may run", fileError("start", p.path, err))
	}
	done := make(chan error, 1)
	go func() { done <- command.Wait() }()
	for {
		select {
		case received := <-signals:
			_ = command.Process.Signal(received) // fails if the solver has just ended
		case err := <-done:
			exit, ok := errors.AsType[*exec.ExitError](err)
			switch {
			case !ok:
				return err
			case exit.Exited():
				return exitError(exit.ExitCode())
			}
			fmt.Fprintln(os.Stderr, "error: the solver was stopped:", exit)
			return exitError(exitFailed)
		}
	}
}
