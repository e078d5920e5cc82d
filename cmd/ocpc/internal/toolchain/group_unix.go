//go:build unix

package toolchain

import (
	"os/exec"
	"syscall"
)

// endAsAGroup makes a cancellation end the compilers that the go command has started, too.
func endAsAGroup(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
}
