package cache

import (
	"encoding/hex"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const (
	// inUseFor is how long after a lookup an entry is safe from trimming.
	inUseFor = 10 * time.Minute
	// abandonedAfter is the age at which a scratch folder's process counts as killed.
	abandonedAfter = 24 * time.Hour
)

type entry struct {
	dir  string
	used time.Time
}

// trim removes abandoned scratch folders, and the least recently used entries
// past the limit. It leaves alone whatever else it finds in the folder.
func (c *Cache) trim(now time.Time) {
	var entries []entry
	listing, _ := os.ReadDir(c.dir) // what cannot be read waits for the next trim
	for _, item := range listing {
		info, err := item.Info()
		if err != nil || !info.IsDir() {
			continue
		}
		dir := filepath.Join(c.dir, item.Name())
		switch {
		case isKey(item.Name()):
			entries = append(entries, entry{dir, info.ModTime()})
		case strings.HasPrefix(item.Name(), scratchPrefix) && now.Sub(info.ModTime()) > abandonedAfter:
			_ = os.RemoveAll(dir)
		}
	}
	slices.SortFunc(entries, func(a, b entry) int { return b.used.Compare(a.used) })
	var total int64
	for _, e := range entries {
		sizes, _ := fileSizes(e.dir)
		for _, size := range sizes {
			total += size
		}
		if total > c.limit && now.Sub(e.used) > inUseFor {
			c.discard(e.dir)
		}
	}
}

func isKey(name string) bool {
	key, err := hex.DecodeString(name)
	return err == nil && len(key) == keyBytes
}
