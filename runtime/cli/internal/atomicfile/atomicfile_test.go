//go:build unix

package atomicfile

import (
	"errors"
	"os"
	"strings"
	"syscall"
	"testing"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, path, content string, files int) {
	t.Helper()
	got, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir("."); string(got) != content || len(entries) != files {
		t.Errorf("%s holds %q among %v, want %q among %d files", path, got, entries, content, files)
	}
}

func TestTheEarlierFileStaysUntilTheCommit(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, Write("out", []byte("earlier")), Probe("out"), Probe("new"))
	f, err := Create("out")
	must(t, err)
	_, err = f.Write([]byte("half"))
	must(t, err)
	expect(t, "out", "earlier", 2)
	f.Discard()
	expect(t, "out", "earlier", 1)
}

func TestModesAndLinksSurvive(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("private", nil, 0o600), os.Symlink("private", "link"), Write("link", []byte("new")))
	expect(t, "private", "new", 2)
	if info, err := os.Stat("private"); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v", info, err)
	}
	must(t, os.Chmod("private", 0o400))
	if err := Write("private", nil); err == nil || err.Error() != "cannot write private: it is read-only" {
		t.Errorf("got %v", err)
	}
}

func TestAPipeIsWrittenNotReplaced(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, syscall.Mkfifo("pipe", 0o600), Probe("pipe"))
	written := make(chan error)
	go func() { written <- Write("pipe", []byte("through")) }()
	expect(t, "pipe", "through", 1)
	must(t, <-written)
}

func TestAResultThatCannotReplaceItsTargetIsKept(t *testing.T) {
	t.Chdir(t.TempDir())
	f, err := Create("out.csv")
	must(t, err)
	_, err = f.Write([]byte("result"))
	must(t, err, os.Mkdir("out.csv", 0o700), os.WriteFile("out-2.csv", nil, 0o600))
	err = f.CommitOrKeep()
	f.Discard()
	if err == nil || !strings.HasSuffix(err.Error(), "the result is in out-3.csv instead") || strings.Contains(err.Error(), ".tmp") {
		t.Errorf("got %v", err)
	}
	expect(t, "out-3.csv", "result", 3)
}
