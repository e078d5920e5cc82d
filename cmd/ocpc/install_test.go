package main

import (
	"debug/buildinfo"
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// publish commits the checkout's files to a new repository, and returns a folder
// in which Go fetches this module from there and the others from the module cache.
func publish(t *testing.T) folder {
	t.Helper()
	repository := newFolder(t).with("GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1")
	listing := repository.run("git", "-C", inCheckout("."), "ls-files", "-z", "--cached", "--others", "--exclude-standard")
	for name := range strings.SplitSeq(listing, "\x00") {
		if content, err := os.ReadFile(inCheckout(name)); err == nil {
			repository.write(name, string(content))
		}
	}
	repository.run("git", "init", "-q")
	repository.run("git", "add", ".")
	repository.run("git", "-c", "user.name=test", "-c", "user.email=test@example.test", "commit", "-qm", "release")
	repository.run("git", "tag", "v0.1.0")

	user := newFolder(t)
	user.run("go", "-C", inCheckout("."), "mod", "download")
	downloads := filepath.Join(strings.TrimSpace(user.run("go", "env", "GOMODCACHE")), "cache", "download")
	return user.with("GOPROXY=file://"+filepath.ToSlash(downloads), "GONOPROXY="+modulePath, "GOSUMDB=off",
		"GOMODCACHE="+t.TempDir(), "GOFLAGS=-modcacherw", "GOBIN="+user.path("bin"), "GOTOOLCHAIN=local",
		"GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url.file://"+filepath.ToSlash(repository.dir)+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+modulePath)
}

const solvingProgram = `package main

import (
	"context"
	"encoding/json"
	"log"
	"os"

	"github.com/ocpc/ocpc/runtime"
)

func main() {
	solver, err := NewModel(runtime.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := solver.Solve(context.Background()); err != nil {
		log.Fatal(err)
	}
	json.NewEncoder(os.Stdout).Encode(solver.Report())
}
`

func TestInstallFromGit(t *testing.T) {
	onlyInCI(t)
	t.Parallel()
	user := publish(t)
	user.write("model.ocp", readFile(inCheckout("examples/vanderpol.ocp")))

	t.Run("go install", func(t *testing.T) {
		user := user.in(t)
		user.run("go", "install", modulePath+"/cmd/ocpc@v0.1.0")
		if version := user.run(user.path("bin/ocpc"), "--version"); !strings.HasPrefix(version, "ocpc v0.1.0") {
			t.Errorf("version = %q", version)
		}
		expectOptimum(t, user.run(user.path("bin/ocpc"), "solve", "model.ocp", "--json", "--compile"), vanDerPolOptimum)
	})
	t.Run("go get -tool", func(t *testing.T) {
		user := user.in(t)
		user.write("main.go", solvingProgram+"//go:generate go tool ocpc gen model.ocp\n")
		user.run("go", "mod", "init", "example.test/user")
		user.run("go", "get", "-tool", modulePath+"/cmd/ocpc@v0.1.0")
		user.run("go", "generate")
		expectOptimum(t, user.run("go", "run", "."), vanDerPolOptimum)

		imported := user.run("go", "list", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", ".")
		if modules := slices.Compact(strings.Fields(imported)); !slices.Equal(modules, []string{modulePath, "example.test/user"}) {
			t.Errorf("the program is built from %v", modules)
		}
	})
}

func TestCopiedAloneWorksOfflineInAnyEnvironment(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f = f.with("GOCACHE="+strings.TrimSpace(f.run("go", "env", "GOCACHE")), "HOME=", "GOPATH=", "GOMODCACHE=", "GOPROXY=off",
		"GOFLAGS=-mod=vendor -race", "GO111MODULE=off", "GOOS=plan9", "GOARCH=386", "GOWORK=/nowhere/go.work", "CGO_ENABLED=1")
	installed := must(exec.LookPath("ocpc"))
	copied := f.path(filepath.Base(installed))
	if err := os.WriteFile(copied, must(os.ReadFile(installed)), 0o755); err != nil {
		t.Fatal(err)
	}
	f.write("go.mod", "not a module")
	f.write("alone.ocp", uncached(f, "../../examples/vanderpol"))
	expectOptimum(t, f.run(copied, "solve", "alone.ocp", "--json", "--compile"), vanDerPolOptimum)
}

func TestCrossCompile(t *testing.T) {
	onlyInCI(t)
	t.Parallel()
	for _, target := range []struct{ os, arch, file string }{
		{"linux", "arm64", "crane"},
		{"darwin", "arm64", "crane"},
		{"windows", "amd64", "crane.exe"},
		{"", "wasm", "crane.wasm"},
	} {
		t.Run(target.os+"_"+target.arch, func(t *testing.T) {
			f := newFolder(t)
			f.with("GOOS="+target.os, "GOARCH="+target.arch).run("ocpc", "build", casePath("field/crane"))
			solver := f.path(target.file)
			if target.arch == "wasm" {
				if !strings.HasPrefix(readFile(solver), "\x00asm") {
					t.Error("not a WebAssembly module")
				}
				return
			}
			built := must(buildinfo.ReadFile(solver)).String()
			if !strings.Contains(built, "GOOS="+target.os) || !strings.Contains(built, "GOARCH="+target.arch) {
				t.Errorf("built as:\n%s", built)
			}
			if target.os == "linux" && runtime.GOOS == "linux" {
				compareUnderEmulation(f, solver)
			}
		})
	}
}

func compareUnderEmulation(f folder, solver string) {
	executable := must(elf.Open(solver))
	defer executable.Close() //nolint:errcheck // only read
	if executable.Section(".interp") != nil {
		f.t.Error("the solver is not static")
	}
	native := parseSummary(f.t, f.run("ocpc", "solve", casePath("field/crane"), "--json"))
	emulated := parseSummary(f.t, f.run("qemu-aarch64", solver, "--json"))
	if emulated.Status != "optimal" || !near(emulated.Objective, native.Objective, 1e-9) {
		f.t.Errorf("arm64 is %s at %v, and this machine at %v", emulated.Status, emulated.Objective, native.Objective)
	}
	got, want := emulated.Controls["u[1]"], native.Controls["u[1]"]
	if len(want) == 0 || !slices.EqualFunc(got, want, func(a, b float64) bool { return near(a, b, 1e-6) }) {
		f.t.Errorf("arm64 has the control %v, and this machine %v", got, want)
	}
}

func TestNoToolchain(t *testing.T) {
	t.Parallel()
	// There is no place for a cache either.
	f := newFolder(t).with("PATH=", "OCPC_CACHE=", "HOME=", "XDG_CACHE_HOME=", "GOCACHE=")
	f.write("new.ocp", uncached(f, "papers/scalar_lq"))
	expectOptimum(t, f.run("ocpc", "solve", "new.ocp", "--json", "--repeat", "2", "--plot", "new.svg"), 21.0/26)
	f.run("ocpc", "check", "new.ocp")
	got := f.with("OCPC_CACHE="+f.path("cache")).try("ocpc", "solve", "new.ocp", "--compile")
	if got.status != 2 || !strings.Contains(got.stderr, "no go command on the PATH") || !strings.Contains(got.stderr, "https://go.dev/dl") {
		t.Errorf("%+v", got)
	}
	f.run("ocpc", "gen", "new.ocp")
}

// uncached returns a case's text as no other run has seen it.
func uncached(f folder, name string) string { return readFile(casePath(name)) + "# " + f.dir + "\n" }

func TestAChosenToolchainIsBlamed(t *testing.T) {
	t.Parallel()
	f := newFolder(t).with("GOTOOLCHAIN=go1.21.0", "GOPROXY=off")
	f.write("new.ocp", uncached(f, "papers/scalar_lq"))
	if got := f.try("ocpc", "solve", "new.ocp", "--compile"); got.status != 2 || !strings.Contains(got.stderr, "GOTOOLCHAIN selects go1.21.0") {
		t.Errorf("%+v", got)
	}
}

func TestTheCacheIsEnoughWithAnUnusableHome(t *testing.T) {
	onlyInCI(t)
	t.Parallel()
	f := newFolder(t)
	f.write("new.ocp", uncached(f, "../../examples/vanderpol"))
	f = f.with("HOME="+f.path("new.ocp"), "XDG_CACHE_HOME=", "GOCACHE=", "OCPC_CACHE="+f.path("cache"))
	expectOptimum(t, f.run("ocpc", "solve", "new.ocp", "--json", "--compile"), vanDerPolOptimum)
}

func TestABuiltSolverHasNoPathsOfThisMachine(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	const latin1 = "caf\xe9"
	if os.WriteFile(f.path(latin1+".ocp"), []byte(readFile(casePath("papers/scalar_lq"))), 0o666) != nil {
		t.Skip("this file system takes only UTF-8")
	}
	f.run("ocpc", "build", latin1+".ocp", "-o="+latin1)
	if strings.Contains(readFile(f.path(latin1)), os.Getenv("OCPC_CACHE")) {
		t.Error("the solver names the cache's folder")
	}
}
