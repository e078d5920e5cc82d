//go:build linux && amd64 && !purego

package kernel_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ocpc/ocpc/runtime/kernel"
)

func TestHasAVX2AgreesWithTheSystem(t *testing.T) {
	info, err := os.ReadFile("/proc/cpuinfo")
	if err != nil {
		t.Skip(err)
	}
	flags := strings.Fields(string(info))
	if want := slices.Contains(flags, "avx2") && slices.Contains(flags, "fma"); kernel.HasAVX2() != want {
		t.Errorf("HasAVX2() = %v, want %v", kernel.HasAVX2(), want)
	}
}
