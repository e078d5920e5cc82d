package footprint

import (
	"fmt"
	"io/fs"
	"math"
	"path"
	"strconv"
	"strings"
)

// unlimited stands for a limit that is absent or unknown.
const unlimited = math.MaxInt64

// available returns the bytes left under the machine's memory, the control
// groups' limits and the resource limits. Only Linux tells these.
func available(root fs.FS) int64 {
	system := files{root}
	const kB = 1024
	used := func(kind string) int64 { return kB * max(0, system.number("proc/self/status", kind)) }
	left := int64(unlimited)
	allow := func(limit, inUse int64) {
		if limit >= 0 {
			left = min(left, max(0, limit-inUse))
		}
	}
	if total := system.number("proc/meminfo", "MemTotal:"); total > 0 {
		allow(kB*(total+max(0, system.number("proc/meminfo", "SwapTotal:"))), used("VmRSS:"))
	}
	allow(system.number("proc/self/limits", "Max address space"), used("VmSize:"))
	allow(system.number("proc/self/limits", "Max data size"), used("VmData:"))
	for line := range strings.Lines(system.text("proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		mount, name := "sys/fs/cgroup", "memory.max"
		if len(fields) == 3 && strings.Contains(fields[1], "memory") {
			mount, name = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if len(fields) != 3 || fields[1] != "" {
			continue
		}
		// Every group above this one limits it too.
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			allow(system.number(path.Join(mount, group, name), ""), used("VmRSS:"))
			if group == "/" {
				break
			}
		}
	}
	return left
}

type files struct{ root fs.FS }

func (f files) text(name string) string {
	content, _ := fs.ReadFile(f.root, name) // what cannot be read sets no limit
	return string(content)
}

// number returns the first word after a label, or -1 if that is no number.
func (f files) number(name, label string) int64 {
	_, rest, _ := strings.Cut(f.text(name), label)
	if words := strings.Fields(rest); len(words) > 0 {
		if n, err := strconv.ParseInt(words[0], 10, 64); err == nil {
			return n
		}
	}
	return -1
}

// size spells a number of bytes.
func size(bytes int64) string {
	if bytes >= 1e9 {
		return fmt.Sprintf("%.1f GB", float64(bytes)/1e9)
	}
	return fmt.Sprintf("%d MB", bytes/1e6)
}
