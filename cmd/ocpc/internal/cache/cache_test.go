package cache

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

func open(t *testing.T, limit int64) *Cache {
	t.Helper()
	c, err := Open(t.TempDir(), limit)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// get returns the path of an entry's one file, which it fills with content if the entry is missing.
func get(t *testing.T, c *Cache, name, content string) string {
	t.Helper()
	dir, err := c.Get(NewKey([]byte(name)), func(dir string) error {
		return os.WriteFile(filepath.Join(dir, "file"), []byte(content), 0o600)
	})
	if err != nil {
		t.Error(err)
	}
	return filepath.Join(dir, "file")
}

func expect(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("content = %q, %v; want %q", got, err, want)
	}
}

func backdate(t *testing.T, path string, age time.Duration) {
	t.Helper()
	if err := os.Chtimes(path, time.Time{}, time.Now().Add(-age)); err != nil {
		t.Fatal(err)
	}
}

func TestAnEntryIsFilledOnce(t *testing.T) {
	c := open(t, 1000)
	get(t, c, "a", "first")
	expect(t, get(t, c, "a", "second"), "first")
	expect(t, get(t, c, "b", "other"), "other")
}

func TestKeysKeepInputsApart(t *testing.T) {
	if NewKey([]byte("ab"), []byte("c")) == NewKey([]byte("a"), []byte("bc")) {
		t.Error("moving a byte between inputs gives the same key")
	}
}

func TestAFailedFillLeavesNothing(t *testing.T) {
	c, failure := open(t, 1000), errors.New("no")
	if _, err := c.Get(NewKey(), func(string) error { return failure }); !errors.Is(err, failure) {
		t.Errorf("error = %v", err)
	}
	if left, _ := os.ReadDir(c.dir); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

func TestADamagedEntryIsFilledAgain(t *testing.T) {
	for _, damage := range []func(string) error{os.Remove, func(path string) error { return os.Truncate(path, 1) }} {
		c := open(t, 1000)
		if err := damage(get(t, c, "a", "first")); err != nil {
			t.Fatal(err)
		}
		expect(t, get(t, c, "a", "second"), "second")
	}
}

func TestConcurrentFillsShareOneEntry(t *testing.T) {
	c := open(t, 1)
	var users sync.WaitGroup
	for range 16 {
		users.Go(func() { expect(t, get(t, c, "a", "content"), "content") })
	}
	users.Wait()
	if left, _ := os.ReadDir(c.dir); len(left) != 1 {
		t.Errorf("left %v", left)
	}
}

func TestTrimRemovesOnlyWhatIsOldAndOurs(t *testing.T) {
	c, content := open(t, 250), strings.Repeat("x", 100)
	oldest, older := get(t, c, "oldest", content), get(t, c, "older", content)
	killed, _, _ := c.Scratch()
	running, _, _ := c.Scratch()
	foreign := filepath.Join(c.dir, "notes")
	if err := os.Mkdir(foreign, 0o700); err != nil {
		t.Fatal(err)
	}
	backdate(t, filepath.Dir(oldest), 2*time.Hour)
	backdate(t, filepath.Dir(older), time.Hour)
	backdate(t, killed, 2*abandonedAfter)
	backdate(t, foreign, 2*abandonedAfter)

	newest := get(t, c, "newest", content)
	for path, want := range map[string]bool{oldest: false, older: true, newest: true, killed: false, running: true, foreign: true} {
		if _, err := os.Stat(path); (err == nil) != want {
			t.Errorf("%s kept: %v, want %v", path, err == nil, want)
		}
	}
}
