package footprint

import (
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitCounts(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"nothing known": {nil, unlimited},
		"machine":       {map[string]string{"proc/meminfo": "MemTotal: 90 kB\nSwapTotal: 20 kB\n"}, 100 * 1024},
		"ulimit -v":     {map[string]string{"proc/self/limits": "Max data size unlimited unlimited\nMax address space 51200 unlimited\n"}, 20 * 1024},
		"ulimit -d":     {map[string]string{"proc/self/limits": "Max data size 51200 unlimited\n"}, 30 * 1024},
		"parent group": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "max\n", "sys/fs/cgroup/a/memory.max": "20480\n",
		}, 10 * 1024},
		"old groups in a container": {map[string]string{
			"proc/self/cgroup": "3:cpu:/\n2:memory:/docker/1\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "11264\n",
		}, 1024},
	} {
		root := fstest.MapFS{"proc/self/status": {Data: []byte("VmSize: 30 kB\nVmRSS: 10 kB\nVmData: 20 kB\n")}}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := available(root); got != c.want {
			t.Errorf("%s: %d bytes, want %d", name, got, c.want)
		}
	}
}
