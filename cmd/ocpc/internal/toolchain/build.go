// Package toolchain has the go command compile a generated solver against the
// runtime's embedded source. Of a model's text and name, only the letters and digits that name a library reach that command.
package toolchain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ocpc/ocpc/cmd/ocpc/internal/cache"
)

const howToInstall = "Install Go 1.26 or later from https://go.dev/dl and put it on the PATH."

// IsInstalled reports whether there is a go command to try.
func IsInstalled() bool {
	_, err := exec.LookPath("go")
	return err == nil
}

// Build compiles a program to the file at output, an absolute path.
func Build(ctx context.Context, store *cache.Cache, program Program, target Target, output string) error {
	goCommand, err := exec.LookPath("go")
	if err != nil {
		return errors.New("compiling a model needs the Go toolchain, and there is no go command on the PATH.\n" +
			howToInstall + "\nWithout Go, \"ocpc solve\" interprets the model, and what \"ocpc build\" wrote on another machine runs here")
	}
	module, err := unpackModule(store)
	if err != nil {
		return err
	}
	scratch, remove, err := store.Scratch()
	if err != nil {
		return err
	}
	defer remove()
	overlay, err := program.writeOverlay(scratch, filepath.Join(module, mainPackage))
	if err != nil {
		return err
	}

	env, mode, link := slices.Concat(os.Environ(), target.env, settings(filepath.Dir(module), scratch)), "default", "-s -w"
	if program.Kind == Library {
		env, mode, link = append(env, "CGO_ENABLED=1"), "c-shared", link+linkAsLibrary(program.Name)
		if err := checkCCompiler(ctx, goCommand, env); err != nil {
			return err
		}
	}
	command := exec.CommandContext(ctx, goCommand, "build", "-overlay", overlay, "-trimpath="+strconv.FormatBool(target.forOthers),
		"-buildmode="+mode, "-gcflags=-dwarf=false", "-ldflags="+link, "-o", output, "./"+mainPackage)
	command.Dir, command.Env = module, slices.Concat(env, []string{"PWD=" + module})
	command.WaitDelay = time.Second
	endAsAGroup(command)
	log, err := command.CombinedOutput()
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return explain(store, cmp.Or(strings.TrimSpace(string(log)), err.Error()))
}

// settings override those of the user's that are meant for other builds, and
// supply the folders that Go cannot do without.
func settings(cacheDir, scratch string) []string {
	// GOFLAGS is not left empty, since Go would then use the value from "go env -w".
	env := []string{"GOFLAGS=-buildvcs=false", "GOWORK=off", "GO111MODULE=on", "CGO_ENABLED=0", "GOTMPDIR=" + scratch}
	if !goCacheIsUsable() {
		env = append(env, "GOCACHE="+filepath.Join(cacheDir, "go-build"))
	}
	if _, err := os.UserHomeDir(); err != nil && os.Getenv("GOPATH") == "" {
		env = append(env, "GOPATH="+filepath.Join(cacheDir, "go"))
	}
	return env
}

func goCacheIsUsable() bool {
	dir := os.Getenv("GOCACHE")
	if base, err := os.UserCacheDir(); dir == "" && err == nil {
		dir = filepath.Join(base, "go-build")
	}
	if !filepath.IsAbs(dir) || os.MkdirAll(dir, 0o777) != nil {
		return false
	}
	probe, err := os.CreateTemp(dir, "probe")
	return err == nil && errors.Join(probe.Close(), os.Remove(probe.Name())) == nil
}

var (
	oldToolchain    = regexp.MustCompile(`requires go >=|invalid go version|toolchain not available|not defined: -`)
	chosenToolchain = regexp.MustCompile(`(?:GOTOOLCHAIN=|download |invalid GOTOOLCHAIN ")(go[\w.+]+)`)
	compilerError   = regexp.MustCompile(`\.(go|s):\d+|goroutine \d+`)
)

// explain turns the go command's complaint into one for the user.
func explain(store *cache.Cache, log string) error {
	switch chosen := chosenToolchain.FindStringSubmatch(log); {
	case chosen != nil && (strings.Contains(log, "GOTOOLCHAIN") || strings.HasPrefix(os.Getenv("GOTOOLCHAIN"), "go")):
		return fmt.Errorf("GOTOOLCHAIN selects %s, which is older than Go 1.26 or cannot be fetched.\n"+
			"Set GOTOOLCHAIN=local to use the Go on the PATH", chosen[1])
	case oldToolchain.MatchString(log):
		return errors.New("the Go toolchain on the PATH is too old.\n" + strings.TrimSuffix(howToInstall, "."))
	case strings.Contains(log, "signal: killed") || strings.Contains(log, "out of memory"):
		return errors.New("the Go compiler ran out of memory or was killed; free some memory or make the model smaller")
	case strings.Contains(log, "unsupported GOOS/GOARCH pair"):
		return fmt.Errorf("%s; \"go tool dist list\" shows the pairs", strings.TrimPrefix(log, "go: "))
	case strings.Contains(log, "# runtime/cgo"):
		return fmt.Errorf("the C compiler cannot build for this system; for another system, set CC to a cross compiler. It said:\n%.600s", log)
	case !compilerError.MatchString(log):
		return fmt.Errorf("the Go toolchain failed: %s", strings.TrimPrefix(log, "go: "))
	}
	const name = "build.log"
	dir, err := store.Get(cache.NewKey([]byte(log)), func(dir string) error {
		return os.WriteFile(filepath.Join(dir, name), []byte(log+"\n"), 0o600)
	})
	if err != nil {
		return err
	}
	return fmt.Errorf("the generated solver does not compile. This is a fault in ocpc or in the Go installation, "+
		"not in the model: please report it with the model and %s", filepath.Join(dir, name))
}
