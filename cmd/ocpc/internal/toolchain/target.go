package toolchain

import (
	"os"
	"runtime"
	"runtime/debug"
	"slices"
)

// Target is the system to compile for.
type Target struct {
	env []string
	// forOthers keeps this machine's paths out of the program. Go then compiles
	// its standard library once more, which a solve should not wait for.
	forOthers bool
}

// Host is the system that ocpc itself was built for, which is known to run here.
func Host() Target {
	target := Target{env: []string{"GOOS=" + runtime.GOOS, "GOARCH=" + runtime.GOARCH}}
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return target
	}
	levels := []string{"GOAMD64", "GOARM64", "GOARM", "GO386", "GOPPC64", "GORISCV64", "GOMIPS", "GOMIPS64"}
	for _, setting := range info.Settings {
		if slices.Contains(levels, setting.Key) {
			target.env = append(target.env, setting.Key+"="+setting.Value)
		}
	}
	return target
}

// Requested is the system that the user's GOOS and GOARCH name.
func Requested() Target {
	if os.Getenv("GOARCH") == "wasm" && os.Getenv("GOOS") == "" {
		return Target{env: []string{"GOOS=wasip1"}, forOthers: true}
	}
	return Target{forOthers: true}
}
