//go:build unix

package cli

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

func TestSignalsEndARealProcessInOrder(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		args := append(solverCommand(t), "--batch", "-")
		solver := exec.CommandContext(t.Context(), args[0], args[1:]...)
		var stderr strings.Builder
		solver.Stderr = &stderr
		stdin, _ := solver.StdinPipe()
		stdout, _ := solver.StdoutPipe()
		if err := solver.Start(); err != nil {
			t.Fatal(err)
		}
		_, _ = io.WriteString(stdin, `{"T": 4}`+"\n")
		line, _ := bufio.NewReader(stdout).ReadString('\n')
		expectNear(t, "the objective", resultLines(t, line)[0].Objective, 0.25)
		if err := solver.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		if err := solver.Wait(); solver.ProcessState.ExitCode() != exitFailed {
			t.Errorf("%v: ended with %v", signal, err)
		}
		expectIn(t, stderr.String(), "canceled: after 1 row: 1 solved")
	}
}

func TestAClosedPipeLeavesNoUnfinishedTable(t *testing.T) {
	s := newShell(t, nil)
	args := append(solverCommand(t), "--batch", "-", "--csv", "out.csv")
	solver := exec.CommandContext(t.Context(), args[0], args[1:]...)
	reader, writer, err := os.Pipe()
	if err != nil || reader.Close() != nil {
		t.Fatal("no closed pipe:", err)
	}
	defer func() { _ = writer.Close() }()
	solver.Stdin, solver.Stdout = strings.NewReader("{}\n"), writer
	if err := solver.Run(); solver.ProcessState.ExitCode() != exitBadInput {
		t.Errorf("ended with %v", err)
	}
	s.expectFiles()
}
