//go:build !unix

package toolchain

import "os/exec"

func endAsAGroup(*exec.Cmd) {}
