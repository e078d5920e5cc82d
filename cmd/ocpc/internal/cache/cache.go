// Package cache keeps folders of files under keys made from their inputs.
//
// It needs no locks. An entry is filled under a scratch name and appears by one
// rename, and leaves the same way, so another process sees it whole or not at
// all, whenever its maker is killed.
package cache

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"time"
)

const (
	scratchPrefix = "scratch-"
	keyBytes      = 16
	// manifestName is the file that lists the sizes of an entry's other files.
	manifestName = "manifest.json"
)

// Cache is a folder of entries.
type Cache struct {
	dir   string
	limit int64
}

// Open returns the cache in dir, which it creates, trimmed to about limit bytes.
func Open(dir string, limit int64) (*Cache, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	return &Cache{dir: dir, limit: limit}, os.MkdirAll(dir, 0o700)
}

// Key names an entry.
type Key [keyBytes]byte

// NewKey hashes everything that an entry's content depends on.
func NewKey(inputs ...[]byte) Key {
	hash := sha256.New()
	for _, input := range inputs {
		hash.Write(binary.AppendUvarint(nil, uint64(len(input))))
		hash.Write(input)
	}
	return Key(hash.Sum(nil))
}

// Find returns the folder of an entry, if that is there and whole.
func (c *Cache) Find(key Key) (dir string, found bool) {
	dir = filepath.Join(c.dir, hex.EncodeToString(key[:]))
	now := time.Now()
	_ = os.Chtimes(dir, now, now) // a read-only cache still serves
	return dir, isWhole(dir)
}

// Get returns the folder of an entry. If there is none, fill writes its files.
func (c *Cache) Get(key Key, fill func(dir string) error) (string, error) {
	dir, found := c.Find(key)
	if found {
		return dir, nil
	}
	scratch, remove, err := c.Scratch()
	if err != nil {
		return "", err
	}
	defer remove()
	if err := fill(scratch); err != nil {
		return "", err
	}
	if err := writeManifest(scratch); err != nil {
		return "", err
	}
	if err := c.publish(scratch, dir); err != nil {
		return "", err
	}
	c.trim(time.Now())
	return dir, nil
}

// Scratch returns a new folder. If remove is never called, a later run does it.
func (c *Cache) Scratch() (dir string, remove func(), err error) {
	dir, err = os.MkdirTemp(c.dir, scratchPrefix)
	return dir, func() { _ = os.RemoveAll(dir) }, err
}

// publish gives way to an entry that another process made first, unless that is damaged.
func (c *Cache) publish(scratch, dir string) error {
	if os.Rename(scratch, dir) == nil || isWhole(dir) {
		return nil
	}
	c.discard(dir)
	if err := os.Rename(scratch, dir); err != nil && !isWhole(dir) {
		return err
	}
	return nil
}

func (c *Cache) discard(dir string) {
	if scratch, remove, err := c.Scratch(); err == nil {
		_ = os.Rename(dir, filepath.Join(scratch, "old")) // fails if another process came first
		remove()
	}
}

// fileSizes lists the files below dir, apart from the manifest.
func fileSizes(dir string) (map[string]int64, error) {
	sizes := map[string]int64{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || path == manifestName {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			sizes[path] = info.Size()
		}
		return err
	})
	return sizes, err
}

func writeManifest(dir string) error {
	sizes, err := fileSizes(dir)
	if err != nil {
		return err
	}
	manifest, err := json.Marshal(sizes)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, manifestName), manifest, 0o600)
}

// isWhole notices the files that a disk cleaner removed or a power cut shortened.
func isWhole(dir string) bool {
	var want map[string]int64
	manifest, err := os.ReadFile(filepath.Join(dir, manifestName))
	if err != nil || json.Unmarshal(manifest, &want) != nil {
		return false
	}
	got, err := fileSizes(dir)
	return err == nil && maps.Equal(got, want)
}
